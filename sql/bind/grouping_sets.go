package bind

import (
	"slices"

	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// PostgreSQL's limits.
const (
	maxGroupingSets = 4096
	maxCubeElements = 12
	maxGroupingArgs = 31
)

// groupClause is GROUP BY. Each set lists places in keys, which are all different. Without GROUP BY there is no set.
type groupClause struct {
	keys []*plan.Expr
	sets [][]int
}

// groupingCall is a call of GROUPING.
type groupingCall struct {
	column plan.ColumnID
	args   []*plan.Expr
	syntax *ast.Grouping
}

func (b *binder) groupingCall(g *ast.Grouping) *plan.Expr {
	firstUse := len(b.uses)
	if len(g.Args) > maxGroupingArgs {
		panic(b.errorf(g.Pos, sqlstate.Code("54023"), "GROUPING must have fewer than 32 arguments"))
	}
	args := b.exprs(g.Args)
	l := b.aggregateLevel(b.uses[firstUse:])
	if l.clause != "" {
		panic(b.errorf(g.Pos, sqlstate.GroupingError, "grouping operations are not allowed in %s", l.clause))
	}
	b.dropUses(firstUse, l)
	b.uses = append(b.uses, use{level: l, pos: g.Pos})
	i := slices.IndexFunc(l.groupings, func(c groupingCall) bool { return slices.EqualFunc(c.args, args, sameExpr) })
	if i < 0 {
		i, l.groupings = len(l.groupings), append(l.groupings, groupingCall{b.query.NewColumn("grouping", int4Type), args, g})
	}
	return b.query.Ref(l.groupings[i].column)
}

func (b *binder) groupBy(s *ast.Select, targets []target) (by groupClause) {
	if s.GroupBy == nil {
		return by
	}
	b.level.clause, b.level.windowsAllowed = "GROUP BY", false
	by.sets = b.product(&by, s.GroupBy, targets)
	for i, set := range by.sets {
		by.sets[i] = slices.Compact(slices.Sorted(slices.Values(set)))
	}
	if s.GroupDistinct {
		slices.SortFunc(by.sets, slices.Compare)
		by.sets = slices.CompactFunc(by.sets, slices.Equal)
	}
	return by
}

// product combines each set of each item with each of the others.
func (b *binder) product(by *groupClause, items []ast.Expr, targets []target) [][]int {
	sets := [][]int{nil}
	for _, item := range items {
		var combined [][]int
		choices := b.setsOf(by, item, targets)
		b.checkSets(len(sets)*len(choices), item)
		for _, set := range sets {
			for _, choice := range choices {
				combined = append(combined, slices.Concat(set, choice))
			}
		}
		sets = combined
	}
	return sets
}

func (b *binder) checkSets(count int, syntax ast.Expr) {
	if count > maxGroupingSets {
		panic(b.errorf(start(syntax), sqlstate.StatementTooComplex, "too many grouping sets present (maximum %d)", maxGroupingSets))
	}
}

func (b *binder) setsOf(by *groupClause, syntax ast.Expr, targets []target) (sets [][]int) {
	if row, ok := syntax.(*ast.Row); ok && len(row.Args) > 0 {
		return b.product(by, row.Args, targets)
	}
	g, ok := syntax.(*ast.GroupingSet)
	if !ok {
		key := b.groupable(b.groupKey(syntax, targets), syntax)
		i := slices.IndexFunc(by.keys, key.Equals)
		if i < 0 {
			i, by.keys = len(by.keys), append(by.keys, key)
			b.checkWidth(len(by.keys), "target lists", 0)
		}
		return [][]int{{i}}
	}
	if g.Kind == ast.Cube && len(g.Items) > maxCubeElements {
		panic(b.errorf(g.Pos, sqlstate.TooManyColumns, "CUBE is limited to %d elements", maxCubeElements))
	}
	if g.Kind != ast.Sets {
		sets = [][]int{nil}
	}
	for _, item := range g.Items {
		switch own := b.setsOf(by, item, targets); g.Kind {
		case ast.Sets:
			sets = append(sets, own...)
		case ast.Rollup:
			sets = append(sets, slices.Concat(sets[len(sets)-1], own[0]))
		default:
			for _, set := range sets {
				sets = append(sets, slices.Concat(set, own[0]))
			}
		}
		b.checkSets(len(sets), g)
	}
	return sets
}

// groupBySets aggregates all sets in one pass: each row is paired with each set, which blanks the keys that it lacks.
// An empty set has a group even without rows, so then the pairing is an outer join whose made-up rows no aggregate takes.
func (b *binder) groupBySets(input plan.Node, by groupClause, names []string) *plan.Aggregate {
	b.descend(joinDepth)
	b.spendOnCopies(len(by.sets) * len(by.keys))
	sets := &plan.Values{Rows: make([][]*plan.Expr, len(by.sets))}
	describe := func(id plan.ColumnID, value func(i int, set []int) types.Value) *plan.Expr {
		sets.Columns = append(sets.Columns, id)
		for i, set := range by.sets {
			sets.Rows[i] = append(sets.Rows[i], plan.NewConst(b.typeOf(id), value(i, set)))
		}
		return b.query.Ref(id)
	}
	input, columns := b.extended(input, append(slices.Clone(by.keys), boolConst(true)))
	join := &plan.Join{Kind: plan.Inner, Left: sets, Right: input}
	node := &plan.Aggregate{Input: join, Calls: b.level.aggregates}
	for k := range by.keys {
		has := describe(b.query.NewColumn("in_set", boolType), func(_ int, set []int) types.Value { return types.NewBool(slices.Contains(set, k)) })
		node.Keys, node.KeyColumns = append(node.Keys, when(has, b.query.Ref(columns[k]))), append(node.KeyColumns, b.query.NewColumn(names[k], by.keys[k].Type))
	}
	addKey := func(key *plan.Expr) {
		node.Keys, node.KeyColumns = append(node.Keys, key), append(node.KeyColumns, key.Column)
	}
	addKey(describe(b.query.NewColumn("set", int4Type), func(i int, _ []int) types.Value { return types.NewWord(int64(i)) }))
	for _, call := range b.level.groupings {
		places := make([]int, len(call.args))
		for i, arg := range call.args {
			if places[i] = slices.IndexFunc(by.keys, arg.Equals); places[i] < 0 {
				panic(b.errorf(start(call.syntax.Args[i]), sqlstate.GroupingError, "arguments to GROUPING must be grouping expressions of the associated query level"))
			}
		}
		addKey(describe(call.column, func(_ int, set []int) (mask types.Value) {
			for _, k := range places {
				mask.Word = mask.Word<<1 | types.NewBool(!slices.Contains(set, k)).Word
			}
			return mask
		}))
	}
	if slices.ContainsFunc(by.sets, func(set []int) bool { return len(set) == 0 }) {
		isReal := not(plan.NewPredicate(plan.IsNull, b.query.Ref(columns[len(by.keys)])))
		isEmpty := describe(b.query.NewColumn("empty_set", boolType), func(_ int, set []int) types.Value { return types.NewBool(len(set) == 0) })
		join.Kind, node.Input = plan.Left, filtered(join, connect(plan.Or, isReal, isEmpty))
		for i := range node.Calls {
			if call := &node.Calls[i]; call.Filter == nil {
				call.Filter = isReal
			} else {
				call.Filter = connect(plan.And, isReal, call.Filter)
			}
		}
	}
	return node
}
