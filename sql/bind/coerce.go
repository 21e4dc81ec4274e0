package bind

import (
	"sort"
	"time"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/mysql/function"
	"ankerdb/sql/parse"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// An expression of Unknown type is a constant or a parameter that waits for its context to give it a type.
// It never reaches a plan, so it keeps its position in the field Column, for which it has no other use.
func untypedAt(e *plan.Expr, pos ast.Pos) *plan.Expr {
	e.Column = plan.ColumnID(pos)
	return e
}

func untypedPosition(e *plan.Expr) ast.Pos { return ast.Pos(e.Column) }

func (b *binder) param(p *ast.Param) *plan.Expr {
	if p.Number < 1 || p.Number > maxParams || b.stored > 0 {
		panic(b.errorf(p.Pos, sqlstate.UndefinedParameter, "there is no parameter $%d", p.Number))
	}
	if missing := p.Number - len(b.query.Params); missing > 0 {
		b.query.Params = append(b.query.Params, make([]types.Type, missing)...)
	}
	e := &plan.Expr{Kind: plan.Param, Type: b.query.Params[p.Number-1], Index: p.Number - 1}
	if e.Type == unknownType {
		return untypedAt(e, p.Pos)
	}
	return e
}

// current gives a parameter the type that was inferred for it after the expression was made.
func (b *binder) current(e *plan.Expr) *plan.Expr {
	if e.Kind == plan.Param && e.Type == unknownType && b.query.Params[e.Index] != unknownType {
		return &plan.Expr{Kind: plan.Param, Type: b.query.Params[e.Index], Index: e.Index}
	}
	return e
}

func (b *binder) inferParam(e *plan.Expr, t types.Type) *plan.Expr {
	if earlier := b.query.Params[e.Index]; earlier != unknownType && earlier != t {
		err := sqlstate.Errorf(sqlstate.AmbiguousParameter, "inconsistent types deduced for parameter $%d", e.Index+1)
		panic(b.at(untypedPosition(e), err.WithDetail("%s versus %s", earlier, t)))
	}
	b.query.Params[e.Index] = t
	return b.current(e)
}

func (b *binder) checkParams() {
	const message = "could not determine data type of parameter $%d"
	for _, e := range b.untyped {
		if b.query.Params[e.Index] != unknownType {
			panic(b.errorf(untypedPosition(e), sqlstate.AmbiguousParameter, message, e.Index+1))
		}
	}
	for i, t := range b.query.Params {
		if t == unknownType {
			panic(b.errorf(0, sqlstate.IndeterminateDatatype, message, i+1))
		}
	}
}

// readLiteral gives an Unknown constant a type without modifiers.
func (b *binder) readLiteral(e *plan.Expr, t types.Type) *plan.Expr {
	if e.Value.Null {
		return plan.NewConst(t, types.Null)
	}
	if t.ID == types.RegClass {
		if class := b.classLiteral(e); class != nil {
			return class
		}
	}
	element := t
	if t.ID == types.Array {
		element = t.Element()
	}
	if !element.IsReg() && (element.Category() != 'D' || !parse.ReadsClock(e.Value.Bytes)) {
		value, err := types.Parse(t, e.Value.Bytes, time.UTC)
		if b.check(untypedPosition(e), err); element.ID != types.TimestampTZ && element.ID != types.TimeTZ {
			return plan.NewConst(t, value)
		}
	}
	// Plans are cached, so what depends on the clock, the time zone or the names of objects is read at each execution.
	return b.explicit(plan.NewConst(textType, e.Value), t, untypedPosition(e))
}

// coerce converts e to exactly t, or returns nil if the context allows no such cast.
func (b *binder) coerce(e *plan.Expr, t types.Type, context builtin.CastContext) *plan.Expr {
	if e.Type == unknownType && t != unknownType {
		if e.Kind == plan.Param {
			e = b.inferParam(e, t.Unmodified())
		} else if t.ID == types.Interval {
			// An interval's fields decide what a bare number in it means.
			e = b.readLiteral(e, t)
		} else {
			e = b.readLiteral(e, t.Unmodified())
		}
	}
	if e.Type == t {
		return e
	}
	cast, ok := builtin.FindCast(e.Type, t, context)
	if !ok {
		return nil
	}
	if e.Kind == plan.Const && e.Value.Null {
		return plan.NewConst(t, types.Null)
	}
	if e.Kind == plan.Const && cast.Volatility == builtin.Immutable && !b.literally {
		// A cast that fails stays in the plan, as it may never be reached.
		if value, err := cast.Eval(&builtin.Env{Zone: time.UTC}, []types.Value{e.Value}); err == nil {
			return plan.NewConst(t, value)
		}
	}
	return plan.NewCall(cast, e)
}

func (b *binder) cannotCast(pos ast.Pos, from, to types.Type) failure {
	return b.errorf(pos, sqlstate.CannotCoerce, "cannot cast type %s to %s", from.Unmodified(), to.Unmodified())
}

func (b *binder) explicit(e *plan.Expr, t types.Type, pos ast.Pos) *plan.Expr {
	if converted := b.coerce(e, t, builtin.Explicit); converted != nil {
		return converted
	}
	panic(b.cannotCast(pos, e.Type, t))
}

func (b *binder) implicit(e *plan.Expr, t types.Type) *plan.Expr {
	if b.mysql {
		return b.loosely(e, t)
	}
	if converted := b.coerce(e, t, builtin.Implicit); converted != nil {
		return converted
	}
	panic(b.cannotCast(0, e.Type, t))
}

// assign converts a value that is stored in a column.
func (b *binder) assign(e *plan.Expr, column catalog.Column, syntax ast.Expr, what string) *plan.Expr {
	if b.mysql {
		return b.storeLoosely(e, column.Type)
	}
	if converted := b.coerce(e, column.Type, builtin.Assignment); converted != nil {
		return converted
	}
	panic(b.at(start(syntax), sqlstate.Errorf(sqlstate.DatatypeMismatch, `column "%s" is of type %s but %s is of type %s`,
		column.Name, column.Type.Unmodified(), what, e.Type.Unmodified()).WithHint("You will need to rewrite or cast the expression.")))
}

// argument converts the operand of a clause that needs one type.
func (b *binder) argument(e *plan.Expr, t types.Type, clause string, syntax ast.Expr) *plan.Expr {
	if converted := b.coerce(e, t, builtin.Assignment); converted != nil {
		return converted
	}
	panic(b.errorf(start(syntax), sqlstate.DatatypeMismatch, "argument of %s must be type %s, not type %s", clause, t, e.Type.Unmodified()))
}

// condition binds a boolean expression, or nil to nil.
func (b *binder) condition(syntax ast.Expr, clause string) *plan.Expr {
	if syntax == nil {
		return nil
	} else if b.mysql {
		return b.truth(b.expr(syntax))
	}
	return b.argument(b.expr(syntax), boolType, clause, syntax)
}

// settle makes text of an expression whose context asks for no type.
func (b *binder) settle(e *plan.Expr) *plan.Expr {
	if e.Type == unknownType {
		return b.implicit(e, textType)
	}
	return e
}

// anyType is settle for a context that takes every type, and so tells nothing about a parameter.
func (b *binder) anyType(e *plan.Expr) *plan.Expr {
	if e.Kind == plan.Param && e.Type == unknownType {
		b.untyped = append(b.untyped, e)
		return plan.NewConst(textType, types.Null)
	}
	return b.settle(e)
}

func isText(t types.Type) bool { return t.ID == types.Text || t.ID == types.Varchar }

// suits reports whether values of one type serve as they are where another is wanted.
func (b *binder) suits(have, want types.Type) bool {
	if isText(have) && isText(want) {
		return !b.literally || have.ID == types.Text
	}
	return have.ID == want.ID && have.Elem == want.Elem && have.Enum == want.Enum
}

// pass converts, in place, the arguments whose values do not already suit a function's.
func (b *binder) pass(args []*plan.Expr, wanted []types.Type) {
	for i, arg := range args {
		switch t := wanted[i]; {
		case t == unknownType:
			args[i] = b.anyType(arg)
		case !b.suits(arg.Type, t):
			args[i] = b.implicit(arg, t)
		}
	}
}

func typesOf(exprs []*plan.Expr) []types.Type {
	list := make([]types.Type, len(exprs))
	for i, e := range exprs {
		list[i] = e.Type
	}
	return list
}

// commonType resolves the type of a construct's alternatives. Their syntax, which may be nil, locates an error.
func (b *binder) commonType(construct string, list []types.Type, syntax []ast.Expr) types.Type {
	if b.mysql {
		return function.CommonType(list)
	}
	t, err := builtin.CommonType(construct, list)
	if err == nil {
		return t
	}
	culprit := sort.Search(len(syntax), func(i int) bool {
		_, err := builtin.CommonType(construct, list[:i+1])
		return err != nil
	})
	pos := ast.Pos(0)
	if culprit < len(syntax) {
		pos = start(syntax[culprit])
	}
	panic(b.at(pos, sqlstate.From(err)))
}

// unify converts the alternatives, in place, to their common type.
func (b *binder) unify(construct string, exprs []*plan.Expr, syntax []ast.Expr) types.Type {
	for i := 0; b.mysql && i < len(exprs); i++ {
		exprs[i] = asString(exprs[i])
	}
	t := b.commonType(construct, typesOf(exprs), syntax)
	for i, e := range exprs {
		exprs[i] = b.implicit(e, t)
	}
	return t
}
