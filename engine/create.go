package engine

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/oltp"
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sql/builtin"
	"ankerdb/sql/deparse"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// maxColumns is PostgreSQL's limit.
const maxColumns = 1600

func checkColumns(r *catalog.Relation) error {
	if len(r.Columns) > maxColumns {
		return sqlstate.Errorf(sqlstate.TooManyColumns, "tables can have at most %d columns", maxColumns)
	}
	seen := map[string]bool{}
	for _, c := range r.Columns {
		switch {
		case c.Hidden:
		case seen[c.Name]:
			return duplicateColumn(c.Name)
		case c.Type.ID == types.Record && c.Type.Fields != nil:
			return sqlstate.Unsupported("a column of a composite type")
		case !c.Type.IsKnown():
			return sqlstate.Errorf(sqlstate.InvalidTableDefinition, `column "%s" has pseudo-type %s`, c.Name, c.Type)
		default:
			seen[c.Name] = true
		}
	}
	return nil
}

// columnType resolves a type, and keeps it from being dropped meanwhile.
func (s *Session) columnType(name ast.TypeName) (types.Type, error) {
	t, err := bind.Type(name, s.catalog())
	if err == nil && t.Enum != nil {
		err = s.lockObject(t.Enum.OID, mvcc.Shared)
	}
	return t, err
}

func (s *Session) newTable(statement *ast.CreateTable) (*catalog.Relation, error) {
	table, err := s.newRelation(statement.Name, statement.IfNotExists)
	if table == nil || statement.OnCommit == "" {
		return table, err
	}
	if !table.IsTemporary() {
		return nil, sqlstate.Errorf(sqlstate.InvalidTableDefinition, "ON COMMIT can only be used on temporary tables")
	}
	table.OnCommit, s.hasCommitActions = statement.OnCommit, true
	return table, nil
}

// allocate gives a new table its storage and enters it in the catalog.
func (s *Session) allocate(table *catalog.Relation) error {
	if err := checkColumns(table); err != nil {
		return err
	}
	table.Data = &catalog.Stored{Table: s.txn.CreateTable(table.Types())}
	s.store(table)
	return nil
}

func (s *Session) createTable(statement *ast.CreateTable) error {
	table, err := s.newTable(statement)
	if table == nil {
		return err
	}
	spec := tableSpec{constraints: statement.Constraints}
	for _, c := range statement.Columns {
		if c.Like == nil {
			spec.columns = append(spec.columns, c)
		} else if err := s.addLike(&spec, c.Like); err != nil {
			return err
		}
	}
	for _, c := range spec.columns {
		t, err := s.columnType(c.Type)
		if err != nil {
			return err
		}
		table.Columns = append(table.Columns, catalog.Column{Name: c.Name, Type: t, NotNull: c.NotNull, Generated: c.Generated})
		if text := spec.comments[c.Name]; text != "" {
			table.Comments = append(table.Comments, catalog.Comment{Object: table.ID, Column: len(table.Columns), Text: text})
		}
	}
	if err := s.allocate(table); err != nil {
		return err
	}
	err = s.alter(table.ID, func(table *catalog.Relation) (err error) {
		for ordinal := 0; ordinal < len(spec.columns) && err == nil; ordinal++ {
			err = s.setValueSource(table, ordinal, spec.columns[ordinal])
		}
		return err
	})
	if err == nil {
		err = s.addConstraints(table.ID, withoutRepeatedKeys(spec.constraints))
	}
	for i := 0; i < len(spec.indexes) && err == nil; i++ {
		err = s.alter(table.ID, func(table *catalog.Relation) error { return s.addIndex(table, spec.indexes[i], catalog.Index{}) })
	}
	return err
}

// withoutRepeatedKeys puts the primary key first, and drops the unnamed keys that an earlier one makes needless.
func withoutRepeatedKeys(list []ast.Constraint) (kept []ast.Constraint) {
	list = slices.Clone(list)
	if i := slices.IndexFunc(list, func(c ast.Constraint) bool { return c.Primary }); i > 0 {
		primary := list[i]
		list = slices.Insert(slices.Delete(list, i, i+1), 0, primary)
	}
	for _, c := range list {
		repeats := func(k ast.Constraint) bool {
			return slices.Equal(k.Key, c.Key) && k.NullsNotDistinct == c.NullsNotDistinct && k.Deferrable == c.Deferrable
		}
		if c.Key == nil || c.Primary || c.Name != "" || !slices.ContainsFunc(kept, repeats) {
			c.NotValid = false
			kept = append(kept, c)
		}
	}
	return kept
}

