package publisher

import (
	"fmt"
	"io"
	"strings"

	"github.com/jackc/pgx/v5/pgproto3"

	"ankerdb/sqlstate"
)

// source names the table's own rows. Those of a partitioned one are in its partitions; a child by inheritance is published on its own.
func (t *Table) source() string {
	name := identifier(t.Schema) + "." + identifier(t.Name)
	if t.Partitioned {
		return name
	}
	return "ONLY " + name
}

// Hold keeps a table readable in the connection's snapshot. It fails if the table has been rewritten since
// the snapshot was taken, for it would then look empty.
func (c *Conn) Hold(t *Table) error {
	rewritten, err := c.query(fmt.Sprintf(`lock table "%s"`, t.Name), `SELECT FROM %s LIMIT 0;
		SELECT FROM pg_class WHERE (oid = %d OR oid IN (SELECT relid FROM pg_partition_tree(%[2]d))) AND relkind = 'r'
			AND relfilenode IS DISTINCT FROM pg_relation_filenode(oid)`, t.source(), t.OID)
	if err == nil && len(rewritten) > 0 {
		return failf(sqlstate.SerializationFailure, `table "%s" was rewritten on the publisher as its copy began`, t.Name)
	}
	return err
}

// Copy reads some columns of a table's published rows, in COPY's text format.
// Given any added columns, it leaves out the rows in which all of those have their initial values.
func (c *Conn) Copy(t *Table, columns []string, added []Column) (io.Reader, error) {
	conditions := []string{"true"}
	if t.Filter != "" {
		conditions = append(conditions, t.Filter)
	}
	var changed []string
	for _, column := range added {
		name := identifier(column.Name)
		if column.Initial == nil {
			changed = append(changed, fmt.Sprintf("num_nonnulls(%s) > 0", name))
		} else {
			changed = append(changed, fmt.Sprintf(`num_nulls(%s) > 0 OR concat(%[1]s) COLLATE "C" <> %s`, name, Literal(*column.Initial)))
		}
	}
	if changed != nil {
		conditions = append(conditions, strings.Join(changed, " OR "))
	}
	r := &copyReader{conn: c, action: fmt.Sprintf(`copy table "%s"`, t.Name)}
	c.pg.Frontend().SendQuery(&pgproto3.Query{
		String: fmt.Sprintf("COPY (SELECT %s FROM %s WHERE (%s)) TO STDOUT", listOf(columns, identifier), t.source(), strings.Join(conditions, ") AND (")),
	})
	return r, failed(r.action, c.pg.Frontend().Flush())
}

type copyReader struct {
	conn   *Conn
	action string
	unread []byte
	ended  bool
}

func (r *copyReader) Read(p []byte) (n int, err error) {
	for n < len(p) {
		if len(r.unread) > 0 {
			copied := copy(p[n:], r.unread)
			n, r.unread = n+copied, r.unread[copied:]
			continue
		}
		if r.ended {
			return n, io.EOF
		}
		message, err := r.conn.receive()
		switch m := message.(type) {
		case nil:
			return n, failed(r.action, err)
		case *pgproto3.CopyData:
			r.unread = m.Data
		case *pgproto3.ReadyForQuery:
			r.ended = true
		}
	}
	return n, nil
}
