package bind

import (
	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// sampled binds a table with TABLESAMPLE. Tables have no pages, so SYSTEM picks single rows as BERNOULLI does.
func (b *binder) sampled(t *ast.Table) input {
	s := t.Sample
	switch {
	case b.cteNamed(t) != nil || !b.relation(t).IsTable():
		panic(b.errorf(t.Pos, sqlstate.FeatureNotSupported, "TABLESAMPLE clause can only be applied to tables and materialized views"))
	case s.Method != "bernoulli" && s.Method != "system":
		panic(b.errorf(s.Pos, sqlstate.UndefinedObject, "tablesample method %s does not exist", s.Method))
	case len(s.Args) != 1:
		panic(b.errorf(s.Pos, builtin.InvalidSampleArgument, "tablesample method %s requires 1 argument, not %d", s.Method, len(s.Args)))
	}
	percent := b.argument(b.expr(s.Args[0]), types.Of(types.Float4), "TABLESAMPLE", s.Args[0])
	table := b.scan(b.relation(t), t)
	var picked *plan.Expr
	if s.Seed == nil {
		picked = b.apply(builtin.InRandomSample, percent)
	} else {
		seed := b.argument(b.expr(s.Seed), types.Of(types.Float8), "REPEATABLE", s.Seed)
		picked = b.apply(builtin.InRepeatableSample, percent, seed, b.query.Ref(b.rowID(table.sources[0])))
	}
	return input{filtered(table.node, picked), table.sources}
}
