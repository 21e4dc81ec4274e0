package oltp

import (
	"errors"
	"slices"
	"strings"
	"time"

	"ankerdb/catalog"
	"ankerdb/column"
	"ankerdb/mvcc"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// InsertRow adds a row that has a value for every column, and checks the table's constraints.
func InsertRow(txn *mvcc.Txn, table *catalog.Relation, row []types.Value) error {
	for ordinal, v := range row {
		if v.Null && table.Columns[ordinal].NotNull {
			return notNullViolation(table, ordinal)
		}
	}
	stored := table.Stored()
	return txn.Insert(stored.Table, stored.Indexes, row)
}

// InsertBatch is InsertRow for one batch of each column. On an error it also returns the row at fault.
func InsertBatch(txn *mvcc.Txn, table *catalog.Relation, batches []column.Batch, rows int) (int, error) {
	faultyRow, faultyColumn := rows, 0
	for ordinal := range batches {
		if row := slices.Index(batches[ordinal].Nulls, true); table.Columns[ordinal].NotNull && row >= 0 && row < faultyRow {
			faultyRow, faultyColumn = row, ordinal
		}
	}
	if faultyRow < rows {
		return faultyRow, notNullViolation(table, faultyColumn)
	}
	stored := table.Stored()
	return txn.InsertBatch(stored.Table, stored.Indexes, batches, rows)
}

func notNullViolation(table *catalog.Relation, ordinal int) error {
	name := table.Columns[ordinal].Name
	err := sqlstate.Errorf(sqlstate.NotNullViolation, `null value in column "%s" of relation "%s" violates not-null constraint`, name, table.Name)
	err.Table, err.Column = table.Name, name
	return err
}

// NameDuplicate turns a *mvcc.DuplicateKey into the client's error, and returns other errors as they are.
func NameDuplicate(err error, c *catalog.Catalog, zone *time.Location) error {
	duplicate, ok := errors.AsType[*mvcc.DuplicateKey](err)
	if !ok {
		return err
	}
	for _, table := range c.Relations() {
		if table.View != nil {
			continue
		}
		if i := slices.Index(table.Stored().Indexes, duplicate.Index); i >= 0 {
			named := sqlstate.Errorf(sqlstate.UniqueViolation, `duplicate key value violates unique constraint "%s"`, table.Keys[i].Name).
				WithDetail("Key %s already exists.", DescribeKey(table, duplicate, zone))
			named.Table, named.Constraint = table.Name, table.Keys[i].Name
			return named
		}
	}
	return sqlstate.Errorf(sqlstate.UniqueViolation, "duplicate key value violates a unique constraint")
}

// DescribeKey returns a duplicate key as "(a, b)=(1, 2)".
func DescribeKey(table *catalog.Relation, duplicate *mvcc.DuplicateKey, zone *time.Location) string {
	var names, values []string
	for i, ordinal := range duplicate.Index.Columns {
		c := table.Columns[ordinal]
		names, values = append(names, c.Name), append(values, string(types.AppendText(nil, c.Type, duplicate.Key[i], zone)))
	}
	return "(" + strings.Join(names, ", ") + ")=(" + strings.Join(values, ", ") + ")"
}
