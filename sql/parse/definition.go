package parse

import (
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

func (l *lowerer) definition(node *pg.Node) ast.Statement {
	if statement := l.accessStatement(node); statement != nil {
		return statement
	}
	if statement := l.subscriptionStatement(node); statement != nil {
		return statement
	}
	switch n := node.GetNode().(type) {
	case *pg.Node_CreateStmt:
		return l.createTable(n.CreateStmt)
	case *pg.Node_CreateTableAsStmt:
		s := n.CreateTableAsStmt
		l.refuse(s.Objtype != pg.ObjectType_OBJECT_TABLE, "CREATE MATERIALIZED VIEW")
		if query := s.Query.GetSelectStmt(); query != nil {
			return l.createTableAs(s.Into, l.query(query), s.IfNotExists)
		}
		return l.createTableAs(s.Into, l.statement(s.Query), s.IfNotExists)
	case *pg.Node_AlterTableStmt:
		return l.alterTable(n.AlterTableStmt)
	case *pg.Node_ViewStmt:
		return l.createView(n.ViewStmt)
	case *pg.Node_IndexStmt:
		return l.createIndex(n.IndexStmt)
	case *pg.Node_CreateSeqStmt:
		s := n.CreateSeqStmt
		return &ast.CreateSequence{Name: l.relation(s.Sequence), IfNotExists: s.IfNotExists, Options: l.sequenceOptions(s.Options)}
	case *pg.Node_AlterSeqStmt:
		s := n.AlterSeqStmt
		return &ast.AlterSequence{Name: l.relation(s.Sequence), IfExists: s.MissingOk, Options: l.sequenceOptions(s.Options)}
	case *pg.Node_CreateSchemaStmt:
		s := n.CreateSchemaStmt
		l.refuse(len(s.SchemaElts) > 0, "CREATE SCHEMA with objects in it")
		return &ast.CreateSchema{Name: s.Schemaname, Owner: roleName(s.Authrole), IfNotExists: s.IfNotExists}
	case *pg.Node_CreateEnumStmt:
		return &ast.CreateEnum{Name: l.qualified(stringsOf(n.CreateEnumStmt.TypeName), nowhere), Labels: stringsOf(n.CreateEnumStmt.Vals)}
	case *pg.Node_AlterEnumStmt:
		s := n.AlterEnumStmt
		return &ast.AlterEnum{
			Name: l.qualified(stringsOf(s.TypeName), nowhere), Label: s.NewVal, Old: s.OldVal, Rename: s.OldVal != "",
			Neighbor: s.NewValNeighbor, After: s.NewValIsAfter, IfNotExists: s.SkipIfNewValExists,
		}
	case *pg.Node_DropStmt:
		s := n.DropStmt
		names := each(s.Objects, func(node *pg.Node) ast.Name { return l.object(s.RemoveType, nil, node).Name })
		return &ast.Drop{Kind: l.kind(s.RemoveType), Names: names, IfExists: s.MissingOk, Cascade: s.Behavior == pg.DropBehavior_DROP_CASCADE}
	case *pg.Node_TruncateStmt:
		s := n.TruncateStmt
		return &ast.Truncate{Names: each(s.Relations, l.relationNode), Cascade: s.Behavior == pg.DropBehavior_DROP_CASCADE, RestartIdentity: s.RestartSeqs}
	case *pg.Node_RenameStmt:
		return l.rename(n.RenameStmt)
	case *pg.Node_AlterObjectSchemaStmt:
		s := n.AlterObjectSchemaStmt
		return &ast.Rename{Command: l.commandName(), Object: l.object(s.ObjectType, s.Relation, s.Object), To: s.Newschema, ToSchema: true, IfExists: s.MissingOk}
	case *pg.Node_AlterOwnerStmt:
		s := n.AlterOwnerStmt
		return &ast.SetOwner{Command: l.commandName(), Object: l.object(s.ObjectType, s.Relation, s.Object), Role: roleName(s.Newowner)}
	case *pg.Node_CommentStmt:
		return &ast.Comment{Object: l.object(n.CommentStmt.Objtype, nil, n.CommentStmt.Object), Text: n.CommentStmt.Comment}
	case *pg.Node_CreatedbStmt:
		return l.createDatabase(n.CreatedbStmt)
	case *pg.Node_DropdbStmt:
		return &ast.DropDatabase{Name: n.DropdbStmt.Dbname, IfExists: n.DropdbStmt.MissingOk, Force: len(n.DropdbStmt.Options) > 0}
	}
	panic(l.unsupported(nowhere, l.commandName()))
}

var objectKinds = map[pg.ObjectType]ast.Kind{
	pg.ObjectType_OBJECT_TABLE: ast.TableKind, pg.ObjectType_OBJECT_VIEW: ast.ViewKind, pg.ObjectType_OBJECT_SEQUENCE: ast.SequenceKind,
	pg.ObjectType_OBJECT_INDEX: ast.IndexKind, pg.ObjectType_OBJECT_TYPE: ast.TypeKind, pg.ObjectType_OBJECT_SCHEMA: ast.SchemaKind,
	pg.ObjectType_OBJECT_COLUMN: ast.ColumnKind, pg.ObjectType_OBJECT_TABCONSTRAINT: ast.ConstraintKind,
}

func (l *lowerer) kind(t pg.ObjectType) ast.Kind {
	kind, ok := objectKinds[t]
	if command := l.commandName(); !ok && command == "COMMENT" {
		panic(l.unsupported(nowhere, "COMMENT ON "+strings.TrimPrefix(t.String(), "OBJECT_")))
	} else if !ok {
		panic(l.unsupported(nowhere, command))
	}
	return kind
}

// object lowers a name that the grammar gives as a relation, or else as a string, a list or a type.
func (l *lowerer) object(t pg.ObjectType, relation *pg.RangeVar, node *pg.Node) ast.Object {
	object := ast.Object{Kind: l.kind(t)}
	if relation != nil {
		object.Name = l.relation(relation)
		return object
	}
	parts := stringsOf(append(node.GetList().GetItems(), node.GetTypeName().GetNames()...))
	if parts == nil {
		parts = []string{stringOf(node)}
	}
	if object.Kind == ast.ColumnKind || object.Kind == ast.ConstraintKind {
		if len(parts) < 2 {
			panic(l.errorf(nowhere, sqlstate.SyntaxError, "column name must be qualified"))
		}
		parts, object.Part = parts[:len(parts)-1], parts[len(parts)-1]
	}
	object.Name = l.qualified(parts, nowhere)
	return object
}

func (l *lowerer) rename(s *pg.RenameStmt) *ast.Rename {
	rename := &ast.Rename{Command: l.commandName(), Object: l.object(s.RenameType, s.Relation, s.Object), To: s.Newname, IfExists: s.MissingOk}
	if rename.Object.Kind == ast.SchemaKind {
		rename.Object.Name.Name = s.Subname
	} else {
		rename.Object.Part = s.Subname
	}
	return rename
}

func (l *lowerer) createView(s *pg.ViewStmt) *ast.CreateView {
	l.refuse(len(s.Options) > 0, "an option on a view")
	l.refuse(s.WithCheckOption > pg.ViewCheckOption_NO_CHECK_OPTION, "WITH CHECK OPTION")
	l.refuse(strings.HasSuffix(l.commandName(), "RECURSIVE"), "CREATE RECURSIVE VIEW")
	l.query(s.Query.GetSelectStmt())
	text := l.lexerAt(l.start)
	text.skipPast("as")
	return &ast.CreateView{Name: l.relation(s.View), Replace: s.Replace, Columns: stringsOf(s.Aliases), Text: text.excerpt("")}
}

// plainOperatorClasses order strings by their bytes, as every index does.
var plainOperatorClasses = []string{"text_ops", "varchar_ops", "bpchar_ops", "text_pattern_ops", "varchar_pattern_ops", "bpchar_pattern_ops"}

func (l *lowerer) createIndex(s *pg.IndexStmt) *ast.CreateIndex {
	l.refuse(s.AccessMethod != "btree", "index method "+s.AccessMethod)
	l.checkStorage(s.Options, s.TableSpace, "")
	index := &ast.CreateIndex{
		Name: s.Idxname, Table: l.relation(s.Relation), Unique: s.Unique, IfNotExists: s.IfNotExists, Concurrently: s.Concurrent,
		NullsNotDistinct: s.NullsNotDistinct,
		Include:          each(s.IndexIncludingParams, func(node *pg.Node) string { return node.GetIndexElem().Name }),
	}
	text := l.lexerAt(l.start)
	text.skipPastSymbol('(')
	for _, node := range s.IndexParams {
		index.Columns = append(index.Columns, l.indexColumn(node.GetIndexElem(), text.excerpt(",")))
	}
	if l.expr(s.WhereClause) != nil {
		text.skipPast("where")
		index.Where = text.excerpt("")
	}
	return index
}

func (l *lowerer) indexColumn(e *pg.IndexElem, sql string) ast.IndexColumn {
	if len(e.Collation) > 0 {
		l.checkCollation(&pg.CollateClause{Collname: e.Collation, Location: nowhere})
	}
	if len(e.Opclass) > 0 {
		class := l.builtinName(e.Opclass, nowhere)
		l.refuse(!slices.Contains(plainOperatorClasses, class), "operator class "+class)
	}
	c := ast.IndexColumn{Name: e.Name, Descending: e.Ordering == pg.SortByDir_SORTBY_DESC}
	c.NullsFirst = nullsFirst(e.NullsOrdering, c.Descending)
	if l.expr(e.Expr) != nil {
		// The expression ends with its first pair of brackets, whether it is a call or in parentheses.
		text := lexer{sql: sql}
		text.skipPastSymbol('(')
		text.excerpt("")
		c.Expr = sql[:text.offset]
		var firm bool
		if c.Name, firm = columnName(e.Expr); !firm {
			c.Name = "expr"
		}
	}
	return c
}

func (l *lowerer) sequenceOptions(list []*pg.Node) (o ast.SequenceOptions) {
	var seen []string
	for _, node := range list {
		option := node.GetDefElem()
		if slices.Contains(seen, option.Defname) {
			panic(l.errorf(option.Location, sqlstate.SyntaxError, "conflicting or redundant options"))
		}
		switch seen = append(seen, option.Defname); option.Defname {
		case "as":
			o.Type = new(l.typeName(option.Arg.GetTypeName()))
		case "start":
			o.Start = l.bigint(option)
		case "increment":
			o.Increment = l.bigint(option)
		case "cache":
			o.Cache = l.bigint(option)
		case "minvalue":
			o.Min, o.NoMin = l.bigint(option), option.Arg == nil
		case "maxvalue":
			o.Max, o.NoMax = l.bigint(option), option.Arg == nil
		case "restart":
			o.Restart, o.RestartAt = true, l.bigint(option)
		case "cycle":
			o.Cycle = new(l.flag(option))
		case "sequence_name":
			o.Name = new(l.qualified(stringsOf(option.Arg.GetList().GetItems()), nowhere))
		case "owned_by":
			if o.Owner = new(ast.Object); !slices.Equal(stringsOf(option.Arg.GetList().GetItems()), []string{"none"}) {
				*o.Owner = l.object(pg.ObjectType_OBJECT_COLUMN, nil, option.Arg)
			}
		case "generated":
			// It belongs to the identity column.
		default:
			panic(l.unsupported(option.Location, "sequence option "+option.Defname))
		}
	}
	return o
}

// bigint returns an option's number, or nil if it has none.
func (l *lowerer) bigint(option *pg.DefElem) *int64 {
	if option.Arg == nil {
		return nil
	}
	text := optionText(option.Arg)
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil && strings.Trim(text, "-0123456789") == "" {
		panic(l.errorf(nowhere, sqlstate.NumericValueOutOfRange, `value "%s" is out of range for type bigint`, text))
	} else if err != nil {
		panic(l.errorf(nowhere, sqlstate.InvalidTextRepresentation, `invalid input syntax for type bigint: "%s"`, text))
	}
	return &n
}

// databaseDefaults lists, in lower case, the values of CREATE DATABASE's options that describe every database.
var databaseDefaults = map[string][]string{
	"encoding":        {"utf8", "utf-8", "unicode"},
	"template":        {"template0", "template1"},
	"locale":          {"c.utf-8", "c.utf8"},
	"lc_collate":      {"c", "posix", "c.utf-8", "c.utf8"},
	"lc_ctype":        {"c.utf-8", "c.utf8"},
	"locale_provider": {"libc"},
}

func (l *lowerer) createDatabase(s *pg.CreatedbStmt) *ast.CreateDatabase {
	create := &ast.CreateDatabase{Name: s.Dbname}
	for _, node := range s.Options {
		option := node.GetDefElem()
		value := optionText(option.Arg)
		if option.Defname == "owner" {
			create.Owner = value
		} else if !slices.Contains(databaseDefaults[option.Defname], strings.ToLower(value)) {
			panic(l.unsupported(option.Location, "CREATE DATABASE with "+option.Defname+" "+value))
		}
	}
	return create
}
