package mysql

import (
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	my "github.com/pingcap/tidb/pkg/parser/ast"
	"github.com/pingcap/tidb/pkg/parser/charset"
	"github.com/pingcap/tidb/pkg/parser/opcode"
	driver "github.com/pingcap/tidb/pkg/parser/test_driver"

	"ankerdb/sql/ast"
	"ankerdb/sql/mysql/function"
	"ankerdb/types"
)

// call calls one of MySQL's functions, or one of the forms that the binder has for this dialect.
func call(pos ast.Pos, name string, args ...ast.Expr) *ast.Call {
	return &ast.Call{Pos: pos, Name: function.Prefix + name, Args: args}
}

func null() ast.Expr           { return &ast.Literal{Kind: ast.NullLiteral} }
func integer(n int64) ast.Expr { return &ast.Literal{Kind: ast.IntegerLiteral, Integer: n} }
func text(s string) ast.Expr   { return &ast.Literal{Kind: ast.StringLiteral, Text: s} }

func typed(e ast.Expr, t types.Type) ast.Expr {
	return &ast.Cast{Arg: e, Type: ast.TypeName{Builtin: t}}
}

// cast converts as CAST does, and stored as a column does.
func cast(e ast.Expr, t types.Type) ast.Expr { return call(e.Position(), "cast", e, typed(null(), t)) }
func stored(e ast.Expr, t types.Type) ast.Expr {
	return call(e.Position(), "store", e, typed(null(), t))
}

func asText(e ast.Expr) ast.Expr { return cast(e, types.Of(types.Text)) }

// value lowers an expression whose result is shown or kept, where a truth is a number.
func (l *lowerer) value(node my.ExprNode) ast.Expr { return call(l.pos(node), "value", l.expr(node)) }

// condition lowers nil to nil.
func (l *lowerer) condition(node my.ExprNode) ast.Expr {
	if node == nil {
		return nil
	}
	return call(l.pos(node), "truth", l.expr(node))
}

func (l *lowerer) exprs(list []my.ExprNode) []ast.Expr { return each(list, l.expr) }

func negateIf(negated bool, e ast.Expr) ast.Expr {
	if negated {
		return &ast.Not{Pos: e.Position(), Arg: e}
	}
	return e
}

