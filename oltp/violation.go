package oltp

import (
	"errors"
	"slices"
	"strings"
	"time"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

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
	for _, table := range c.Tables() {
		if i := slices.Index(table.Stored().Indexes, duplicate.Index); i >= 0 {
			return uniqueViolation(table, table.Keys[i].Name, DescribeKey(table, duplicate, zone))
		}
	}
	return sqlstate.Errorf(sqlstate.UniqueViolation, "duplicate key value violates a unique constraint")
}

func uniqueViolation(table *catalog.Relation, name, key string) error {
	err := sqlstate.Errorf(sqlstate.UniqueViolation, `duplicate key value violates unique constraint "%s"`, name).WithDetail("Key %s already exists.", key)
	err.Table, err.Constraint = table.Name, name
	return err
}

// DescribeKey returns a duplicate key as "(a, b)=(1, 2)".
func DescribeKey(table *catalog.Relation, duplicate *mvcc.DuplicateKey, zone *time.Location) string {
	return describeKey(table, duplicate.Index.Columns, duplicate.Key, zone)
}

func describeKey(table *catalog.Relation, ordinals []int, key []types.Value, zone *time.Location) string {
	var names, values []string
	for i, ordinal := range ordinals {
		c := &table.Columns[ordinal]
		if _, isPredicate := c.Condition(); isPredicate {
			continue
		}
		name := c.Name
		if c.Hidden {
			name = c.Generated
		}
		names, values = append(names, name), append(values, describeValue(c.Type, key[i], zone))
	}
	return "(" + strings.Join(names, ", ") + ")=(" + strings.Join(values, ", ") + ")"
}

func describeValue(t types.Type, v types.Value, zone *time.Location) string {
	if v.Null {
		return "null"
	}
	return string(types.AppendText(nil, t, v, zone))
}

func checkViolation(table *catalog.Relation, name string, row []types.Value, zone *time.Location) error {
	const longestShown = 64
	var values []string
	for ordinal, c := range table.Columns {
		if text := describeValue(c.Type, row[ordinal], zone); c.Hidden {
			continue
		} else if cut := types.CharacterOffset(text, longestShown); cut < len(text) {
			values = append(values, text[:cut]+"...")
		} else {
			values = append(values, text)
		}
	}
	err := sqlstate.Errorf(sqlstate.CheckViolation, `new row for relation "%s" violates check constraint "%s"`, table.Name, name).
		WithDetail("Failing row contains (%s).", strings.Join(values, ", "))
	err.Table, err.Constraint = table.Name, name
	return err
}

func missingParent(l *link) *sqlstate.Error {
	err := sqlstate.Errorf(sqlstate.ForeignKeyViolation, `insert or update on table "%s" violates foreign key constraint "%s"`, l.child.Name, l.Name)
	err.Table, err.Constraint = l.child.Name, l.Name
	return err
}

func stillReferenced(l *link, key string) error {
	err := sqlstate.Errorf(sqlstate.ForeignKeyViolation, `update or delete on table "%s" violates foreign key constraint "%s" on table "%s"`, l.parent.Name, l.Name, l.child.Name).
		WithDetail(`Key %s is still referenced from table "%s".`, key, l.child.Name)
	err.Table, err.Constraint = l.child.Name, l.Name
	return err
}

func affectedTwice(command string) error {
	return sqlstate.Errorf(sqlstate.CardinalityViolation, "%s command cannot affect row a second time", command)
}
