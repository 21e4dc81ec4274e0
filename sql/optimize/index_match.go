package optimize

import (
	"slices"
	"strings"
	"unicode/utf8"

	"ankerdb/catalog"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// subject returns what an indexed column holds in terms of a scan's columns, or nil if the scan cannot refer to that.
func (o *optimizer) subject(n *plan.Scan, ordinal int) *plan.Expr {
	if !n.Table.Columns[ordinal].Hidden {
		if position := slices.Index(n.Ordinals, ordinal); position >= 0 {
			return o.query.Ref(n.Columns[position])
		}
		return nil
	}
	if n.Rules == nil || n.Rules.Generated[ordinal] == nil {
		return nil
	}
	names := &renaming{}
	for _, used := range columnsOf(n.Rules.Generated[ordinal]).list() {
		position := slices.Index(n.Ordinals, int(used))
		if position < 0 {
			return nil
		}
		names.from, names.to = append(names.from, used), append(names.to, n.Columns[position])
	}
	return simplify(o.copyExpr(n.Rules.Generated[ordinal], names))
}

// keySubjects returns the subjects of a key's columns, or nil. That of a predicate which the filters imply is trueExpr.
func (o *optimizer) keySubjects(n *plan.Scan, key catalog.Key) []*plan.Expr {
	subjects := make([]*plan.Expr, len(key.Columns))
	for i, ordinal := range key.Columns {
		if subjects[i] = o.subject(n, ordinal); subjects[i] == nil {
			return nil
		}
		if n.Table.Columns[ordinal].Hidden && impliesTrue(n.Filters, subjects[i]) {
			subjects[i] = trueExpr
		}
	}
	return subjects
}

// covers reports whether an index holds every row that passes a scan's filters.
func (o *optimizer) covers(n *plan.Scan, index *catalog.Index) bool {
	if !index.Partial {
		return true
	}
	predicate := o.subject(n, index.Predicate)
	return predicate != nil && impliesTrue(n.Filters, predicate)
}

// impliesTrue reports whether e is known to be true where all the filters are.
func impliesTrue(filters []*plan.Expr, e *plan.Expr) bool {
	implied := func(part *plan.Expr) bool { return impliesTrue(filters, part) }
	switch {
	case e.Type.ID != types.Bool:
		return false
	case slices.ContainsFunc(filters, e.Equals):
		return true
	case e.Kind == plan.Const:
		return e.Value.IsTrue()
	case e.Kind == plan.And:
		return all(e.Args, implied)
	case e.Kind == plan.Or:
		return slices.ContainsFunc(e.Args, implied)
	case e.Kind == plan.Case:
		return all(e.Args[:2], implied)
	case e.Kind == plan.Not && e.Args[0].Kind == plan.IsNull:
		return isColumn(e.Args[0].Args[0]) && nullRejected(filters...).has(e.Args[0].Args[0].Column)
	}
	return slices.ContainsFunc(filters, func(filter *plan.Expr) bool { return narrows(filter, e) })
}

// narrows reports whether one comparison with a constant implies another, as x > 5 does x >= 0.
func narrows(filter, e *plan.Expr) bool {
	withConstant := func(p *plan.Expr) bool {
		return p.Kind == plan.Compare && p.Op != plan.NotDistinct && isConst(p.Args[1]) && !p.Args[1].Value.Null
	}
	if !withConstant(filter) || !withConstant(e) || !filter.Args[0].Equals(e.Args[0]) {
		return false
	}
	// The orders against e's constant that a value which passes the filter might have.
	order := types.Compare(e.Args[0].Type.ID, filter.Args[1].Value, e.Args[1].Value)
	for side := -1; side <= 1; side++ {
		switch {
		case !filter.Op.Holds(side):
		case side*order < 0, side == 0 && !e.Op.Holds(order), side != 0 && !e.Op.Holds(side):
			return false
		}
	}
	return true
}

// restricts reports whether a comparison or an IN sets fixed values against the subject.
func restricts(p, subject *plan.Expr) bool {
	return p.Args[0].Equals(subject) && all(p.Args[1:], (*plan.Expr).IsFixed)
}

// bounds is what a scan's filters say about one subject. Low and high are inclusive, and any of the three may be nil.
type bounds struct {
	equal, low, high *plan.Expr
	filters          []*plan.Expr
}

func boundsOf(subject *plan.Expr, filters []*plan.Expr) bounds {
	var b bounds
	for _, p := range filters {
		switch {
		case p.Kind == plan.Call && p.Func.Op == builtin.Like:
			low, high := patternBounds(p, subject)
			if low == nil {
				continue
			}
			b.low, b.high = low, high
		case p.Kind != plan.Compare || p.Op == plan.NotEqual || p.Op == plan.NotDistinct || !restricts(p, subject):
			continue
		case p.Op == plan.Equal:
			return bounds{equal: p.Args[1], filters: []*plan.Expr{p}}
		case p.Op == plan.Less || p.Op == plan.LessEqual:
			b.high = p.Args[1]
		default:
			b.low = p.Args[1]
		}
		b.filters = append(b.filters, p)
	}
	return b
}

// patternBounds encloses the strings that start as a constant LIKE pattern demands. Text is ordered by code point.
func patternBounds(like, subject *plan.Expr) (low, high *plan.Expr) {
	text, tested, pattern := types.Of(types.Text), like.Args[0], like.Args[1]
	if tested.Kind == plan.Call && tested.Func.Op == builtin.Cast && tested.Type == text && !tested.Equals(subject) {
		tested = tested.Args[0]
	}
	if id := subject.Type.ID; id != types.Text && id != types.Varchar || !tested.Equals(subject) || !isConst(pattern) {
		return nil, nil
	}
	prefix := pattern.Value.Bytes
	if end := strings.IndexAny(prefix, `%_\`); end >= 0 {
		prefix = prefix[:end]
	}
	last, size := utf8.DecodeLastRuneInString(prefix)
	if size == 0 || !utf8.ValidRune(last+1) {
		return nil, nil
	}
	return plan.NewConst(text, types.NewString(prefix)), plan.NewConst(text, types.NewString(prefix[:len(prefix)-size]+string(last+1)))
}
