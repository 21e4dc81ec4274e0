package parse

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func (l *lowerer) typeName(t *pg.TypeName) ast.TypeName {
	l.refuse(t.Setof, "SETOF")
	name, array := l.qualified(stringsOf(t.Names), t.Location), len(t.ArrayBounds) > 0
	if name.Schema == "" || name.Schema == catalog.SystemSchema {
		builtin, err := types.Named(name.Name, l.modifiers(t))
		switch {
		case err == nil && array && builtin.ID != types.Array && !builtin.HasArray():
			panic(l.errorf(t.Location, sqlstate.UndefinedObject, `type "%s[]" does not exist`, name))
		case err == nil && array:
			return ast.TypeName{Builtin: types.ArrayOf(builtin)}
		case err == nil:
			return ast.TypeName{Builtin: builtin}
		case !sqlstate.Is(err, sqlstate.UndefinedObject) && !sqlstate.Is(err, sqlstate.FeatureNotSupported) || len(t.Typmods) > 0:
			panic(l.reject(t.Location, err))
		}
	}
	return ast.TypeName{Defined: name, Array: array}
}

func (l *lowerer) modifiers(t *pg.TypeName) []int32 {
	return each(t.Typmods, func(node *pg.Node) int32 {
		integer := node.GetAConst().GetIval()
		if integer == nil {
			panic(l.errorf(t.Location, sqlstate.SyntaxError, "type modifiers must be simple constants or identifiers"))
		}
		return integer.Ival
	})
}

func (l *lowerer) cast(c *pg.TypeCast) ast.Expr {
	cast := &ast.Cast{Pos: l.pos(c.Location), Arg: l.expr(c.Arg), Type: l.typeName(c.TypeName)}
	if c.Location == nowhere {
		cast.Pos = l.pos(c.TypeName.Location)
	}
	return cast
}
