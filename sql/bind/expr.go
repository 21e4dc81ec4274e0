package bind

import (
	"math"

	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func (b *binder) exprs(list []ast.Expr) []*plan.Expr {
	exprs := make([]*plan.Expr, len(list))
	for i, syntax := range list {
		exprs[i] = b.expr(syntax)
	}
	return exprs
}

// expr binds an expression. The result is Unknown for a bare string, NULL or new parameter.
func (b *binder) expr(syntax ast.Expr) *plan.Expr {
	b.descend(1)
	b.spend(1)
	e := b.dispatch(syntax)
	b.depth--
	return e
}

func (b *binder) dispatch(syntax ast.Expr) *plan.Expr {
	switch e := syntax.(type) {
	case *ast.Column:
		return b.column(e)
	case *ast.Literal:
		return b.literal(e)
	case *ast.Param:
		return b.param(e)
	case *ast.Operator:
		return b.operation(e)
	case *ast.Connective:
		return b.connective(e)
	case *ast.Not:
		return not(b.condition(e.Arg, "NOT"))
	case *ast.Test:
		return b.test(e)
	case *ast.Between:
		return b.between(e)
	case *ast.In:
		return b.in(e)
	case *ast.Quantified:
		return b.quantified(e)
	case *ast.Subquery:
		return b.subqueryValue(e)
	case *ast.Call:
		return b.call(e)
	case *ast.Cast:
		return b.cast(e)
	case *ast.Array:
		return b.array(e, unknownType)
	case *ast.Subscript:
		return b.subscript(e)
	case *ast.Field:
		return b.field(e)
	case *ast.Row:
		return b.record(nil, b.row(e))
	case *ast.Grouping:
		return b.groupingCall(e)
	case *ast.Collate:
		return b.collate(e)
	case *ast.Case:
		return b.withoutSets(b.choice(e), "CASE", e.Pos)
	case *ast.Coalesce:
		args := b.exprs(e.Args)
		return b.withoutSets(&plan.Expr{Kind: plan.Coalesce, Type: b.unify("COALESCE", args, e.Args), Args: args}, "COALESCE", e.Pos)
	case *ast.NullIf:
		return b.nullIf(e)
	case converting:
		return e.convert(b.expr(e.Expr))
	case *ast.Default:
		panic(b.errorf(e.Pos, sqlstate.SyntaxError, "DEFAULT is not allowed in this context"))
	case *ast.Star:
		owner, table := b.sourceNamed("", e.Table, e.Pos)
		return b.wholeRow(owner, table, e.Pos)
	}
	panic(b.errorf(syntax.Position(), sqlstate.SyntaxError, "a grouping set is not allowed in this context"))
}

func (b *binder) literal(l *ast.Literal) *plan.Expr {
	switch l.Kind {
	case ast.NullLiteral:
		return untypedAt(plan.NewConst(unknownType, types.Null), l.Pos)
	case ast.BoolLiteral:
		return plan.NewConst(boolType, types.NewWord(l.Integer))
	case ast.IntegerLiteral:
		if l.Integer < math.MinInt32 || l.Integer > math.MaxInt32 {
			return plan.NewConst(int8Type, types.NewWord(l.Integer))
		}
		return plan.NewConst(types.Of(types.Int4), types.NewWord(l.Integer))
	}
	text := untypedAt(plan.NewConst(unknownType, types.NewString(l.Text)), l.Pos)
	if l.Kind == ast.DecimalLiteral {
		return b.readLiteral(text, types.Of(types.Numeric))
	}
	return text
}

func (b *binder) collate(c *ast.Collate) *plan.Expr {
	e := b.expr(c.Arg)
	if !e.Type.IsString() && (e.Type.ID != types.Array || !e.Type.Element().IsString()) {
		panic(b.errorf(c.Pos, sqlstate.DatatypeMismatch, "collations are not supported by type %s", types.Of(e.Type.ID)))
	}
	return e
}

// collationFor names the collation of a name or of a COLLATE clause, and the default one otherwise, though all sort alike.
func (b *binder) collationFor(c *ast.Call) *plan.Expr {
	b.checkPlainCall(c)
	t, name := b.collate(&ast.Collate{Pos: c.Pos, Arg: c.Args[0]}).Type, "default"
	if given, ok := c.Args[0].(*ast.Collate); ok {
		name = given.Name
	} else if t == unknownType {
		return plan.NewConst(textType, types.Null)
	} else if t.ID == types.Name {
		name = "C"
	}
	return plan.NewConst(textType, types.NewString(`"`+name+`"`))
}

func boolConst(value bool) *plan.Expr { return plan.NewConst(boolType, types.NewBool(value)) }

func not(e *plan.Expr) *plan.Expr { return plan.NewPredicate(plan.Not, e) }

func negateIf(negated bool, e *plan.Expr) *plan.Expr {
	if negated {
		return not(e)
	}
	return e
}

// connect makes a flat And or Or of any number of arguments.
func connect(kind plan.ExprKind, args ...*plan.Expr) *plan.Expr {
	switch len(args) {
	case 0:
		return boolConst(kind == plan.And)
	case 1:
		return args[0]
	}
	flat := make([]*plan.Expr, 0, len(args))
	for _, arg := range args {
		if arg.Kind == kind {
			flat = append(flat, arg.Args...)
		} else {
			flat = append(flat, arg)
		}
	}
	return plan.NewPredicate(kind, flat...)
}

func (b *binder) connective(c *ast.Connective) *plan.Expr {
	kind, name := plan.And, "AND"
	if c.Or {
		kind, name = plan.Or, "OR"
	}
	args := make([]*plan.Expr, len(c.Args))
	for i, arg := range c.Args {
		args[i] = b.condition(arg, name)
	}
	return connect(kind, args...)
}

var testNames = [...]string{ast.IsTrue: "TRUE", ast.IsFalse: "FALSE", ast.IsUnknown: "UNKNOWN"}

func (b *binder) test(t *ast.Test) *plan.Expr {
	if t.Kind == ast.IsNull {
		fields := b.row(t.Arg)
		if !isRow(t.Arg) && fields[0].Type.ID == types.Record && fields[0].Type.Fields != nil {
			_, fields = b.fieldsOf(fields[0], t.Pos)
		}
		for i, field := range fields {
			fields[i] = negateIf(t.Negated, plan.NewPredicate(plan.IsNull, b.anyType(field)))
		}
		return connect(plan.And, fields...)
	}
	name := "IS "
	if t.Negated {
		name = "IS NOT "
	}
	arg := b.condition(t.Arg, name+testNames[t.Kind])
	if t.Kind == ast.IsUnknown {
		return negateIf(t.Negated, plan.NewPredicate(plan.IsNull, arg))
	}
	return negateIf(t.Negated, plan.NewCompare(plan.NotDistinct, arg, boolConst(t.Kind == ast.IsTrue)))
}

func (b *binder) choice(c *ast.Case) *plan.Expr {
	if c.Arg == nil {
		return b.arms(c, func(w *ast.When) *plan.Expr { return b.condition(w.Condition, "CASE/WHEN") })
	}
	return b.reusing([]*plan.Expr{b.settle(b.expr(c.Arg))}, len(c.Whens), func(subject []*plan.Expr) *plan.Expr {
		return b.arms(c, func(w *ast.When) *plan.Expr { return b.operator("=", subject[0], b.expr(w.Condition), w.Pos) })
	})
}

func (b *binder) arms(c *ast.Case, condition func(*ast.When) *plan.Expr) *plan.Expr {
	// ELSE comes first among the results, as it has the most say in their type.
	results, syntax := make([]*plan.Expr, len(c.Whens)+1), make([]ast.Expr, len(c.Whens)+1)
	args := make([]*plan.Expr, 2*len(c.Whens)+1)
	for i := range c.Whens {
		w := &c.Whens[i]
		args[2*i] = condition(w)
		results[i+1], syntax[i+1] = b.expr(w.Result), w.Result
	}
	results[0], syntax[0] = plan.NewConst(unknownType, types.Null), c.Else
	if c.Else != nil {
		results[0] = b.expr(c.Else)
	}
	t := b.unify("CASE", results, syntax)
	for i, result := range results[1:] {
		args[2*i+1] = result
	}
	args[len(args)-1] = results[0]
	return &plan.Expr{Kind: plan.Case, Type: t, Args: args}
}

func (b *binder) nullIf(n *ast.NullIf) *plan.Expr {
	operands := b.exprs([]ast.Expr{n.Left, n.Right})
	return b.reusing(operands[:1], 2, func(left []*plan.Expr) *plan.Expr {
		equal := b.operator("=", left[0], operands[1], n.Pos)
		// The result has the type in which the equality operator takes its left operand.
		value := equal.Args[0]
		switch from := left[0].Type; {
		case from.IsFloat(), isDateTime(from), b.mysql && from != unknownType:
			value = left[0]
		case value.Type.ID == types.Varchar:
			value = b.implicit(value, textType)
		}
		return &plan.Expr{Kind: plan.Case, Type: value.Type, Args: []*plan.Expr{equal, plan.NewConst(value.Type, types.Null), value}}
	})
}

func isDateTime(t types.Type) bool {
	return t.ID == types.Date || t.ID == types.Timestamp || t.ID == types.TimestampTZ
}