// setValueSource gives a column the default, the generating expression or the sequence that its declaration asks for.
func (s *Session) setValueSource(table *catalog.Relation, ordinal int, declared ast.ColumnDef) (err error) {
	switch c := &table.Columns[ordinal]; {
	case declared.Identity != nil:
		err = s.addIdentity(table, ordinal, declared.Identity)
	case declared.Generated != "":
		c.Generated, _, err = s.storedText(declared.Generated, bind.InGenerated, table, c)
	case declared.Default != "":
		var e *plan.Expr
		if c.Default, e, err = s.storedText(declared.Default, bind.InDefault, nil, c); err == nil && e.Kind == plan.Const && e.Value.Null {
			c.Default = ""
		}
	}
	return err
}

// storedText checks an expression for a place in a table's definition, and returns the text to keep for it.
// The table is in the catalog, though perhaps as it was before the statement.
func (s *Session) storedText(text, place string, table *catalog.Relation, column *catalog.Column) (string, *plan.Expr, error) {
	e, err := bind.Stored(text, place, table, column, s.catalog())
	if err != nil {
		return "", nil, err
	}
	isMutable := func(x *plan.Expr) bool {
		// A constant that is read in the session's zone is as good as fixed.
		return x.Kind == plan.Call && x.Func.Volatility != builtin.Immutable && (x.Func.Op != builtin.Cast || x.Args[0].Kind != plan.Const)
	}
	isGenerated := func(x *plan.Expr) bool { return x.Kind == plan.ColumnRef && table.Columns[x.Column].Generated != "" }
	switch {
	case place == bind.InGenerated && e.Contains(isMutable):
		err = sqlstate.Errorf(sqlstate.InvalidObjectDefinition, "generation expression is not immutable")
	case place == bind.InIndex && e.Contains(isMutable):
		err = sqlstate.Errorf(sqlstate.InvalidObjectDefinition, "functions in index expression must be marked IMMUTABLE")
	case place == bind.InGenerated && e.Contains(isGenerated):
		err = sqlstate.Errorf(sqlstate.InvalidObjectDefinition, "cannot use a generated column in column generation expression")
	default:
		err = s.dependOn(e.Bindings)
	}
	return deparse.Stored(text, e.Bindings, table, s.catalog()), e.Expr, err
}

// columnsOf makes a query's fields into columns, the first of them renamed.
func columnsOf(fields []plan.Field, names []string) ([]catalog.Column, error) {
	if len(names) > len(fields) {
		return nil, sqlstate.Errorf(sqlstate.SyntaxError, "too many column names were specified")
	}
	columns := make([]catalog.Column, len(fields))
	for i, field := range fields {
		if columns[i] = (catalog.Column{Name: field.Name, Type: field.Type}); i < len(names) {
			columns[i].Name = names[i]
		}
	}
	return columns, nil
}

func (s *Session) createTableAs(statement *ast.CreateTable, query *oltp.Statement, params []types.Value, tag *Tag) error {
	if execute, ok := statement.As.(*ast.Execute); ok {
		prepared, args, err := s.withArguments(execute)
		if err != nil {
			return err
		}
		if _, isSelect := prepared.tree.(*ast.Select); !isSelect {
			return sqlstate.Errorf(sqlstate.WrongObjectType, "prepared statement is not a SELECT")
		}
		query, params = prepared.compiled, args
	}
	table, err := s.newTable(statement)
	if table == nil {
		return err
	}
	if table.Columns, err = columnsOf(query.Query.Fields, statement.AsColumns); err != nil {
		return err
	}
	for _, c := range table.Columns {
		if _, err := s.columnType(ast.TypeName{Builtin: c.Type}); err != nil {
			return err
		}
	}
	if err := s.allocate(table); err != nil || statement.NoData {
		return err
	}
	loader, err := s.executor.NewLoader(table, s.catalog())
	if err != nil {
		return err
	}
	rows, err := s.run(query, params, loader.Row)
	*tag = Tag{"SELECT", rows, true}
	return loader.Finish(err)
}