// expr lowers an expression for a place where MySQL's rules hold already, or nil to nil.
func (l *lowerer) expr(node my.ExprNode) ast.Expr {
	if node == nil {
		return nil
	}
	defer l.descend()()
	switch pos := l.pos(node); e := node.(type) {
	case *driver.ParamMarkerExpr:
		return &ast.Param{Pos: pos, Number: l.params[l.start+e.Offset]}
	case *driver.ValueExpr:
		return literal(e, pos)
	case *my.ColumnNameExpr:
		return l.column(e.Name, pos)
	case *my.ParenthesesExpr:
		return l.expr(e.Expr)
	case *my.BinaryOperationExpr:
		return l.binary(e, pos)
	case *my.UnaryOperationExpr:
		return l.unary(e, pos)
	case *my.IsNullExpr:
		return &ast.Test{Pos: pos, Kind: ast.IsNull, Negated: e.Not, Arg: l.expr(e.Expr)}
	case *my.IsTruthExpr:
		return &ast.Test{Pos: pos, Kind: map[bool]ast.TestKind{true: ast.IsTrue, false: ast.IsFalse}[e.True != 0], Negated: e.Not, Arg: l.expr(e.Expr)}
	case *my.BetweenExpr:
		return negateIf(e.Not, &ast.Between{Pos: pos, Arg: l.expr(e.Expr), Low: l.expr(e.Left), High: l.expr(e.Right)})
	case *my.PatternInExpr:
		if e.Sel != nil {
			return negateIf(e.Not, &ast.Quantified{Pos: pos, Left: l.expr(e.Expr), Operator: "=", Query: l.query(e.Sel)})
		}
		return negateIf(e.Not, &ast.In{Pos: pos, Arg: l.expr(e.Expr), List: l.exprs(e.List)})
	case *my.PatternLikeOrIlikeExpr:
		return l.like(e, l.expr(e.Expr))
	case *my.PatternRegexpExpr:
		return negateIf(e.Not, &ast.Operator{Pos: pos, Name: "~", Left: asText(l.expr(e.Expr)), Right: call(pos, "regexp_pattern", l.expr(e.Pattern))})
	case *my.CompareSubqueryExpr:
		refuse(e.Op == opcode.NullEQ, "<=> with ANY or ALL")
		return &ast.Quantified{Pos: pos, Left: l.expr(e.L), Operator: operators[e.Op], All: e.All, Query: l.query(e.R)}
	case *my.SubqueryExpr:
		return &ast.Subquery{Pos: pos, Query: l.query(e)}
	case *my.ExistsSubqueryExpr:
		return negateIf(e.Not, &ast.Subquery{Pos: pos, Query: l.query(e.Sel), Exists: true})
	case *my.CaseExpr:
		arm := func(w *my.WhenClause) ast.When {
			return ast.When{Pos: pos, Condition: l.expr(w.Expr), Result: l.expr(w.Result)}
		}
		return &ast.Case{Pos: pos, Arg: l.expr(e.Value), Whens: each(e.WhenClauses, arm), Else: l.expr(e.ElseClause)}
	case *my.RowExpr:
		return &ast.Row{Pos: pos, Args: l.exprs(e.Values)}
	case *my.FuncCallExpr:
		return l.function(e, pos)
	case *my.FuncCastExpr:
		return l.cast(e)
	case *my.AggregateFuncExpr:
		return l.aggregate(e, pos)
	case *my.WindowFuncExpr:
		return l.windowCall(e, pos)
	case *my.DefaultExpr:
		refuse(e.Name != nil, "DEFAULT(column)")
		return &ast.Default{Pos: pos}
	case *my.ValuesExpr:
		refuse(!l.upserting, "VALUES() outside ON DUPLICATE KEY UPDATE")
		return &ast.Column{Pos: pos, Table: "excluded", Name: columnName(e.Column.Name)}
	case *my.SetCollationExpr:
		refuse(!isBinaryCollation(e.Collate), `collation "`+e.Collate+`"`)
		return l.expr(e.Expr)
	case *my.VariableExpr:
		return variable(e)
	case *my.MatchAgainst:
		panic(unsupported("MATCH AGAINST"))
	}
	panic(unsupported("an expression of the kind %s", kindOf(node)))
}

// kindOf names a node of the grammar's tree.
func kindOf(node my.Node) string {
	name := strings.TrimPrefix(fmt.Sprintf("%T", node), "*ast.")
	return strings.TrimSuffix(strings.TrimSuffix(name, "Expr"), "Stmt")
}

func isBinaryCollation(name string) bool {
	name = strings.ToLower(name)
	return name == charset.CollationBin || strings.HasSuffix(name, "_bin")
}

func bytesLiteral(s string) ast.Expr {
	return typed(text(`\x`+hex.EncodeToString([]byte(s))), types.Of(types.Bytea))
}

func literal(e *driver.ValueExpr, pos ast.Pos) ast.Expr {
	switch v := e.GetValue().(type) {
	case nil:
		return &ast.Literal{Pos: pos, Kind: ast.NullLiteral}
	case int64:
		return &ast.Literal{Pos: pos, Kind: ast.IntegerLiteral, Integer: v}
	case uint64:
		if v <= math.MaxInt64 {
			return &ast.Literal{Pos: pos, Kind: ast.IntegerLiteral, Integer: int64(v)}
		}
		return &ast.Literal{Pos: pos, Kind: ast.DecimalLiteral, Text: strconv.FormatUint(v, 10)}
	case *driver.MyDecimal:
		return &ast.Literal{Pos: pos, Kind: ast.DecimalLiteral, Text: v.String()}
	case float64:
		return typed(text(strconv.FormatFloat(v, 'g', -1, 64)), types.Of(types.Float8))
	case driver.BinaryLiteral:
		return call(pos, "bits", bytesLiteral(string(v)))
	case string:
		if e.Type.GetCharset() == charset.CharsetBin || types.CheckUTF8(v) != nil {
			return bytesLiteral(v)
		}
		return &ast.Literal{Pos: pos, Kind: ast.StringLiteral, Text: v}
	}
	panic(unsupported("this kind of literal"))
}

