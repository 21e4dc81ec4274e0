package bind

import (
	"ankerdb/access"
	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func (b *binder) mergeInto(s *ast.Merge) {
	w := b.newWriter(plan.Merge, s, s.With, s.Table)
	given := b.fromItem(s.Source, nil)
	target := b.scan(w.Table, s.Table)
	w.RowID, w.need.All = b.rowID(target.sources[0]), access.Select
	both := b.combine(given.sources, target.sources)
	b.level.visible, b.level.clause = both, "JOIN conditions"
	join := &plan.Join{Kind: plan.Left, Left: given.node, Right: target.node, Conditions: conjuncts(b.condition(s.On, "JOIN/ON"))}

	// choice yields the number of the first clause that applies, and values need it before they are computed.
	var choice, values []*plan.Expr
	closed := map[bool]bool{}
	for _, clause := range s.Clauses {
		if closed[clause.Matched] {
			panic(b.errorf(0, sqlstate.SyntaxError, "unreachable WHEN clause specified after unconditional WHEN clause"))
		}
		closed[clause.Matched] = clause.Condition == nil
		if b.level.visible, b.level.clause = both, "MERGE WHEN conditions"; !clause.Matched {
			b.level.visible = given.sources
		}
		applies := negateIf(clause.Matched, plan.NewPredicate(plan.IsNull, b.query.Ref(w.RowID)))
		if clause.Condition != nil {
			applies = when(applies, b.condition(clause.Condition, "WHEN"))
		}
		number, own := types.NewWord(int64(len(w.Clauses))), []*plan.Expr(nil)
		action := plan.MergeClause{Kind: plan.Delete, First: len(values)}
		switch {
		case clause.Set != nil:
			action.Kind = plan.Update
			action.Ordinals, own = w.assignments(clause.Set, target.sources[0], nil)
		case clause.Insert != nil:
			action.Kind, action.Ordinals = plan.Insert, ordinals(len(w.Table.Columns))
			own = w.valuesRow(clause.Insert, clause.Insert.Source.Values[0], w.listed(clause.Insert))
		case !clause.Delete:
			number = types.Null
		}
		if choice = append(choice, applies, plan.NewConst(int4Type, number)); !number.Null {
			w.Clauses, values = append(w.Clauses, action), append(values, own...)
			w.need.All |= writePrivileges[action.Kind]
		}
	}
	choice = append(choice, plan.NewConst(int4Type, types.Null))
	rows, columns := b.extended(join, []*plan.Expr{{Kind: plan.Case, Type: int4Type, Args: choice}})
	chosen := b.query.Ref(columns[0])
	for n, action := range w.Clauses {
		for i := action.First; i < action.First+len(action.Ordinals); i++ {
			values[i] = when(plan.NewCompare(plan.Equal, chosen, plan.NewConst(int4Type, types.NewWord(int64(n)))), values[i])
		}
	}
	w.finish(filtered(rows, not(plan.NewPredicate(plan.IsNull, chosen))), append(values, chosen))
}
