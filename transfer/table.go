package transfer

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/transfer/infer"
	"ankerdb/transfer/record"
)

// tableColumn is a column of the table that is loaded.
type tableColumn struct {
	name string
	infer.Target
	generated bool
	notes     []string
}

func query(ctx context.Context, conn *pgconn.PgConn, sql string, params ...[]byte) ([][][]byte, error) {
	result := conn.ExecParams(ctx, sql, params, nil, nil, nil).Read()
	return result.Rows, explain(result.Err)
}

// explain adds the detail that a server error's own text leaves out.
func explain(err error) error {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok && failure.Detail != "" {
		return fmt.Errorf("%w: %s", err, failure.Detail)
	}
	return err
}

// describeTable returns nothing if there is no such table.
func describeTable(ctx context.Context, conn *pgconn.PgConn, table TableName) (columns []*tableColumn, err error) {
	rows, err := query(ctx, conn, `SELECT attname, pg_catalog.format_type(atttypid, atttypmod), attnotnull, attgenerated <> ''
		FROM pg_catalog.pg_attribute WHERE attrelid = pg_catalog.to_regclass($1) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`, []byte(table.sql))
	for _, row := range rows {
		columns = append(columns, &tableColumn{name: string(row[0]), generated: string(row[3]) == "t",
			Target: infer.Target{Type: string(row[1]), NotNull: string(row[2]) == "t"}})
	}
	return columns, err
}

// likenesses are the ways in which a file's column may name a table's, from the strictest.
var likenesses = []func(c *fileColumn, name string) bool{
	func(c *fileColumn, name string) bool { return c.Name == name },
	func(c *fileColumn, name string) bool { return c.plain == name },
	func(c *fileColumn, name string) bool { return c.plain == plainName(name) },
	func(c *fileColumn, name string) bool {
		return strings.ReplaceAll(c.plain, "_", "") == strings.ReplaceAll(plainName(name), "_", "")
	},
}

// match gives each of the file's columns its place in an existing table.
func (f *file) match(table []*tableColumn) error {
	if f.positional {
		return f.matchByPosition(table)
	}
	free := slices.Clone(table)
	for _, isLike := range likenesses {
		for _, c := range f.columns {
			if c.target != nil {
				continue
			}
			if i := slices.IndexFunc(free, func(t *tableColumn) bool { return isLike(c, t.name) }); i >= 0 {
				c.target = free[i]
				free = slices.Delete(free, i, i+1)
			}
		}
	}
	for _, c := range f.columns {
		if c.target == nil && len(free) == len(table) {
			return f.errorf("no name in its header, which starts with %s, is a column of the table; if the file has no header, pass --header none", record.Show(c.Name))
		} else if c.target == nil {
			return f.errorf("the table has no column for %s; add one, or pass --ignore %s", record.Show(c.Name), c.plain)
		} else if c.target.generated {
			f.notes = append(f.notes, fmt.Sprintf("left out %s, which the table computes", c.plain))
		}
	}
	f.columns = slices.DeleteFunc(f.columns, func(c *fileColumn) bool { return c.target.generated })
	for _, t := range free {
		if !t.generated {
			f.notes = append(f.notes, fmt.Sprintf("has no column %s, which gets its default", record.Show(t.name)))
		}
	}
	return nil
}

func (f *file) matchByPosition(table []*tableColumn) error {
	table = slices.DeleteFunc(slices.Clone(table), func(t *tableColumn) bool { return t.generated })
	if n := len(table); len(f.columns) == n+1 && !f.survey.HasValues(f.columns[n].index) {
		f.columns = f.columns[:n]
	}
	if len(f.columns) != len(table) {
		return f.errorf("without a header, it needs a field for each of the table's %d columns, but has %d", len(table), len(f.columns))
	}
	for i, c := range f.columns {
		c.target = table[i]
	}
	return nil
}
