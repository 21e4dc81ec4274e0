package parse

import (
	"fmt"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"ankerdb/sql/ast"
	"ankerdb/types"
)

func (l *lowerer) exprs(nodes []*pg.Node) []ast.Expr { return each(nodes, l.expr) }

// expr lowers an expression, or nil to nil.
func (l *lowerer) expr(node *pg.Node) ast.Expr {
	switch n := node.GetNode().(type) {
	case nil:
		return nil
	case *pg.Node_AConst:
		return l.literal(n.AConst)
	case *pg.Node_ParamRef:
		return &ast.Param{Pos: l.pos(n.ParamRef.Location), Number: int(n.ParamRef.Number)}
	case *pg.Node_ColumnRef:
		return l.column(n.ColumnRef)
	case *pg.Node_SetToDefault:
		return &ast.Default{Pos: l.pos(n.SetToDefault.Location)}
	case *pg.Node_AExpr:
		return l.operator(n.AExpr)
	case *pg.Node_BoolExpr:
		return l.connective(n.BoolExpr)
	case *pg.Node_NullTest:
		negated := n.NullTest.Nulltesttype == pg.NullTestType_IS_NOT_NULL
		return &ast.Test{Pos: l.pos(n.NullTest.Location), Kind: ast.IsNull, Negated: negated, Arg: l.expr(n.NullTest.Arg)}
	case *pg.Node_BooleanTest:
		test := booleanTests[n.BooleanTest.Booltesttype]
		test.Pos, test.Arg = l.pos(n.BooleanTest.Location), l.expr(n.BooleanTest.Arg)
		return &test
	case *pg.Node_SubLink:
		return l.subquery(n.SubLink)
	case *pg.Node_FuncCall:
		return l.call(n.FuncCall)
	case *pg.Node_MinMaxExpr:
		return &ast.Call{Pos: l.pos(n.MinMaxExpr.Location), Name: minMaxName(n.MinMaxExpr), Args: l.exprs(n.MinMaxExpr.Args)}
	case *pg.Node_SqlvalueFunction:
		return l.valueFunction(n.SqlvalueFunction)
	case *pg.Node_TypeCast:
		return l.cast(n.TypeCast)
	case *pg.Node_CollateClause:
		l.checkCollation(n.CollateClause)
		name := n.CollateClause.Collname
		return &ast.Collate{Pos: l.pos(n.CollateClause.Location), Name: stringOf(name[len(name)-1]), Arg: l.expr(n.CollateClause.Arg)}
	case *pg.Node_CaseExpr:
		c := n.CaseExpr
		return &ast.Case{Pos: l.pos(c.Location), Arg: l.expr(c.Arg), Whens: each(c.Args, l.when), Else: l.expr(c.Defresult)}
	case *pg.Node_CoalesceExpr:
		return &ast.Coalesce{Pos: l.pos(n.CoalesceExpr.Location), Args: l.exprs(n.CoalesceExpr.Args)}
	case *pg.Node_RowExpr:
		return &ast.Row{Pos: l.pos(n.RowExpr.Location), Args: l.exprs(n.RowExpr.Args)}
	case *pg.Node_AArrayExpr:
		return &ast.Array{Pos: l.pos(n.AArrayExpr.Location), Elements: l.exprs(n.AArrayExpr.Elements)}
	case *pg.Node_AIndirection:
		return l.indirection(l.expr(n.AIndirection.Arg), n.AIndirection.Indirection)
	case *pg.Node_GroupingFunc:
		return &ast.Grouping{Pos: l.pos(n.GroupingFunc.Location), Args: l.exprs(n.GroupingFunc.Args)}
	case *pg.Node_GroupingSet:
		return &ast.GroupingSet{Pos: l.pos(n.GroupingSet.Location), Kind: groupingKinds[n.GroupingSet.Kind], Items: l.exprs(n.GroupingSet.Content)}
	}
	panic(l.unsupported(nowhere, featureOf(node)))
}

// features names the grammar's nodes that have no counterpart, by the start of their type's name.
var features = [][2]string{
	{"CurrentOfExpr", "WHERE CURRENT OF"},
	{"RangeTableFunc", "XMLTABLE"},
	{"ExecuteStmt", "EXECUTE"},
	{"Merge", "merge_action"},
	{"Json", "SQL/JSON"},
	{"Xml", "XML"},
}

func featureOf(node *pg.Node) string {
	_, name, _ := strings.Cut(fmt.Sprintf("%T", node.GetNode()), "Node_")
	for _, feature := range features {
		if strings.HasPrefix(name, feature[0]) {
			return feature[1]
		}
	}
	return "the construct " + name
}

