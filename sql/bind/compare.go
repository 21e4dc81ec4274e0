package bind

import (
	"slices"

	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

var comparisons = map[string]plan.CompareOp{
	"=": plan.Equal, "<>": plan.NotEqual, "<": plan.Less, "<=": plan.LessEqual, ">": plan.Greater, ">=": plan.GreaterEqual,
	ast.IsNotDistinct: plan.NotDistinct,
}

func (b *binder) operation(o *ast.Operator) *plan.Expr {
	if o.Left == nil {
		arg := b.expr(o.Right)
		f, err := builtin.ResolveOperator(o.Name, []types.Type{arg.Type})
		b.check(o.Pos, err)
		return b.apply(f, arg)
	}
	if !isRow(o.Left) {
		return b.operator(o.Name, b.expr(o.Left), b.expr(o.Right), o.Pos)
	}
	if s, ok := o.Right.(*ast.Subquery); ok && !s.Exists && !s.Array && o.Name != ast.IsNotDistinct {
		return b.compareWithQuery(o, s)
	}
	if _, isComparison := comparisons[o.Name]; !isRow(o.Right) || !isComparison {
		return b.operator(o.Name, b.expr(o.Left), b.expr(o.Right), o.Pos)
	}
	return b.compareRows(o.Name, b.row(o.Left), b.row(o.Right), o.Pos)
}

// operator applies a binary operator.
func (b *binder) operator(name string, left, right *plan.Expr, pos ast.Pos) *plan.Expr {
	left, right = b.current(left), b.current(right)
	op, isComparison := comparisons[name]
	if b.mysql && isComparison {
		left, right = b.comparable(left, right)
	} else if b.mysql && (name == "+" || name == "-" || name == "*") {
		return b.arithmetic(name, left, right, pos)
	}
	if !isComparison {
		return b.standardOperator(name, left, right, pos)
	}
	if op == plan.NotDistinct {
		name = "="
	}
	t, err := builtin.ComparisonType(name, left.Type, right.Type)
	b.check(pos, err)
	return plan.NewCompare(op, b.comparand(left, t), b.comparand(right, t))
}

func (b *binder) standardOperator(name string, left, right *plan.Expr, pos ast.Pos) *plan.Expr {
	f, err := builtin.ResolveOperator(name, []types.Type{left.Type, right.Type})
	b.check(pos, err)
	return b.apply(f, left, right)
}

// comparand casts e only if its values cannot be compared with those of t as they are.
func (b *binder) comparand(e *plan.Expr, t types.Type) *plan.Expr {
	if b.suits(e.Type, t) || e.Type.IsInteger() && t.IsInteger() {
		return e
	}
	if t.ID == types.Varchar && b.literally {
		t = textType
	}
	return b.implicit(e, t)
}

func isRow(syntax ast.Expr) bool {
	_, ok := syntax.(*ast.Row)
	return ok
}

// row binds the fields of a row constructor. Any other expression is a row of one field.
func (b *binder) row(syntax ast.Expr) []*plan.Expr {
	row, ok := syntax.(*ast.Row)
	if !ok {
		return []*plan.Expr{b.expr(syntax)}
	}
	var fields []*plan.Expr
	for _, arg := range row.Args {
		spread, isStar := b.spread(nil, arg)
		for _, t := range spread {
			fields = append(fields, t.expr)
		}
		if !isStar {
			fields = append(fields, b.expr(arg))
		}
		b.checkWidth(len(fields), "ROW expressions", row.Pos)
	}
	return fields
}

// rowLike binds an operand as fields exactly if the other is a row constructor.
func (b *binder) rowLike(other, syntax ast.Expr) []*plan.Expr {
	if isRow(other) == isRow(syntax) {
		return b.row(syntax)
	}
	e := b.expr(syntax)
	if !isRow(other) {
		return []*plan.Expr{e}
	}
	if e.Type.Fields == nil {
		panic(b.errorf(start(syntax), sqlstate.UndefinedFunction, "operator does not exist: record = %s", e.Type))
	}
	_, fields := b.fieldsOf(e, start(syntax))
	return fields
}

// compareRows applies an operator to two rows, which is the plain operator if they have one field.
func (b *binder) compareRows(name string, left, right []*plan.Expr, pos ast.Pos) *plan.Expr {
	op, isComparison := comparisons[name]
	switch {
	case len(left) != len(right):
		panic(b.errorf(pos, sqlstate.SyntaxError, "unequal number of entries in row expressions"))
	case len(left) == 0:
		panic(b.errorf(pos, sqlstate.FeatureNotSupported, "cannot compare rows of zero length"))
	case len(left) == 1:
		e := b.operator(name, left[0], right[0], pos)
		if e.Type != boolType {
			panic(b.errorf(pos, sqlstate.DatatypeMismatch, "row comparison operator must yield type boolean, not type %s", e.Type))
		}
		return e
	case !isComparison:
		panic(b.errorf(pos, sqlstate.FeatureNotSupported, "could not determine interpretation of row comparison operator %s", name))
	case op != plan.Equal && op != plan.NotEqual && op != plan.NotDistinct:
		return b.orderRows(name, left, right, pos)
	}
	pairs := make([]*plan.Expr, len(left))
	for i := range left {
		pairs[i] = b.operator(name, left[i], right[i], pos)
	}
	if op == plan.NotEqual {
		return connect(plan.Or, pairs...)
	}
	return connect(plan.And, pairs...)
}

// orderRows expands <, <=, > or >=: the first fields decide unless they are equal.
func (b *binder) orderRows(name string, left, right []*plan.Expr, pos ast.Pos) *plan.Expr {
	return b.reusing([]*plan.Expr{left[0], right[0]}, 2, func(first []*plan.Expr) *plan.Expr {
		decided, tied := b.operator(name[:1], first[0], first[1], pos), b.operator("=", first[0], first[1], pos)
		b.descend(2)
		rest := b.compareRows(name, left[1:], right[1:], pos)
		b.depth -= 2
		return connect(plan.Or, decided, connect(plan.And, tied, rest))
	})
}

func (b *binder) between(e *ast.Between) *plan.Expr {
	subject, low, high := b.row(e.Arg), b.rowLike(e.Arg, e.Low), b.rowLike(e.Arg, e.High)
	return b.reusing(subject, 2, func(subject []*plan.Expr) *plan.Expr {
		within := func(low, high []*plan.Expr) *plan.Expr {
			return connect(plan.And, b.compareRows(">=", subject, low, e.Pos), b.compareRows("<=", subject, high, e.Pos))
		}
		if !e.Symmetric {
			return within(low, high)
		}
		return b.reusing(slices.Concat(low, high), 2, func(bounds []*plan.Expr) *plan.Expr {
			low, high := bounds[:len(low)], bounds[len(low):]
			return connect(plan.Or, within(low, high), within(high, low))
		})
	})
}

func (b *binder) in(e *ast.In) *plan.Expr {
	subject := b.row(e.Arg)
	var rows [][]*plan.Expr
	// As in PostgreSQL, the items that use no column share a type, and each other is compared on its own.
	var fixed []*plan.Expr
	for _, item := range e.List {
		if row := b.rowLike(e.Arg, item); !isRow(item) && !usesRows(row[0]) {
			fixed = append(fixed, row[0])
		} else {
			rows = append(rows, row)
		}
	}
	if len(fixed) < 2 || b.mysql && !b.compareAlike(subject[0], fixed) || !b.shareType(subject[0], fixed) {
		singles := make([][]*plan.Expr, len(fixed))
		for i := range fixed {
			singles[i] = fixed[i : i+1]
		}
		rows, fixed = append(singles, rows...), nil
	}
	return b.reusing(subject, len(rows)+min(len(fixed), 1), func(subject []*plan.Expr) *plan.Expr {
		var tests []*plan.Expr
		if fixed != nil {
			tests = append(tests, b.member(subject[0], fixed, e.Pos))
		}
		for _, row := range rows {
			tests = append(tests, b.compareRows("=", subject, row, e.Pos))
		}
		return connect(plan.Or, tests...)
	})
}

func usesRows(e *plan.Expr) bool {
	return e.Contains(func(x *plan.Expr) bool { return x.Kind == plan.ColumnRef || x.Subquery != nil })
}

// shareType converts the items, in place, to the type that they and the subject have in common, if there is one.
func (b *binder) shareType(subject *plan.Expr, items []*plan.Expr) bool {
	t, err := builtin.CommonType("IN", append([]types.Type{subject.Type}, typesOf(items)...))
	if err != nil {
		return false
	}
	for i, item := range items {
		items[i] = b.implicit(item, t.Unmodified())
	}
	return true
}

// member tests whether the subject equals one of some items, which all have one type ID.
func (b *binder) member(subject *plan.Expr, items []*plan.Expr, pos ast.Pos) *plan.Expr {
	subject = b.current(subject)
	t, err := builtin.ComparisonType("=", subject.Type, items[0].Type)
	b.check(pos, err)
	args := append(make([]*plan.Expr, 0, len(items)+1), b.comparand(subject, t))
	for _, item := range items {
		args = append(args, b.comparand(b.current(item), t))
	}
	return plan.NewPredicate(plan.In, args...)
}
