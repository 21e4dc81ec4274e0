package parse

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"ankerdb/catalog"
	"ankerdb/sqlstate"
)

const systemSchema = "pg_catalog"

// inPublic reports whether a schema's name, which may be empty, stands for the schema that holds every relation.
func (l *lowerer) inPublic(schema string, location int32) bool {
	if schema == systemSchema || schema == "information_schema" || schema == "pg_temp" {
		panic(l.unsupported(location, "schema "+schema))
	}
	return schema == "" || schema == catalog.Schema
}

func (l *lowerer) noSuchSchema(schema string, location int32) rejection {
	return l.errorf(location, sqlstate.InvalidSchemaName, `schema "%s" does not exist`, schema)
}

// relation lowers the name of a relation in DDL.
func (l *lowerer) relation(r *pg.RangeVar) string {
	l.refuse(r.Catalogname != "", "a name qualified by a database")
	l.refuse(r.Relpersistence == "t", "TEMPORARY")
	l.refuse(r.Relpersistence == "u", "UNLOGGED")
	if !l.inPublic(r.Schemaname, r.Location) {
		panic(l.noSuchSchema(r.Schemaname, r.Location))
	}
	return r.Relname
}

// builtinName lowers the name of a function, an operator, a type or a collation.
func (l *lowerer) builtinName(parts []*pg.Node, location int32) string {
	l.refuse(len(parts) > 2, "a name qualified by a database")
	name := stringOf(parts[len(parts)-1])
	if schema := stringOf(parts[0]); len(parts) == 2 && schema != systemSchema {
		if !l.inPublic(schema, location) {
			panic(l.noSuchSchema(schema, location))
		}
		panic(l.unsupported(location, "user-defined object "+schema+"."+name))
	}
	return name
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
	pg.SQLValueFunctionOp_SVFOP_CURRENT_TIMESTAMP:   {"now", "current_timestamp"},
	pg.SQLValueFunctionOp_SVFOP_CURRENT_TIMESTAMP_N: {"now", "current_timestamp"},
	pg.SQLValueFunctionOp_SVFOP_LOCALTIMESTAMP:      {"localtimestamp", "localtimestamp"},
	pg.SQLValueFunctionOp_SVFOP_LOCALTIMESTAMP_N:    {"localtimestamp", "localtimestamp"},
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
		name = last(n.ColumnRef.Fields)
		return name, name != ""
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

func minMaxName(e *pg.MinMaxExpr) string {
	return strings.ToLower(strings.TrimPrefix(e.Op.String(), "IS_"))
}

func subqueryName(link *pg.SubLink) (name string, firm bool) {
	if link.SubLinkType == pg.SubLinkType_EXISTS_SUBLINK {
		return "exists", true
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
	name = targetName(first.TargetList[0].GetResTarget())
	return name, name != ""
}

func targetName(target *pg.ResTarget) string {
	if target.Name != "" {
		return target.Name
	}
	name, _ := columnName(target.Val)
	return name
}