var groupingKinds = map[pg.GroupingSetKind]ast.GroupingKind{
	pg.GroupingSetKind_GROUPING_SET_CUBE: ast.Cube,
	pg.GroupingSetKind_GROUPING_SET_SETS: ast.Sets,
}

// indirection applies subscripts and field selections. Subscripts in a row belong together.
func (l *lowerer) indirection(arg ast.Expr, steps []*pg.Node) ast.Expr {
	var open *ast.Subscript
	for _, step := range steps {
		if step.GetAIndices() == nil {
			arg, open = &ast.Field{Pos: arg.Position(), Arg: arg, Name: stringOf(step)}, nil
			continue
		}
		if open == nil {
			open = &ast.Subscript{Pos: arg.Position(), Arg: arg}
		}
		arg, open.Indexes = open, append(open.Indexes, l.index(step))
	}
	return arg
}

func (l *lowerer) index(node *pg.Node) ast.Index {
	i := node.GetAIndices()
	l.refuse(i == nil, "assignment to a field")
	return ast.Index{Slice: i.IsSlice, Lower: l.expr(i.Lidx), Upper: l.expr(i.Uidx)}
}

var booleanTests = map[pg.BoolTestType]ast.Test{
	pg.BoolTestType_IS_TRUE:        {Kind: ast.IsTrue},
	pg.BoolTestType_IS_NOT_TRUE:    {Kind: ast.IsTrue, Negated: true},
	pg.BoolTestType_IS_FALSE:       {Kind: ast.IsFalse},
	pg.BoolTestType_IS_NOT_FALSE:   {Kind: ast.IsFalse, Negated: true},
	pg.BoolTestType_IS_UNKNOWN:     {Kind: ast.IsUnknown},
	pg.BoolTestType_IS_NOT_UNKNOWN: {Kind: ast.IsUnknown, Negated: true},
}

func (l *lowerer) literal(c *pg.A_Const) *ast.Literal {
	literal := &ast.Literal{Pos: l.pos(c.Location)}
	switch v := c.Val.(type) {
	case *pg.A_Const_Ival:
		literal.Kind, literal.Integer = ast.IntegerLiteral, int64(v.Ival.GetIval())
	case *pg.A_Const_Fval:
		if integer, err := strconv.ParseInt(v.Fval.Fval, 10, 64); err == nil {
			literal.Kind, literal.Integer = ast.IntegerLiteral, integer
		} else {
			literal.Kind, literal.Text = ast.DecimalLiteral, v.Fval.Fval
		}
	case *pg.A_Const_Boolval:
		literal.Kind, literal.Integer = ast.BoolLiteral, types.NewBool(v.Boolval.GetBoolval()).Word
	case *pg.A_Const_Sval:
		literal.Kind, literal.Text = ast.StringLiteral, v.Sval.GetSval()
	case *pg.A_Const_Bsval:
		panic(l.unsupported(c.Location, "a bit string"))
	}
	return literal
}

func (l *lowerer) column(c *pg.ColumnRef) ast.Expr {
	fields, schema, table := c.Fields, "", ""
	l.refuse(len(fields) > 3, "a name qualified by a database")
	if len(fields) == 3 {
		schema, fields = stringOf(fields[0]), fields[1:]
	}
	if len(fields) == 2 {
		table, fields = stringOf(fields[0]), fields[1:]
	}
	if fields[0].GetAStar() != nil {
		return &ast.Star{Pos: l.pos(c.Location), Table: table}
	}
	return &ast.Column{Pos: l.pos(c.Location), Schema: schema, Table: table, Name: stringOf(fields[0])}
}

func negateIf(negated bool, e ast.Expr) ast.Expr {
	if negated {
		return &ast.Not{Pos: e.Position(), Arg: e}
	}
	return e
}

func (l *lowerer) operator(e *pg.A_Expr) ast.Expr {
	pos, name, left := l.pos(e.Location), l.builtinName(e.Name, e.Location), l.expr(e.Lexpr)
	switch e.Kind {
	case pg.A_Expr_Kind_AEXPR_OP_ANY, pg.A_Expr_Kind_AEXPR_OP_ALL:
		return &ast.Quantified{Pos: pos, Left: left, Operator: name, All: e.Kind == pg.A_Expr_Kind_AEXPR_OP_ALL, Array: l.expr(e.Rexpr)}
	case pg.A_Expr_Kind_AEXPR_DISTINCT, pg.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		same := &ast.Operator{Pos: pos, Name: ast.IsNotDistinct, Left: left, Right: l.expr(e.Rexpr)}
		return negateIf(e.Kind == pg.A_Expr_Kind_AEXPR_DISTINCT, same)
	case pg.A_Expr_Kind_AEXPR_NULLIF:
		return &ast.NullIf{Pos: pos, Left: left, Right: l.expr(e.Rexpr)}
	case pg.A_Expr_Kind_AEXPR_IN:
		return negateIf(name != "=", &ast.In{Pos: pos, Arg: left, List: l.exprs(e.Rexpr.GetList().GetItems())})
	case pg.A_Expr_Kind_AEXPR_BETWEEN, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN,
		pg.A_Expr_Kind_AEXPR_BETWEEN_SYM, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM:
		bounds := l.exprs(e.Rexpr.GetList().GetItems())
		between := &ast.Between{Pos: pos, Arg: left, Low: bounds[0], High: bounds[1], Symmetric: strings.HasSuffix(name, "SYMMETRIC")}
		return negateIf(strings.HasPrefix(name, "NOT"), between)
	}
	return &ast.Operator{Pos: pos, Name: name, Left: left, Right: l.expr(e.Rexpr)}
}