var (
	operators = map[opcode.Op]string{
		opcode.EQ: "=", opcode.NE: "<>", opcode.LT: "<", opcode.LE: "<=", opcode.GT: ">", opcode.GE: ">=", opcode.NullEQ: ast.IsNotDistinct,
		opcode.Plus: "+", opcode.Minus: "-", opcode.Mul: "*",
	}
	operatorFunctions = map[opcode.Op]string{
		opcode.Div: "divide", opcode.IntDiv: "div", opcode.Mod: "mod",
		opcode.And: "bitand", opcode.Or: "bitor", opcode.Xor: "bitxor", opcode.LeftShift: "shift_left", opcode.RightShift: "shift_right",
	}
)

func (l *lowerer) binary(e *my.BinaryOperationExpr, pos ast.Pos) ast.Expr {
	switch {
	case e.Op == opcode.LogicAnd || e.Op == opcode.LogicOr:
		// A long chain becomes one flat list.
		operands := []my.ExprNode{e.R}
		for left, ok := e.L.(*my.BinaryOperationExpr); ok && left.Op == e.Op; left, ok = e.L.(*my.BinaryOperationExpr) {
			e, operands = left, append(operands, left.R)
		}
		operands = append(operands, e.L)
		slices.Reverse(operands)
		return &ast.Connective{Pos: pos, Or: e.Op == opcode.LogicOr, Args: l.exprs(operands)}
	case e.Op == opcode.LogicXor:
		return &ast.Operator{Pos: pos, Name: "<>", Left: l.condition(e.L), Right: l.condition(e.R)}
	case operators[e.Op] != "":
		return &ast.Operator{Pos: pos, Name: operators[e.Op], Left: l.expr(e.L), Right: l.expr(e.R)}
	}
	return call(pos, operatorFunctions[e.Op], l.expr(e.L), l.expr(e.R))
}

func (l *lowerer) unary(e *my.UnaryOperationExpr, pos ast.Pos) ast.Expr {
	arg := l.expr(e.V)
	switch e.Op {
	case opcode.Plus:
		return arg
	case opcode.BitNeg:
		return call(pos, "bitnot", arg)
	case opcode.Not, opcode.Not2:
		return negateIf(true, arg)
	}
	switch n, _ := arg.(*ast.Literal); {
	case n != nil && n.Kind == ast.IntegerLiteral:
		return &ast.Literal{Pos: pos, Kind: n.Kind, Integer: -n.Integer}
	case n != nil && n.Kind == ast.DecimalLiteral && n.Text[0] != '-':
		return &ast.Literal{Pos: pos, Kind: n.Kind, Text: "-" + n.Text}
	}
	return &ast.Operator{Pos: pos, Name: "-", Left: integer(0), Right: arg}
}

func (l *lowerer) like(e *my.PatternLikeOrIlikeExpr, subject ast.Expr) ast.Expr {
	name, pattern := "~~*", asText(l.expr(e.Pattern))
	if e.IsLike {
		name = "~~"
	}
	if e.Escape != '\\' {
		pattern = &ast.Call{Name: "like_escape", Args: []ast.Expr{pattern, text(string(rune(e.Escape)))}}
	}
	return negateIf(e.Not, &ast.Operator{Pos: subject.Position(), Name: name, Left: asText(subject), Right: pattern})
}
