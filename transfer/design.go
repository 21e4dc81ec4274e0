package transfer

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/transfer/infer"
)

// newColumn is a column of a table that is yet to be created.
type newColumn struct {
	name string
	// asked is the type from the command line, and declared that from files with types.
	asked, declared string
	guess           infer.Guess
	sources         []*fileColumn
}

// design lists the columns of all files, in the order in which they first appear.
func design(files []*file, asked map[string]string) ([]*newColumn, error) {
	var columns []*newColumn
	byName := map[string]*newColumn{}
	for _, f := range files {
		before := len(columns)
		for _, c := range f.columns {
			if byName[c.plain] == nil {
				byName[c.plain] = &newColumn{name: c.plain}
				columns = append(columns, byName[c.plain])
			}
			if err := byName[c.plain].add(f, c, asked); err != nil {
				return nil, f.errorf("column %s: %w", c.plain, err)
			}
		}
		if shared := len(f.columns) - (len(columns) - before); 2*shared < min(before, len(f.columns)) {
			return nil, f.errorf("most of its columns are not those of %s; import it into a table of its own", files[0].Name)
		}
	}
	for _, f := range files {
		if absent := slices.IndexFunc(columns, func(c *newColumn) bool { return !f.has(c.name) }); absent >= 0 {
			f.notes = append(f.notes, fmt.Sprintf("lacks columns that other files have, such as %s; they are NULL", columns[absent].name))
		}
	}
	return columns, nil
}

func (n *newColumn) add(f *file, c *fileColumn, asked map[string]string) (err error) {
	n.sources = append(n.sources, c)
	for name, sqlType := range asked {
		if c.isCalled(name) {
			n.asked = sqlType
		}
	}
	if n.asked != "" {
		return nil
	} else if c.Type != "" {
		n.declared, err = widerType(n.declared, c.Type)
		return err
	}
	guess, err := f.survey.Guess(c.index, c.plain)
	n.guess = n.guess.Union(guess)
	return err
}

// widerType returns a type that holds the values of two files exactly.
func widerType(a, b string) (string, error) {
	if a == "" || a == b {
		return b, nil
	}
	for _, ladder := range [][]string{{"smallint", "integer", "bigint", "numeric"}, {"real", "double precision"}, {"date", "timestamp"}} {
		step := func(name string) int {
			base, _, _ := strings.Cut(name, "(")
			return slices.Index(ladder, base)
		}
		if step(a) >= 0 && step(b) >= 0 && !strings.HasSuffix(a, "]") && !strings.HasSuffix(b, "]") {
			return ladder[max(step(a), step(b))], nil
		}
	}
	return "", fmt.Errorf("it is %s here and %s in an earlier file; choose with --type", b, a)
}

func (n *newColumn) sqlType(ctx context.Context, conn *pgconn.PgConn, o infer.Options) (string, error) {
	switch {
	case n.asked != "":
		// The server confirms that this is a type's name and nothing more.
		_, err := query(ctx, conn, "SELECT $1::text::pg_catalog.regtype", []byte(n.asked))
		return n.asked, err
	case n.declared != "":
		return n.declared, nil
	}
	return n.guess.Type(o)
}

// createTable makes a table for the files, and gives their columns their places in it.
func createTable(ctx context.Context, conn *pgconn.PgConn, files []*file, o *ImportOptions) (table []*tableColumn, err error) {
	columns, err := design(files, o.Types)
	if err != nil {
		return nil, err
	}
	definitions := make([]string, len(columns))
	for i, c := range columns {
		sqlType, err := c.sqlType(ctx, conn, o.Values)
		if err != nil {
			return nil, fmt.Errorf("column %s: %w", c.name, err)
		}
		definitions[i] = quote(c.name) + " " + sqlType
	}
	if _, err := query(ctx, conn, fmt.Sprintf("CREATE TABLE %s (%s)", o.Table.sql, strings.Join(definitions, ", "))); err != nil {
		return nil, err
	}
	if table, err = describeTable(ctx, conn, o.Table); err != nil {
		return nil, err
	} else if len(table) != len(columns) {
		return nil, fmt.Errorf("the new table has %d columns in place of %d", len(table), len(columns))
	}
	for i, c := range columns {
		if table[i].Asked = c.asked != ""; c.guess.Remark != "" && c.asked+c.declared == "" {
			table[i].notes = []string{c.guess.Remark}
		}
		for _, source := range c.sources {
			source.target = table[i]
		}
	}
	return table, nil
}
