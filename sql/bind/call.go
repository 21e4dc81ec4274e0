package bind

import (
	"slices"

	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func (b *binder) call(c *ast.Call) *plan.Expr {
	switch {
	case isMySQL(c):
		return b.mysqlCall(c)
	case b.mysql && len(c.Args) == 1 && slices.Contains(numericAggregates, c.Name):
		return b.mysqlAggregate(c)
	case c.Over != nil:
		return b.windowCall(c)
	case c.Name == "pg_collation_for" && len(c.Args) == 1:
		return b.collationFor(c)
	case c.WithinGroup && builtin.IsOrderedSet(c.Name), builtin.IsAggregate(c.Name):
		return b.aggregate(c)
	case windowFunctions[c.Name] != nil && (len(c.Args) == 0 || !builtin.IsOrderedSet(c.Name)):
		panic(b.errorf(c.Pos, sqlstate.WrongObjectType, "window function %s requires an OVER clause", c.Name))
	case builtin.IsOrderedSet(c.Name):
		panic(b.errorf(c.Pos, sqlstate.WrongObjectType, "WITHIN GROUP is required for ordered-set aggregate %s", c.Name))
	}
	e := b.plainCall(c)
	if e.Kind == plan.Call && e.Func.Rows != nil {
		return b.setValue(e, c.Pos)
	}
	return e
}

// plainCall binds a call of a function, which may be one that returns a set.
func (b *binder) plainCall(c *ast.Call) *plan.Expr {
	args := b.exprs(b.positional(c))
	for i := range args {
		args[i] = b.current(args[i])
	}
	resolve := builtin.ResolveFunction
	if c.Variadic {
		resolve = builtin.ResolveVariadic
		if last := &args[len(args)-1]; (*last).Type == unknownType {
			*last = b.implicit(*last, types.ArrayOf(textType))
		}
	}
	f, err := resolve(c.Name, typesOf(args))
	if err != nil && len(args) == 1 {
		if shape := args[0].Type.Fields; args[0].Type.ID == types.Record && shape != nil && slices.Contains(shape.Names, c.Name) {
			// The name of a field, called as a function, selects it.
			b.checkPlainCall(c)
			return plan.NewCall(builtin.FieldSelector(args[0].Type, slices.Index(shape.Names, c.Name)), args[0])
		}
		// The name of a type, called as a function, is a cast.
		t, unknown := types.Named(c.Name, nil)
		if enum, ok := b.catalog.LookupType("", c.Name); ok && !b.noting {
			t, unknown = enum, nil
		}
		if unknown == nil {
			if cast := b.coerce(args[0], t, builtin.Explicit); cast != nil {
				b.checkPlainCall(c)
				return cast
			}
		}
	}
	b.check(c.Pos, err)
	b.checkPlainCall(c)
	return b.apply(f, args...)
}

type parameter struct {
	name string
	// otherwise is the text of the default, or empty.
	otherwise string
}

// namedParameters lists the functions whose arguments may be given by name.
var namedParameters = map[string][]parameter{
	"make_interval":  {{"years", "0"}, {"months", "0"}, {"weeks", "0"}, {"days", "0"}, {"hours", "0"}, {"mins", "0"}, {"secs", "0"}},
	"make_date":      {{name: "year"}, {name: "month"}, {name: "day"}},
	"make_time":      {{name: "hour"}, {name: "min"}, {name: "sec"}},
	"make_timestamp": {{name: "year"}, {name: "month"}, {name: "mday"}, {name: "hour"}, {name: "min"}, {name: "sec"}},
	"jsonb_set":      {{name: "jsonb_in"}, {name: "path"}, {name: "replacement"}, {"create_if_missing", "true"}},
	"jsonb_insert":   {{name: "jsonb_in"}, {name: "path"}, {name: "replacement"}, {"insert_after", "false"}},
	"jsonb_set_lax":  {{name: "jsonb_in"}, {name: "path"}, {name: "replacement"}, {"create_if_missing", "true"}, {"null_value_treatment", "use_json_null"}},
	"parse_ident":    {{name: "str"}, {"strict", "true"}},
}

// positional puts named arguments in their places.
func (b *binder) positional(c *ast.Call) []ast.Expr {
	if c.ArgNames == nil {
		return c.Args
	}
	parameters := namedParameters[c.Name]
	args := make([]ast.Expr, len(parameters))
	unmatched := b.errorf(c.Pos, sqlstate.UndefinedFunction, "function %s with these named arguments does not exist", c.Name)
	for i, name := range c.ArgNames {
		place := i
		if name != "" {
			place = slices.IndexFunc(parameters, func(p parameter) bool { return p.name == name })
		} else if i > 0 && c.ArgNames[i-1] != "" {
			panic(b.errorf(start(c.Args[i]), sqlstate.SyntaxError, "positional argument cannot follow named argument"))
		}
		if place < 0 || place >= len(args) || args[place] != nil {
			panic(unmatched)
		}
		args[place] = c.Args[i]
	}
	for i, p := range parameters {
		if args[i] == nil && p.otherwise == "" {
			panic(unmatched)
		} else if args[i] == nil {
			args[i] = &ast.Literal{Pos: c.Pos, Kind: ast.StringLiteral, Text: p.otherwise}
		}
	}
	return args
}

// checkPlainCall rejects the syntax that is for aggregates alone.
func (b *binder) checkPlainCall(c *ast.Call) {
	var used string
	switch {
	case c.Star:
		used = c.Name + "(*)"
	case c.Distinct:
		used = "DISTINCT"
	case c.Filter != nil:
		used = "FILTER"
	case c.WithinGroup:
		used = "WITHIN GROUP"
	case c.OrderBy != nil:
		used = "ORDER BY"
	default:
		return
	}
	panic(b.errorf(c.Pos, sqlstate.WrongObjectType, "%s specified, but %s is not an aggregate function", used, c.Name))
}

func (b *binder) apply(f *builtin.Function, args ...*plan.Expr) *plan.Expr {
	if f.Volatility == builtin.Volatile {
		b.volatileCalls++
	}
	b.pass(args, f.Args)
	return plan.NewCall(f, args...)
}
