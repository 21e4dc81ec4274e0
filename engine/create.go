package engine

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/oltp"
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// maxColumns is PostgreSQL's limit.
const maxColumns = 1600

func alreadyExists(name string) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.DuplicateTable, `relation "%s" already exists`, name)
}

// claimName locks a name for a new relation. It returns false if IF NOT EXISTS found it taken.
func (s *Session) claimName(name string, ifNotExists bool) (bool, error) {
	// Looking first keeps a statement that will change nothing from waiting for the table's writers.
	if s.catalog().Relation(name) == nil {
		return true, s.lockName(name, mvcc.Exclusive)
	}
	if ifNotExists {
		s.skipping(alreadyExists(name))
		return false, nil
	}
	return false, alreadyExists(name)
}

func (s *Session) newRelation(name string, columns []catalog.Column) (*catalog.Relation, error) {
	if len(columns) > maxColumns {
		return nil, sqlstate.Errorf(sqlstate.TooManyColumns, "tables can have at most %d columns", maxColumns)
	}
	relation := &catalog.Relation{ID: s.engine.relationIDs.Add(1), Name: name, Columns: columns}
	for ordinal, c := range columns {
		if relation.ColumnNamed(c.Name) != ordinal {
			return nil, duplicateColumn(c.Name)
		}
		if _, err := bind.Default(c); err != nil {
			return nil, err
		}
	}
	return relation, nil
}

func (s *Session) createTable(statement *ast.CreateTable) error {
	if free, err := s.claimName(statement.Name, statement.IfNotExists); !free || err != nil {
		return err
	}
	var columns []catalog.Column
	for _, c := range statement.Columns {
		columns = append(columns, catalog.Column{Name: c.Name, Type: c.Type, NotNull: c.NotNull, Default: c.Default})
	}
	table, err := s.newRelation(statement.Name, columns)
	if err != nil {
		return err
	}
	table.Data = &catalog.Stored{Table: s.txn.CreateTable(table.Types())}
	for _, key := range statement.Keys {
		if err := s.addKey(table, key); err != nil {
			return err
		}
	}
	s.redefine(table.Name, table)
	return nil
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
	if free, err := s.claimName(statement.Name, statement.IfNotExists); !free || err != nil {
		return err
	}
	columns, err := columnsOf(query.Query.Fields, statement.AsColumns)
	if err != nil {
		return err
	}
	table, err := s.newRelation(statement.Name, columns)
	if err != nil {
		return err
	}
	table.Data = &catalog.Stored{Table: s.txn.CreateTable(table.Types())}
	s.redefine(table.Name, table)
	if statement.NoData {
		return nil
	}
	rows, err := s.run(query, params, func(row []types.Value) error { return oltp.InsertRow(s.txn, table, row) })
	*tag = Tag{"SELECT", rows, true}
	return err
}

func (s *Session) createView(statement *ast.CreateView) error {
	if err := s.lockName(statement.Name, mvcc.Exclusive); err != nil {
		return err
	}
	q, err := bind.Statement(statement.Query, s.catalog(), nil)
	if err != nil {
		return err
	}
	if len(q.Params) > 0 {
		return sqlstate.Errorf(sqlstate.UndefinedParameter, "there is no parameter $1")
	}
	columns, err := columnsOf(q.Fields, statement.Columns)
	if err != nil {
		return err
	}
	view, err := s.newRelation(statement.Name, columns)
	if err != nil {
		return err
	}
	view.View = &catalog.View{Query: statement.Text}
	for _, used := range q.Uses {
		if err := s.lockName(used.Name, mvcc.Shared); err != nil {
			return err
		}
		view.View.Uses = append(view.View.Uses, used.ID)
	}
	if old := s.catalog().Relation(view.Name); old != nil {
		if !statement.Replace {
			return alreadyExists(view.Name)
		}
		if err := checkReplacement(old, view); err != nil {
			return err
		}
		view.ID = old.ID
	}
	s.redefine(view.Name, view)
	return nil
}

// checkReplacement allows a view to gain columns at its end, and nothing else that its users would notice.
func checkReplacement(old, view *catalog.Relation) error {
	switch {
	case old.View == nil:
		return wrongKind(old.Name, "view")
	case slices.Contains(view.View.Uses, old.ID):
		return sqlstate.Errorf(sqlstate.InvalidObjectDefinition, `infinite recursion detected in rules for relation "%s"`, old.Name)
	case len(view.Columns) < len(old.Columns):
		return sqlstate.Errorf(sqlstate.InvalidTableDefinition, "cannot drop columns from view")
	}
	for i, was := range old.Columns {
		switch is := view.Columns[i]; {
		case is.Name != was.Name:
			return sqlstate.Errorf(sqlstate.InvalidTableDefinition, `cannot change name of view column "%s" to "%s"`, was.Name, is.Name)
		case is.Type != was.Type:
			return sqlstate.Errorf(sqlstate.InvalidTableDefinition, `cannot change data type of view column "%s" from %s to %s`, was.Name, was.Type, is.Type)
		}
	}
	return nil
}
