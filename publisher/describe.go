package publisher

import (
	"encoding/json"
	"slices"

	"ankerdb/sqlstate"
)

// Table is a published table, as far as it is published.
type Table struct {
	OID          uint32
	Schema, Name string
	Partitioned  bool
	// Filter is the condition on its rows, or empty.
	Filter  string
	Columns []Column
	// PrimaryKey and Identity name the columns of those two indexes. Each is nil unless it exists and is published whole.
	PrimaryKey, Identity []string
}

// Column is a column of a published table.
type Column struct {
	Name    string
	Type    Type
	NotNull bool
	// Generated is the expression of a generated column, whose values are not sent.
	Generated string
	// Initial, unless nil, is the text of the default that the existing rows got when the column was added.
	Initial *string
}

// Type is a type as declared, and what it comes to once domains are seen through.
type Type struct {
	OID      uint32
	Modifier int32
	// Base is that in SQL, and IsBuiltin tells that it is one of PostgreSQL's own.
	Base      string
	IsBuiltin bool
	// Enum is not nil for an enum, or, if IsArray is set, an array of one.
	Enum    *Enum
	IsArray bool
}

// Enum is an enumerated type.
type Enum struct {
	Schema, Name string
	Labels       []string
}

// typeJSON describes the type in a.atttypid and a.atttypmod.
const typeJSON = `(
	WITH RECURSIVE chain(type, modifier) AS (
		SELECT a.atttypid, a.atttypmod
		UNION ALL SELECT t.typbasetype, t.typtypmod FROM chain JOIN pg_type t ON t.oid = chain.type AND t.typtype = 'd')
	SELECT json_build_object('OID', a.atttypid::int8, 'Modifier', a.atttypmod, 'Base', format_type(t.oid, chain.modifier),
		'IsBuiltin', t.typnamespace = 'pg_catalog'::regnamespace, 'IsArray', t.typcategory = 'A',
		'Enum', (SELECT json_build_object('Schema', n.nspname, 'Name', e.typname,
				'Labels', ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = e.oid ORDER BY enumsortorder))
			FROM pg_type e JOIN pg_namespace n ON n.oid = e.typnamespace WHERE e.oid IN (t.oid, t.typelem) AND e.typtype = 'e'))
	FROM chain JOIN pg_type t ON t.oid = chain.type AND t.typtype <> 'd')`

// keyJSON starts a query for the key columns of an index of the table c.
const keyJSON = `SELECT ARRAY(SELECT a.attname FROM generate_series(0, i.indnkeyatts - 1) place
		JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = i.indkey[place] ORDER BY place)
	FROM pg_index i WHERE i.indrelid = c.oid AND i.indimmediate AND `

// tablesJSON reads column lists and row filters through JSON, since the view lacks them before version 15. The view shows the
// newest publications, so the query also checks that a table was in one at the snapshot: its changes until it joined are never sent.
const tablesJSON = `
	WITH published AS (
		SELECT schemaname, tablename, jsonb_agg(to_jsonb(p)->'attnames') AS lists,
			CASE WHEN bool_and(to_jsonb(p)->>'rowfilter' IS NOT NULL) THEN string_agg('(' || (to_jsonb(p)->>'rowfilter') || ')', ' OR ') END AS filter
		FROM pg_publication_tables p WHERE pubname IN (%[1]s) GROUP BY 1, 2)
	SELECT json_build_object('OID', c.oid::int8, 'Schema', n.nspname, 'Name', c.relname, 'Partitioned', c.relkind = 'p', 'Filter', p.filter,
		'PrimaryKey', (` + keyJSON + `i.indisprimary), 'Identity', (` + keyJSON + `i.indisreplident),
		'Columns', ARRAY(
			SELECT json_build_object('Name', a.attname, 'Type', ` + typeJSON + `, 'NotNull', a.attnotnull,
				'Generated', (SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = c.oid AND adnum = a.attnum AND a.attgenerated <> ''),
				'Initial', CASE WHEN a.atthasmissing THEN array_to_string(a.attmissingval, '') END)
			FROM pg_attribute a WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
				AND EXISTS (SELECT FROM jsonb_array_elements(p.lists) list WHERE list = 'null' OR list ? a.attname)
			ORDER BY a.attnum))
	FROM published p JOIN pg_namespace n ON n.nspname = p.schemaname JOIN pg_class c ON c.relnamespace = n.oid AND c.relname = p.tablename
	WHERE EXISTS (
		SELECT FROM pg_publication pub, pg_class member
		WHERE pub.pubname IN (%[1]s) AND member.oid = ANY (c.oid || ARRAY(SELECT relid::oid FROM pg_partition_ancestors(c.oid)))
			AND (pub.puballtables OR (pub.oid, member.oid) IN (SELECT prpubid, prrelid FROM pg_publication_rel) OR %[2]s))
	AND NOT EXISTS (
		SELECT FROM pg_partition_ancestors(c.oid) ancestor JOIN published other ON format('%%I.%%I', other.schemaname, other.tablename)::regclass = ancestor
		WHERE ancestor <> c.oid)
	ORDER BY c.oid`

// Tables describes what some publications hold. A partition that is also published through an ancestor is left out.
func (c *Conn) Tables(publications []string) ([]Table, error) {
	const action = "list the published tables"
	absent, err := c.query(action, `SELECT name FROM unnest(ARRAY[%s]) name WHERE name NOT IN (SELECT pubname FROM pg_publication)`, listOf(publications, Literal))
	if err != nil {
		return nil, err
	} else if len(absent) > 0 {
		return nil, failf(sqlstate.UndefinedObject, `publication "%s" does not exist on the publisher`, absent[0][0])
	}
	bySchema := "(pub.oid, member.relnamespace) IN (SELECT pnpubid, pnnspid FROM pg_publication_namespace)"
	if c.pg.ParameterStatus("server_version") < "15" {
		bySchema = "false"
	}
	rows, err := c.query(action, tablesJSON, listOf(publications, Literal), bySchema)
	tables := make([]Table, len(rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		t := &tables[i]
		err = failed(action, json.Unmarshal(rows[i][0], t))
		t.PrimaryKey, t.Identity = t.ifSent(t.PrimaryKey), t.ifSent(t.Identity)
	}
	return tables, err
}

// Sent returns the columns whose values are sent.
func (t *Table) Sent() []Column {
	return slices.DeleteFunc(slices.Clone(t.Columns), func(c Column) bool { return c.Generated != "" })
}

func (t *Table) ifSent(names []string) []string {
	for _, name := range names {
		if !slices.ContainsFunc(t.Sent(), func(c Column) bool { return c.Name == name }) {
			return nil
		}
	}
	return names
}

// Type describes a type.
func (c *Conn) Type(oid uint32, modifier int32) (t Type, err error) {
	const action = "describe a type"
	rows, err := c.query(action, `SELECT coalesce(`+typeJSON+`, '{}') FROM (SELECT %d::oid AS atttypid, %d AS atttypmod) a`, oid, modifier)
	if err != nil {
		return t, err
	}
	return t, failed(action, json.Unmarshal(rows[0][0], &t))
}
