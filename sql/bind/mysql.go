package bind

import (
	"slices"
	"strings"
	"time"

	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/mysql/function"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// MySQL's rules for types hold within the arguments of a function whose name starts with mysql_, and in a write that asks
// for them. So an expression carries its dialect with it, also as the text of a view, a default or a check.

var (
	numericType = types.Of(types.Numeric)
	doubleType  = types.Of(types.Float8)
)

func isMySQL(syntax ast.Expr) bool {
	c, ok := syntax.(*ast.Call)
	return ok && strings.HasPrefix(c.Name, function.Prefix)
}

// byMySQL applies MySQL's rules, if they are wanted, until the result is called.
func (b *binder) byMySQL(wanted bool) (restore func()) {
	outer := b.mysql
	b.mysql = outer || wanted
	return func() { b.mysql = outer }
}

// mysqlForms lists the calls that the binder itself gives meaning to, with their numbers of arguments.
var mysqlForms = map[string]int{
	"mysql_expression": 1, "mysql_value": 1, "mysql_truth": 1, "mysql_divide": 2, "mysql_cast": 2, "mysql_store": 2, "mysql_column_or": 2,
}

func (b *binder) mysqlCall(c *ast.Call) *plan.Expr {
	defer b.byMySQL(true)()
	b.checkPlainCall(c)
	switch {
	case c.ArgNames != nil || c.Variadic || c.Over != nil:
	case function.Exists(c.Name):
		return b.mysqlFunction(c.Name, c.Pos, b.exprs(c.Args)...)
	case len(c.Args) > 0 && mysqlForms[c.Name] == len(c.Args):
		return b.mysqlForm(c)
	}
	panic(b.errorf(c.Pos, sqlstate.UndefinedFunction, "function %s with these arguments does not exist", c.Name))
}

func (b *binder) mysqlForm(c *ast.Call) *plan.Expr {
	// A name in GROUP BY, or within an entry of ORDER BY, stands for an entry of the select list unless FROM has it.
	if column, ok := c.Args[0].(*ast.Column); ok && c.Name == "mysql_column_or" && b.searchLevel(b.level, column) == nil {
		return b.expr(c.Args[1])
	}
	switch e := b.expr(c.Args[0]); c.Name {
	case "mysql_value":
		return b.mysqlValue(e)
	case "mysql_truth":
		return b.truth(e)
	case "mysql_divide":
		return b.divide(e, b.expr(c.Args[1]), c.Pos)
	case "mysql_cast":
		t := b.expr(c.Args[1]).Type
		return b.explicit(b.convert(b.precise(e, t), t, false), t, c.Pos)
	case "mysql_store":
		return b.storeLoosely(e, b.expr(c.Args[1]).Type)
	default:
		return e
	}
}

func isString(e *plan.Expr) bool {
	return e.Kind == plan.Const && e.Type == unknownType && !e.Value.Null
}

// asString makes text of a string literal, which in MySQL takes no type from its context.
func asString(e *plan.Expr) *plan.Expr {
	if isString(e) {
		return plan.NewConst(textType, e.Value)
	}
	return e
}

func (b *binder) mysqlValue(e *plan.Expr) *plan.Expr {
	if e.Type == boolType {
		return b.loosely(e, function.NumberType(e.Type))
	} else if e.Kind == plan.Const && e.Type.IsInteger() {
		return plan.NewConst(int8Type, e.Value)
	}
	return asString(e)
}

func (b *binder) truth(e *plan.Expr) *plan.Expr {
	if e = b.current(asString(e)); e.Type == boolType || e.Type == unknownType {
		return b.loosely(e, boolType)
	}
	return b.operator("<>", b.precise(b.number(e), doubleType), plan.NewConst(types.Of(types.Int4), types.NewWord(0)), 0)
}

// seeGuardDigits lists the functions that work on all the digits of a quotient.
var seeGuardDigits = []string{"mysql_round", "mysql_truncate", "mysql_floor", "mysql_ceil", "mysql_format", "mysql_div"}

func (b *binder) mysqlFunction(name string, pos ast.Pos, args ...*plan.Expr) *plan.Expr {
	for i, arg := range args {
		if args[i] = b.current(asString(arg)); i == 0 && slices.Contains(seeGuardDigits, name) {
			args[i], _ = b.withGuardDigits(args[i])
		}
	}
	f, err := function.Resolve(name, typesOf(args))
	b.check(pos, err)
	return b.apply(f, args...)
}

func isCallOf(e *plan.Expr, name string) bool { return e.Kind == plan.Call && e.Func.Name == name }

// loosely converts as MySQL does wherever a value meets a place that wants another type.
func (b *binder) loosely(e *plan.Expr, t types.Type) *plan.Expr {
	return b.fitted(b.convert(b.precise(e, t), t, false), t)
}

func (b *binder) storeLoosely(e *plan.Expr, t types.Type) *plan.Expr {
	return b.fitted(b.convert(b.precise(e, t), t, true), t)
}

func (b *binder) fitted(e *plan.Expr, t types.Type) *plan.Expr {
	if fit := b.coerce(e, t, builtin.Assignment); fit != nil {
		return fit
	}
	panic(b.cannotCast(0, e.Type, t))
}

// convert gives an expression a type, except for its modifiers.
func (b *binder) convert(e *plan.Expr, t types.Type, strict bool) *plan.Expr {
	if e = b.current(asString(e)); e.Type == unknownType {
		return b.explicit(e, t.Unmodified(), 0)
	}
	if isCallOf(e, "mysql_bits") {
		if e = e.Args[0]; function.IsNumber(t) || t == boolType {
			e = b.folded("mysql_bits_number", e)
		}
	}
	for e.Type.ID != t.ID {
		if name, cast := function.Conversion(e.Type, t, strict); name != "" {
			e = b.folded(name, e)
		} else if e = b.explicit(e, cast, 0); cast == t.Unmodified() {
			break
		}
	}
	return e
}

// folded applies a conversion, at once if it can.
func (b *binder) folded(name string, e *plan.Expr) *plan.Expr {
	f, err := function.Resolve(name, []types.Type{e.Type})
	if b.check(0, err); e.Kind == plan.Const && e.Value.Null {
		return plan.NewConst(f.Result, types.Null)
	} else if e.Kind == plan.Const {
		value, err := f.Eval(&builtin.Env{Zone: time.UTC}, []types.Value{e.Value})
		b.check(0, err)
		return plan.NewConst(f.Result, value)
	}
	return b.apply(f, e)
}
