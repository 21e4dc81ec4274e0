package engine

import (
	"fmt"
	"slices"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/engine/copyformat"
	"ankerdb/oltp"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func (s *Session) copy(statement *ast.Copy, query *oltp.Statement, params []types.Value) (int64, error) {
	if statement.File != "" {
		if err := s.requireSuperuser("COPY to or from a file"); err != nil {
			return 0, err
		}
	}
	if s.task.Detach(); statement.From {
		return s.copyFrom(statement)
	}
	if query == nil {
		var err error
		if query, err = s.tableQuery(statement); err != nil {
			return 0, err
		}
	}
	if query.Query.Write != nil && len(query.Query.Fields) == 0 {
		return 0, sqlstate.Errorf(sqlstate.FeatureNotSupported, "COPY query must have a RETURNING clause")
	}
	var names []string
	var columnTypes []types.Type
	for _, field := range query.Query.Fields {
		names, columnTypes = append(names, field.Name), append(columnTypes, field.Type)
	}
	options, err := copyformat.NewOptions(statement.Options, names, false)
	if err != nil {
		return 0, err
	}
	if err := s.authorizePlan(query.Query); err != nil {
		return 0, err
	}
	out, discard, err := s.copyTarget(statement.File, len(names), options.Binary())
	if err != nil {
		return 0, err
	}
	defer discard()
	writer, err := copyformat.NewWriter(out, options, columnTypes, s.settings.Zone)
	if err != nil {
		return 0, err
	}
	rows, err := s.run(query, params, writer.Row)
	if err == nil {
		err = writer.Finish()
	}
	if err != nil {
		return 0, err
	}
	return rows, out.Close()
}

// copied returns a COPY's table and the ordinals of its columns. Generated columns are never among them.
func (s *Session) copied(statement *ast.Copy) (*catalog.Relation, []int, error) {
	table, err := s.relationNamed(statement.Table, "")
	if err != nil {
		return nil, nil, err
	}
	if !table.IsTable() && (statement.From || !table.IsSystem()) {
		return nil, nil, wrongKind(table.Name, ast.TableKind)
	}
	ordinals, err := ordinalsOf(table, statement.Columns)
	for ordinal, c := range table.Columns {
		if statement.Columns == nil && !c.Hidden && c.Generated == "" {
			ordinals = append(ordinals, ordinal)
		} else if c.Generated != "" && slices.Contains(ordinals, ordinal) {
			err = sqlstate.Errorf(sqlstate.InvalidColumnReference, `column "%s" is a generated column`, c.Name)
		}
	}
	return table, ordinals, err
}

// tableQuery plans the COPY TO of a table.
func (s *Session) tableQuery(statement *ast.Copy) (*oltp.Statement, error) {
	table, ordinals, err := s.copied(statement)
	if err != nil {
		return nil, err
	}
	query := &ast.Select{From: []ast.FromItem{&ast.Table{Schema: table.Schema, Name: table.Name}}}
	for _, ordinal := range ordinals {
		name := table.Columns[ordinal].Name
		query.Targets = append(query.Targets, ast.Target{Name: name, Expr: &ast.Column{Name: name}})
	}
	return s.compile(query, s.catalog(), nil)
}

func (s *Session) copyFrom(statement *ast.Copy) (rows int64, err error) {
	table, given, err := s.copied(statement)
	if err != nil {
		return 0, err
	}
	loader, err := s.executor.NewLoader(table, s.catalog())
	if err == nil {
		err = s.requireOn(access.Insert, table)
	}
	if err == nil {
		err = s.lockForWriting("COPY FROM", loader.Locked)
	}
	if err != nil {
		return 0, err
	}
	var names []string
	var columns []catalog.Column
	for _, ordinal := range given {
		names, columns = append(names, table.Columns[ordinal].Name), append(columns, table.Columns[ordinal])
	}
	options, err := copyformat.NewOptions(statement.Options, names, true)
	if err != nil {
		return 0, err
	}
	in, err := s.copySource(statement.File, len(columns), options.Binary())
	if err != nil {
		return 0, err
	}
	defer in.Close()
	err = copyformat.Read(in, options, table.Name, columns, s.settings.Zone, s.settings.Workers, func(b *copyformat.Batch) error {
		if err := s.Interrupted(); err != nil {
			return err
		}
		if row, err := loader.Batch(given, b.Columns, b.Rows); err != nil {
			located := *sqlstate.From(oltp.NameDuplicate(err, s.executing, s.settings.Zone))
			located.Where = fmt.Sprintf("COPY %s, line %d", table.Name, b.Line(row))
			return &located
		}
		rows += int64(b.Rows)
		return nil
	})
	return rows, loader.Finish(err)
}
