package parse

import (
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

func (l *lowerer) createTable(s *pg.CreateStmt) *ast.CreateTable {
	l.refuse(s.Partspec != nil || s.Partbound != nil, "partitioning")
	l.refuse(len(s.InhRelations) > 0, "INHERITS")
	l.refuse(s.OfTypename != nil, "CREATE TABLE OF")
	table := &ast.CreateTable{Name: l.relation(s.Relation), IfNotExists: s.IfNotExists}
	l.checkStorage(s.Options, s.Tablespacename, s.AccessMethod, s.Oncommit)
	for _, element := range s.TableElts {
		switch n := element.GetNode().(type) {
		case *pg.Node_ColumnDef:
			l.addColumn(table, n.ColumnDef)
		case *pg.Node_Constraint:
			table.Keys = append(table.Keys, l.key(n.Constraint))
		default:
			panic(l.unsupported(nowhere, featureOf(element)))
		}
	}
	return table
}

// checkStorage accepts fillfactor, a hint that columns updated in place have no use for.
func (l *lowerer) checkStorage(options []*pg.Node, tablespace, method string, onCommit pg.OnCommitAction) {
	l.refuse(tablespace != "", "TABLESPACE")
	l.refuse(method != "", "a table access method")
	l.refuse(onCommit > pg.OnCommitAction_ONCOMMIT_NOOP, "ON COMMIT")
	for _, node := range options {
		option := node.GetDefElem()
		l.refuse(option.Defname != "fillfactor" || option.Defnamespace != "", "storage parameter "+option.Defname)
		value := optionText(option.Arg)
		if percent, err := strconv.Atoi(value); err != nil || percent < 10 || percent > 100 {
			panic(l.errorf(nowhere, sqlstate.InvalidParameterValue, `value %s out of bounds for option "fillfactor"`, value))
		}
	}
}

func (l *lowerer) addColumn(table *ast.CreateTable, c *pg.ColumnDef) {
	l.refuse(c.Compression != "", "COMPRESSION")
	l.refuse(c.StorageName != "", "STORAGE")
	l.refuse(len(c.Fdwoptions) > 0, "OPTIONS on a column")
	if name := stringOf(c.TypeName.Names[0]); serialTypes[name] {
		panic(l.unsupported(c.TypeName.Location, "type "+name))
	}
	column := ast.ColumnDef{Name: c.Colname, Type: l.typeName(c.TypeName)}
	if c.CollClause != nil {
		if l.checkCollation(c.CollClause); !column.Type.IsString() {
			panic(l.errorf(c.CollClause.Location, sqlstate.DatatypeMismatch, "collations are not supported by type %s", column.Type))
		}
	}
	nullable := false
	for i, node := range c.Constraints {
		constraint := node.GetConstraint()
		invalid := func(problem string) rejection {
			return l.errorf(constraint.Location, sqlstate.SyntaxError, `%s for column "%s" of table "%s"`, problem, c.Colname, table.Name)
		}
		switch constraint.Contype {
		case pg.ConstrType_CONSTR_NULL:
			nullable = true
		case pg.ConstrType_CONSTR_NOTNULL:
			column.NotNull = true
		case pg.ConstrType_CONSTR_DEFAULT:
			if column.Default != "" {
				panic(invalid("multiple default values specified"))
			}
			column.Default = l.columnDefault(c, i)
		case pg.ConstrType_CONSTR_ATTR_NOT_DEFERRABLE, pg.ConstrType_CONSTR_ATTR_IMMEDIATE:
			// Every constraint is both.
		default:
			key := l.key(constraint)
			key.Columns = []string{c.Colname}
			table.Keys = append(table.Keys, key)
		}
		if nullable && column.NotNull {
			panic(invalid("conflicting NULL/NOT NULL declarations"))
		}
	}
	table.Columns = append(table.Columns, column)
}

var serialTypes = map[string]bool{"smallserial": true, "serial2": true, "serial": true, "serial4": true, "bigserial": true, "serial8": true}

// columnDefault returns the text of the default that is a column's i'th constraint.
func (l *lowerer) columnDefault(c *pg.ColumnDef, i int) string {
	constraint := c.Constraints[i].GetConstraint()
	l.expr(constraint.RawExpr)
	text := l.lexerAt(int(constraint.Location))
	if i+1 < len(c.Constraints) {
		text.sql = text.sql[:c.Constraints[i+1].GetConstraint().Location]
	}
	if collate := int(c.CollClause.GetLocation()); collate > text.offset && collate < len(text.sql) {
		text.sql = text.sql[:collate]
	}
	text.skipPast("default")
	return text.excerpt(",")
}

var constraintNames = map[pg.ConstrType]string{
	pg.ConstrType_CONSTR_IDENTITY:        "an identity column",
	pg.ConstrType_CONSTR_GENERATED:       "a generated column",
	pg.ConstrType_CONSTR_CHECK:           "CHECK",
	pg.ConstrType_CONSTR_EXCLUSION:       "EXCLUDE",
	pg.ConstrType_CONSTR_FOREIGN:         "FOREIGN KEY or REFERENCES",
	pg.ConstrType_CONSTR_ATTR_DEFERRABLE: "DEFERRABLE",
	pg.ConstrType_CONSTR_ATTR_DEFERRED:   "INITIALLY DEFERRED",
}

func (l *lowerer) key(c *pg.Constraint) ast.KeyDef {
	if c.Contype != pg.ConstrType_CONSTR_PRIMARY && c.Contype != pg.ConstrType_CONSTR_UNIQUE {
		panic(l.unsupported(c.Location, constraintNames[c.Contype]))
	}
	l.refuse(c.Deferrable || c.Initdeferred, "DEFERRABLE")
	l.refuse(c.NullsNotDistinct, "NULLS NOT DISTINCT")
	l.refuse(len(c.Including) > 0, "INCLUDE")
	l.refuse(c.Indexname != "", "USING INDEX")
	l.checkStorage(c.Options, c.Indexspace, "", pg.OnCommitAction_ONCOMMIT_NOOP)
	return ast.KeyDef{Name: c.Conname, Columns: stringsOf(c.Keys), Primary: c.Contype == pg.ConstrType_CONSTR_PRIMARY}
}

func (l *lowerer) createTableAs(s *pg.CreateTableAsStmt) *ast.CreateTable {
	l.refuse(s.Objtype != pg.ObjectType_OBJECT_TABLE, "CREATE MATERIALIZED VIEW")
	l.refuse(s.Query.GetSelectStmt() == nil, "CREATE TABLE AS EXECUTE")
	into := s.Into
	table := &ast.CreateTable{Name: l.relation(into.Rel), IfNotExists: s.IfNotExists, AsColumns: stringsOf(into.ColNames), NoData: into.SkipData}
	l.checkStorage(into.Options, into.TableSpaceName, into.AccessMethod, into.OnCommit)
	table.As = l.query(s.Query.GetSelectStmt())
	return table
}

func (l *lowerer) createView(s *pg.ViewStmt) *ast.CreateView {
	l.refuse(len(s.Options) > 0, "an option on a view")
	l.refuse(s.WithCheckOption > pg.ViewCheckOption_NO_CHECK_OPTION, "WITH CHECK OPTION")
	text := l.lexerAt(l.start)
	text.skipPast("as")
	return &ast.CreateView{
		Name: l.relation(s.View), Replace: s.Replace, Columns: stringsOf(s.Aliases),
		Query: l.query(s.Query.GetSelectStmt()), Text: text.excerpt(""),
	}
}

func (l *lowerer) drop(s *pg.DropStmt) *ast.Drop {
	drop := &ast.Drop{View: s.RemoveType == pg.ObjectType_OBJECT_VIEW, IfExists: s.MissingOk, Cascade: s.Behavior == pg.DropBehavior_DROP_CASCADE}
	l.refuse(!drop.View && s.RemoveType != pg.ObjectType_OBJECT_TABLE, l.commandName())
	for _, object := range s.Objects {
		parts := stringsOf(object.GetList().GetItems())
		l.refuse(len(parts) > 2, "a name qualified by a database")
		if len(parts) == 1 || l.inPublic(parts[0], nowhere) {
			drop.Names = append(drop.Names, parts[len(parts)-1])
		} else if !s.MissingOk {
			panic(l.noSuchSchema(parts[0], nowhere))
		}
	}
	return drop
}

// truncate needs no record of CASCADE or RESTART IDENTITY: there are no foreign keys or sequences to act on.
func (l *lowerer) truncate(s *pg.TruncateStmt) *ast.Truncate {
	return &ast.Truncate{Names: each(s.Relations, func(node *pg.Node) string { return l.relation(node.GetRangeVar()) })}
}

func (l *lowerer) alterTable(s *pg.AlterTableStmt) *ast.AlterTable {
	l.refuse(s.Objtype != pg.ObjectType_OBJECT_TABLE, l.commandName())
	alter := &ast.AlterTable{Name: l.relation(s.Relation), IfExists: s.MissingOk}
	text := l.lexerAt(l.start)
	for _, node := range s.Cmds {
		alter.Actions = append(alter.Actions, l.alterAction(node.GetAlterTableCmd(), text.excerpt(",")))
	}
	return alter
}

func (l *lowerer) alterAction(c *pg.AlterTableCmd, sql string) ast.AlterAction {
	action := ast.AlterAction{Name: c.Name, IfExists: c.MissingOk}
	switch c.Subtype {
	case pg.AlterTableType_AT_AddConstraint:
		action.Kind, action.Key = ast.AddKey, l.key(c.Def.GetConstraint())
	case pg.AlterTableType_AT_DropConstraint:
		action.Kind = ast.DropConstraint
	case pg.AlterTableType_AT_SetNotNull:
		action.Kind = ast.SetNotNull
	case pg.AlterTableType_AT_DropNotNull:
		action.Kind = ast.DropNotNull
	case pg.AlterTableType_AT_ColumnDefault:
		if action.Kind = ast.SetDefault; l.expr(c.Def) != nil {
			text := lexer{sql: sql}
			text.skipPast("default")
			action.Default = text.excerpt("")
		}
	default:
		panic(l.unsupported(nowhere, "ALTER TABLE"+spellOut(strings.TrimPrefix(c.Subtype.String(), "AT_"))))
	}
	return action
}

// spellOut turns "AddColumn" into " ADD COLUMN".
func spellOut(name string) string {
	var words []byte
	for _, c := range []byte(name) {
		if c < 'a' {
			words = append(words, ' ')
		}
		words = append(words, c)
	}
	return strings.ToUpper(string(words))
}

// databaseDefaults lists, in lower case, the values of CREATE DATABASE's options that describe every database.
var databaseDefaults = map[string][]string{
	"encoding":   {"utf8", "utf-8", "unicode"},
	"template":   {"template0", "template1"},
	"owner":      {"postgres"},
	"locale":     {"c.utf-8", "c.utf8"},
	"lc_collate": {"c", "posix", "c.utf-8", "c.utf8"},
	"lc_ctype":   {"c.utf-8", "c.utf8"},
}

func (l *lowerer) createDatabase(s *pg.CreatedbStmt) *ast.CreateDatabase {
	for _, node := range s.Options {
		option := node.GetDefElem()
		value := optionText(option.Arg)
		if !slices.Contains(databaseDefaults[option.Defname], strings.ToLower(value)) {
			panic(l.unsupported(option.Location, "CREATE DATABASE with "+option.Defname+" "+value))
		}
	}
	return &ast.CreateDatabase{Name: s.Dbname}
}
