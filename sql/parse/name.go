package parse

import (
	"cmp"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

func (l *lowerer) qualified(parts []string, location int32) ast.Name {
	l.refuse(len(parts) > 2, "a name qualified by a database")
	name := ast.Name{Pos: l.pos(location), Name: parts[len(parts)-1]}
	if len(parts) == 2 {
		name.Schema = parts[0]
	}
	return name
}

// relation lowers the name of a relation. UNLOGGED asks for less than every table gives, and ONLY changes nothing.
func (l *lowerer) relation(r *pg.RangeVar) ast.Name {
	l.refuse(r.Catalogname != "", "a name qualified by a database")
	name := ast.Name{Pos: l.pos(r.Location), Schema: r.Schemaname, Name: r.Relname}
	if r.Relpersistence == "t" {
		if name.Schema != "" && name.Schema != ast.TemporarySchema {
			panic(l.errorf(r.Location, sqlstate.InvalidTableDefinition, "cannot create temporary relation in non-temporary schema"))
		}
		name.Schema = ast.TemporarySchema
	}
	return name
}

func (l *lowerer) relationNode(node *pg.Node) ast.Name { return l.relation(node.GetRangeVar()) }

// builtinName lowers the name of a function, an operator or a collation.
func (l *lowerer) builtinName(parts []*pg.Node, location int32) string {
	name := l.qualified(stringsOf(parts), location)
	if name.Schema != "" && name.Schema != catalog.SystemSchema && name.Schema != catalog.InformationSchema {
		panic(l.unsupported(location, "user-defined object "+name.String()))
	}
	return name.Name
}

// checkCollation accepts the names of the collation that orders by code point.
func (l *lowerer) checkCollation(c *pg.CollateClause) {
	name := l.builtinName(c.Collname, c.Location)
	if !slices.Contains([]string{"default", "C", "POSIX", "ucs_basic", "C.utf8"}, name) {
		panic(l.unsupported(c.Location, `collation "`+name+`"`))
	}
}

// valueFunctions maps the keywords that act as functions to the function's name and the result column's.
var valueFunctions = map[pg.SQLValueFunctionOp]struct{ function, column string }{
	pg.SQLValueFunctionOp_SVFOP_CURRENT_DATE:        {"current_date", "current_date"},
	pg.SQLValueFunctionOp_SVFOP_CURRENT_TIMESTAMP:   {"current_timestamp", "current_timestamp"},
	pg.SQLValueFunctionOp_SVFOP_CURRENT_TIMESTAMP_N: {"now", "current_timestamp"},
	pg.SQLValueFunctionOp_SVFOP_LOCALTIMESTAMP:      {"localtimestamp", "localtimestamp"},
	pg.SQLValueFunctionOp_SVFOP_LOCALTIMESTAMP_N:    {"localtimestamp", "localtimestamp"},
	pg.SQLValueFunctionOp_SVFOP_CURRENT_TIME:        {"current_time", "current_time"},
	pg.SQLValueFunctionOp_SVFOP_CURRENT_TIME_N:      {"current_time", "current_time"},
	pg.SQLValueFunctionOp_SVFOP_LOCALTIME:           {"localtime", "localtime"},
	pg.SQLValueFunctionOp_SVFOP_LOCALTIME_N:         {"localtime", "localtime"},
	pg.SQLValueFunctionOp_SVFOP_CURRENT_ROLE:        {"current_user", "current_role"},
	pg.SQLValueFunctionOp_SVFOP_CURRENT_USER:        {"current_user", "current_user"},
	pg.SQLValueFunctionOp_SVFOP_USER:                {"current_user", "user"},
	pg.SQLValueFunctionOp_SVFOP_SESSION_USER:        {"session_user", "session_user"},
	pg.SQLValueFunctionOp_SVFOP_CURRENT_CATALOG:     {"current_database", "current_catalog"},
	pg.SQLValueFunctionOp_SVFOP_CURRENT_SCHEMA:      {"current_schema", "current_schema"},
}

const anonymousColumn = "?column?"

// columnName gives the name of a result column that has no alias. A name that is not firm yields to
// that of a cast or CASE around it. The name is empty where a star decides it.
func columnName(node *pg.Node) (name string, firm bool) {
	last := func(parts []*pg.Node) string { return stringOf(parts[len(parts)-1]) }
	within := func(inner *pg.Node, fallback string) (string, bool) {
		if name, firm := columnName(inner); firm {
			return name, true
		}
		return fallback, false
	}
	switch n := node.GetNode().(type) {
	case *pg.Node_ColumnRef:
		return lastName(n.ColumnRef.Fields)
	case *pg.Node_AIndirection:
		if name, firm := lastName(n.AIndirection.Indirection); firm {
			return name, true
		}
		return columnName(n.AIndirection.Arg)
	case *pg.Node_AArrayExpr:
		return "array", true
	case *pg.Node_RowExpr:
		return "row", true
	case *pg.Node_GroupingFunc:
		return "grouping", true
	case *pg.Node_FuncCall:
		return last(n.FuncCall.Funcname), true
	case *pg.Node_TypeCast:
		return within(n.TypeCast.Arg, last(n.TypeCast.TypeName.Names))
	case *pg.Node_CaseExpr:
		return within(n.CaseExpr.Defresult, "case")
	case *pg.Node_CollateClause:
		return columnName(n.CollateClause.Arg)
	case *pg.Node_CoalesceExpr:
		return "coalesce", true
	case *pg.Node_MinMaxExpr:
		return minMaxName(n.MinMaxExpr), true
	case *pg.Node_SqlvalueFunction:
		return valueFunctions[n.SqlvalueFunction.Op].column, true
	case *pg.Node_AExpr:
		if n.AExpr.Kind == pg.A_Expr_Kind_AEXPR_NULLIF {
			return "nullif", true
		}
	case *pg.Node_SubLink:
		return subqueryName(n.SubLink)
	}
	return anonymousColumn, false
}

func lastName(parts []*pg.Node) (name string, found bool) {
	for _, part := range parts {
		name = cmp.Or(stringOf(part), name)
	}
	return name, name != ""
}

func minMaxName(e *pg.MinMaxExpr) string {
	return strings.ToLower(strings.TrimPrefix(e.Op.String(), "IS_"))
}

func subqueryName(link *pg.SubLink) (name string, firm bool) {
	if link.SubLinkType == pg.SubLinkType_EXISTS_SUBLINK {
		return "exists", true
	}
	if link.SubLinkType == pg.SubLinkType_ARRAY_SUBLINK {
		return "array", true
	}
	if link.SubLinkType != pg.SubLinkType_EXPR_SUBLINK {
		return anonymousColumn, false
	}
	first := link.Subselect.GetSelectStmt()
	for first.Larg != nil {
		first = first.Larg
	}
	if len(first.TargetList) == 0 {
		return "column1", true
	}
	target := first.TargetList[0].GetResTarget()
	if fields := target.Val.GetColumnRef().GetFields(); len(fields) > 0 && fields[len(fields)-1].GetAStar() != nil {
		return "", false
	}
	name = targetName(target)
	return name, name != ""
}

func targetName(target *pg.ResTarget) string {
	if target.Name != "" {
		return target.Name
	}
	name, _ := columnName(target.Val)
	return name
}
