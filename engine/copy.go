package engine

import (
	"fmt"
	"slices"

	"ankerdb/catalog"
	"ankerdb/column"
	"ankerdb/engine/copyformat"
	"ankerdb/oltp"
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func (s *Session) copy(statement *ast.Copy, query *oltp.Statement, params []types.Value) (int64, error) {
	if s.task.Detach(); statement.From {
		return s.copyFrom(statement)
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
	out, err := s.client.CopyOut(len(names))
	if err != nil {
		return 0, err
	}
	writer, err := copyformat.NewWriter(out, options, columnTypes, s.settings.Zone)
	if err != nil {
		return 0, err
	}
	rows, err := s.run(query, params, writer.Row)
	if err != nil {
		return 0, err
	}
	return rows, out.Close()
}

func (s *Session) copyFrom(statement *ast.Copy) (int64, error) {
	if err := s.lockForWriting("COPY FROM", statement.Table); err != nil {
		return 0, err
	}
	table, err := s.table(statement.Table)
	if err != nil {
		return 0, err
	}
	load, err := newLoader(s, table, statement.Columns)
	if err != nil {
		return 0, err
	}
	var names []string
	var columns []catalog.Column
	for _, ordinal := range load.given {
		names, columns = append(names, table.Columns[ordinal].Name), append(columns, table.Columns[ordinal])
	}
	options, err := copyformat.NewOptions(statement.Options, names, true)
	if err != nil {
		return 0, err
	}
	in, err := s.client.CopyIn(len(columns))
	if err != nil {
		return 0, err
	}
	err = copyformat.Read(in, options, table.Name, columns, s.settings.Zone, s.settings.Workers, load.consume)
	return load.rows, err
}

// loader inserts the batches of a COPY FROM, with defaults for the columns that it leaves out.
type loader struct {
	session *Session
	table   *catalog.Relation
	given   []int
	// defaults has an expression for each column that is not given.
	defaults []*plan.Expr
	batches  []column.Batch
	rows     int64
}

func newLoader(s *Session, table *catalog.Relation, names []string) (l *loader, err error) {
	l = &loader{session: s, table: table, defaults: make([]*plan.Expr, len(table.Columns)), batches: make([]column.Batch, len(table.Columns))}
	if l.given, err = ordinalsOf(table, names); err != nil {
		return nil, err
	}
	for ordinal, c := range table.Columns {
		if len(names) == 0 {
			l.given = append(l.given, ordinal)
		} else if !slices.Contains(l.given, ordinal) {
			if l.defaults[ordinal], err = bind.Default(c); err != nil {
				return nil, err
			}
		}
	}
	return l, nil
}

func (l *loader) consume(b *copyformat.Batch) error {
	s := l.session
	if err := s.Interrupted(); err != nil {
		return err
	}
	for i, ordinal := range l.given {
		l.batches[ordinal] = b.Columns[i]
	}
	row, err := l.fillDefaults(b.Rows)
	if err == nil {
		row, err = oltp.InsertBatch(s.txn, l.table, l.batches, b.Rows)
	}
	if err != nil {
		located := *sqlstate.From(oltp.NameDuplicate(err, s.catalog(), s.settings.Zone))
		located.Where = fmt.Sprintf("COPY %s, line %d", l.table.Name, b.Line(row))
		return &located
	}
	l.rows += int64(b.Rows)
	return nil
}

func (l *loader) fillDefaults(rows int) (int, error) {
	eval := plan.Evaluator{Env: &l.session.env}
	for ordinal, e := range l.defaults {
		if e == nil {
			continue
		}
		l.batches[ordinal].Reset()
		for row := range rows {
			v, err := eval.Eval(e)
			if err != nil {
				return row, err
			}
			l.batches[ordinal].Append(l.table.Columns[ordinal].Type, v)
		}
	}
	return 0, nil
}
