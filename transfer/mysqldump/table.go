package mysqldump

import (
	"fmt"
	"slices"
	"strings"
)

// table describes one that gets rows.
type table struct {
	name    name
	columns []*column
	// behind is set while rows that came through COPY may be beyond a column's counter.
	behind bool
}

type columnKind uint8

const (
	otherColumn columnKind = iota
	integerColumn
	fractionColumn
	bitColumn
	bytesColumn
	dateColumn
	timeColumn
)

var columnKinds = map[string]columnKind{
	"int2": integerColumn, "int4": integerColumn, "int8": integerColumn, "numeric": fractionColumn, "float4": fractionColumn, "float8": fractionColumn,
	"bytea": bytesColumn, "date": dateColumn, "timestamp": dateColumn, "timestamptz": dateColumn, "interval": timeColumn,
}

type column struct {
	name string
	kind columnKind
	// sequence is empty unless the column has a counter.
	sequence           string
	notNull, generated bool
}

// The server marks a BIT column by the name of its check.
const columnsQuery = `SELECT attname, typname, attnotnull, attgenerated <> '', pg_get_serial_sequence($1::text, attname),
		EXISTS (SELECT FROM pg_catalog.pg_constraint WHERE conrelid = attrelid AND conkey = ARRAY[attnum] AND conname LIKE '%$bit$type')
	FROM pg_catalog.pg_attribute JOIN pg_catalog.pg_type t ON t.oid = atttypid
	WHERE attrelid = $1::text::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum`

func (l *loader) table(n name) (*table, error) {
	if t := l.tables[n]; t != nil {
		return t, nil
	}
	rows, err := l.query(columnsQuery, n.postgres())
	if err != nil {
		return nil, err
	}
	t := &table{name: n}
	for _, row := range rows {
		c := &column{name: row[0], kind: columnKinds[row[1]], notNull: row[2] == "t", generated: row[3] == "t", sequence: row[4]}
		if t.columns = append(t.columns, c); row[5] == "t" {
			c.kind = bitColumn
		}
	}
	l.tables[n] = t
	return t, l.putOffForeignKeys(n)
}

// putOffForeignKeys takes those of a table that existed before the import away until its end, if the role may.
func (l *loader) putOffForeignKeys(n name) error {
	keys, err := l.query(`SELECT quote_ident(conname), pg_get_constraintdef(k.oid) FROM pg_catalog.pg_constraint k JOIN pg_catalog.pg_class t ON t.oid = conrelid
		WHERE conrelid = $1::text::regclass AND contype = 'f' AND pg_has_role(relowner, 'USAGE')`, n.postgres())
	for i := 0; i < len(keys) && err == nil; i++ {
		alter := "ALTER TABLE " + n.postgres()
		l.foreignKeys = append(l.foreignKeys, postponed{l.place, n, l.schema, postgres, alter + " ADD CONSTRAINT " + strings.Join(keys[i], " ")})
		err = l.run(postgres, alter+" DROP CONSTRAINT "+keys[i][0])
	}
	return err
}

// listed returns the columns of an INSERT's list.
func (l *loader) listed(t *table, names tokens) (columns []*column, err error) {
	for _, item := range names.items(nil) {
		wanted := fold(l.legible(item.at(0).unquoted()))
		i := slices.IndexFunc(t.columns, func(c *column) bool { return c.name == wanted })
		if i < 0 {
			return nil, fmt.Errorf("%s has no column %s", t.name, wanted)
		}
		columns = append(columns, t.columns[i])
	}
	return columns, nil
}

// catchUp moves a table's counters beyond its rows.
func (l *loader) catchUp(t *table) error {
	for _, c := range t.columns {
		if c.sequence == "" || !t.behind {
			continue
		}
		greatest := "max(" + doubleQuoted(c.name) + ")"
		sql := "SELECT setval($1::text, " + greatest + ") FROM " + t.name.postgres() + " HAVING " + greatest + " >= (SELECT last_value FROM " + c.sequence + ")"
		if _, err := l.query(sql, c.sequence); err != nil {
			return err
		}
	}
	t.behind = false
	return nil
}

// forgetTables settles the counters, and drops the descriptions.
func (l *loader) forgetTables() error {
	for n, t := range l.tables {
		if err := l.catchUp(t); err != nil {
			return err
		}
		delete(l.tables, n)
	}
	return nil
}