func (l *lowerer) connective(e *pg.BoolExpr) ast.Expr {
	if e.Boolop == pg.BoolExprType_NOT_EXPR {
		return &ast.Not{Pos: l.pos(e.Location), Arg: l.expr(e.Args[0])}
	}
	return &ast.Connective{Pos: l.pos(e.Location), Or: e.Boolop == pg.BoolExprType_OR_EXPR, Args: l.exprs(e.Args)}
}

func (l *lowerer) subquery(link *pg.SubLink) ast.Expr {
	pos, query := l.pos(link.Location), l.query(link.Subselect.GetSelectStmt())
	switch link.SubLinkType {
	case pg.SubLinkType_EXISTS_SUBLINK, pg.SubLinkType_EXPR_SUBLINK:
		return &ast.Subquery{Pos: pos, Query: query, Exists: link.SubLinkType == pg.SubLinkType_EXISTS_SUBLINK}
	case pg.SubLinkType_ANY_SUBLINK, pg.SubLinkType_ALL_SUBLINK:
		q := &ast.Quantified{Pos: pos, Left: l.expr(link.Testexpr), Operator: "=", Query: query}
		q.All = link.SubLinkType == pg.SubLinkType_ALL_SUBLINK
		if len(link.OperName) > 0 {
			q.Operator = l.builtinName(link.OperName, link.Location)
		}
		return q
	}
	return &ast.Subquery{Pos: pos, Query: query, Array: true}
}

func (l *lowerer) call(c *pg.FuncCall) *ast.Call {
	call := &ast.Call{
		Pos: l.pos(c.Location), Name: l.builtinName(c.Funcname, c.Location), Star: c.AggStar, Distinct: c.AggDistinct, Variadic: c.FuncVariadic,
		Filter: l.expr(c.AggFilter), OrderBy: each(c.AggOrder, l.sortKey), WithinGroup: c.AggWithinGroup,
	}
	for i, arg := range c.Args {
		if named := arg.GetNamedArgExpr(); named != nil {
			if call.ArgNames == nil {
				call.ArgNames = make([]string, len(c.Args))
			}
			call.ArgNames[i], arg = named.Name, named.Arg
		}
		call.Args = append(call.Args, l.expr(arg))
	}
	if c.Over != nil {
		call.Over = &ast.Window{Pos: l.pos(c.Over.Location), Base: c.Over.Name, Bare: true}
		if c.Over.Name == "" {
			call.Over = l.window(c.Over)
		}
	}
	return call
}

// roundedValues gives the types of the value functions that take a precision.
var roundedValues = map[pg.SQLValueFunctionOp]types.ID{
	pg.SQLValueFunctionOp_SVFOP_CURRENT_TIMESTAMP_N: types.TimestampTZ,
	pg.SQLValueFunctionOp_SVFOP_LOCALTIMESTAMP_N:    types.Timestamp,
	pg.SQLValueFunctionOp_SVFOP_CURRENT_TIME_N:      types.TimeTZ,
	pg.SQLValueFunctionOp_SVFOP_LOCALTIME_N:         types.Time,
}

func (l *lowerer) valueFunction(f *pg.SQLValueFunction) ast.Expr {
	call := &ast.Call{Pos: l.pos(f.Location), Name: valueFunctions[f.Op].function}
	id, rounded := roundedValues[f.Op]
	if !rounded {
		return call
	}
	t, err := types.Named(id.Name(), []int32{f.Typmod})
	if err != nil {
		panic(l.reject(f.Location, err))
	}
	return &ast.Cast{Pos: call.Pos, Arg: call, Type: ast.TypeName{Builtin: t}}
}

func (l *lowerer) when(node *pg.Node) ast.When {
	w := node.GetCaseWhen()
	return ast.When{Pos: l.pos(w.Location), Condition: l.expr(w.Expr), Result: l.expr(w.Result)}
}
