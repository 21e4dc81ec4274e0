package parse

import (
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v6"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

var commitActions = map[pg.OnCommitAction]string{pg.OnCommitAction_ONCOMMIT_DROP: "drop", pg.OnCommitAction_ONCOMMIT_DELETE_ROWS: "delete rows"}

func (l *lowerer) createTable(s *pg.CreateStmt) *ast.CreateTable {
	l.refuse(s.Partspec != nil || s.Partbound != nil, "partitioning")
	l.refuse(len(s.InhRelations) > 0, "INHERITS")
	l.refuse(s.OfTypename != nil, "CREATE TABLE OF")
	table := &ast.CreateTable{Name: l.relation(s.Relation), IfNotExists: s.IfNotExists, OnCommit: commitActions[s.Oncommit]}
	l.checkStorage(s.Options, s.Tablespacename, s.AccessMethod)
	for _, element := range s.TableElts {
		switch n := element.GetNode().(type) {
		case *pg.Node_ColumnDef:
			column, constraints := l.columnDef(n.ColumnDef, table.Name.Name)
			table.Columns, table.Constraints = append(table.Columns, column), append(table.Constraints, constraints...)
		case *pg.Node_Constraint:
			table.Constraints = append(table.Constraints, l.constraint(n.Constraint, nil))
		default:
			table.Columns = append(table.Columns, ast.ColumnDef{Like: l.like(element.GetTableLikeClause())})
		}
	}
	return table
}

func (l *lowerer) like(c *pg.TableLikeClause) *ast.Like {
	includes := func(bit int) bool { return c.Options>>bit&1 != 0 }
	return &ast.Like{
		Table: l.relation(c.Relation), Comments: includes(0), Checks: includes(2), Defaults: includes(3),
		Generated: includes(4), Identity: includes(5), Indexes: includes(6),
	}
}

// selectInto lowers a query that is a statement of its own, and so may have INTO.
func (l *lowerer) selectInto(s *pg.SelectStmt) ast.Statement {
	first := s
	for first.Larg != nil {
		first = first.Larg
	}
	into := first.IntoClause
	if into == nil {
		return l.query(s)
	}
	first.IntoClause = nil
	return l.createTableAs(into, l.query(s), false)
}

func (l *lowerer) createTableAs(into *pg.IntoClause, query ast.Statement, ifNotExists bool) *ast.CreateTable {
	l.checkStorage(into.Options, into.TableSpaceName, into.AccessMethod)
	return &ast.CreateTable{
		Name: l.relation(into.Rel), IfNotExists: ifNotExists, OnCommit: commitActions[into.OnCommit],
		As: query, AsColumns: stringsOf(into.ColNames), NoData: into.SkipData,
	}
}

// checkStorage accepts fillfactor, a hint that columns updated in place have no use for.
func (l *lowerer) checkStorage(options []*pg.Node, tablespace, method string) {
	l.refuse(tablespace != "", "TABLESPACE")
	l.refuse(method != "", "a table access method")
	for _, node := range options {
		option := node.GetDefElem()
		l.refuse(option.Defname != "fillfactor" || option.Defnamespace != "", "storage parameter "+option.Defname)
		value := optionText(option.Arg)
		if percent, err := strconv.Atoi(value); err != nil || percent < 10 || percent > 100 {
			panic(l.errorf(nowhere, sqlstate.InvalidParameterValue, `value %s out of bounds for option "fillfactor"`, value))
		}
	}
}

var serialTypes = map[string]types.ID{
	"smallserial": types.Int2, "serial2": types.Int2, "serial": types.Int4, "serial4": types.Int4, "bigserial": types.Int8, "serial8": types.Int8,
}

func (l *lowerer) columnType(c *pg.ColumnDef) ast.TypeName {
	t := l.typeName(c.TypeName)
	if c.CollClause != nil {
		l.checkCollation(c.CollClause)
		if element := t.Builtin; t.Defined.Name != "" || !element.IsString() && (element.ID != types.Array || !element.Element().IsString()) {
			panic(l.errorf(c.CollClause.Location, sqlstate.DatatypeMismatch, "collations are not supported by type %s", t.Builtin))
		}
	}
	return t
}

// columnDef lowers a column and the table's constraints that are declared on it.
func (l *lowerer) columnDef(c *pg.ColumnDef, table string) (column ast.ColumnDef, constraints []ast.Constraint) {
	l.refuse(c.Compression != "", "COMPRESSION")
	l.refuse(c.StorageName != "", "STORAGE")
	l.refuse(len(c.Fdwoptions) > 0, "OPTIONS on a column")
	column = ast.ColumnDef{Name: c.Colname, Type: l.columnType(c)}
	nullable, values := false, 0
	if id, ok := serialTypes[column.Type.Defined.Name]; ok && column.Type.Defined.Schema == "" {
		l.refuse(column.Type.Array, "an array of serial")
		column.Type, column.Identity, column.NotNull, values = ast.TypeName{Builtin: types.Of(id)}, &ast.Identity{}, true, 1
	}
	for i, node := range c.Constraints {
		k := node.GetConstraint()
		switch k.Contype {
		case pg.ConstrType_CONSTR_NULL:
			nullable = true
		case pg.ConstrType_CONSTR_NOTNULL:
			column.NotNull = true
		case pg.ConstrType_CONSTR_DEFAULT:
			column.Default, values = l.columnDefault(c, i), values+1
		case pg.ConstrType_CONSTR_GENERATED:
			column.Generated, values = l.parenthesized(k), values+1
		case pg.ConstrType_CONSTR_IDENTITY:
			column.Identity, column.NotNull, values = l.identity(k), true, values+1
		case pg.ConstrType_CONSTR_ATTR_NOT_DEFERRABLE, pg.ConstrType_CONSTR_ATTR_IMMEDIATE:
			// Every constraint starts as both.
		case pg.ConstrType_CONSTR_ATTR_DEFERRABLE, pg.ConstrType_CONSTR_ATTR_DEFERRED:
			if len(constraints) == 0 || constraints[len(constraints)-1].Check != "" {
				panic(l.errorf(k.Location, sqlstate.SyntaxError, "misplaced DEFERRABLE clause"))
			}
			if c.Constraints[i-1].GetConstraint().Contype == pg.ConstrType_CONSTR_ATTR_NOT_DEFERRABLE {
				panic(l.errorf(k.Location, sqlstate.SyntaxError, "constraint declared INITIALLY DEFERRED must be DEFERRABLE"))
			}
			last := &constraints[len(constraints)-1]
			last.Deferrable, last.InitiallyDeferred = true, last.InitiallyDeferred || k.Contype == pg.ConstrType_CONSTR_ATTR_DEFERRED
		default:
			constraints = append(constraints, l.constraint(k, []string{c.Colname}))
		}
		const message = `%s for column "%s" of table "%s"`
		if values > 1 {
			panic(l.errorf(k.Location, sqlstate.SyntaxError, message, "multiple default values specified", c.Colname, table))
		}
		if nullable && column.NotNull {
			panic(l.errorf(k.Location, sqlstate.SyntaxError, message, "conflicting NULL/NOT NULL declarations", c.Colname, table))
		}
	}
	return column, constraints
}

var identityKinds = map[string]string{"a": "always", "d": "default"}

func (l *lowerer) identity(k *pg.Constraint) *ast.Identity {
	return &ast.Identity{When: identityKinds[k.GeneratedWhen], Options: l.sequenceOptions(k.Options)}
}

// parenthesized returns the text of a CHECK or a generated column's expression.
func (l *lowerer) parenthesized(k *pg.Constraint) string {
	l.expr(k.RawExpr)
	text := l.lexerAt(int(k.Location))
	text.skipPastSymbol('(')
	return text.excerpt("")
}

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

var referentialActions = map[string]string{"a": "no action", "r": "restrict", "c": "cascade", "n": "set null", "d": "set default"}

// constraint lowers one that is declared on the table, or on the columns if there are any.
func (l *lowerer) constraint(k *pg.Constraint, columns []string) ast.Constraint {
	c := ast.Constraint{Name: k.Conname, NotValid: k.SkipValidation, Deferrable: k.Deferrable, InitiallyDeferred: k.Initdeferred}
	switch k.Contype {
	case pg.ConstrType_CONSTR_CHECK:
		c.Check = l.parenthesized(k)
	case pg.ConstrType_CONSTR_FOREIGN:
		c.References = &ast.References{
			Columns: append(columns, stringsOf(k.FkAttrs)...), Parent: l.relation(k.Pktable), ParentColumns: stringsOf(k.PkAttrs),
			OnDelete: referentialActions[k.FkDelAction], OnUpdate: referentialActions[k.FkUpdAction],
			MatchFull: k.FkMatchtype == "f", SetOnDelete: stringsOf(k.FkDelSetCols),
		}
	case pg.ConstrType_CONSTR_PRIMARY, pg.ConstrType_CONSTR_UNIQUE:
		l.checkStorage(k.Options, k.Indexspace, "")
		c.Key, c.Include, c.UsingIndex = append(columns, stringsOf(k.Keys)...), stringsOf(k.Including), k.Indexname
		c.Primary, c.NullsNotDistinct = k.Contype == pg.ConstrType_CONSTR_PRIMARY, k.NullsNotDistinct
	default:
		panic(l.unsupported(k.Location, "EXCLUDE"))
	}
	return c
}
