package mysql

import (
	"strings"

	my "github.com/pingcap/tidb/pkg/parser/ast"

	"ankerdb/sql/ast"
	"ankerdb/sql/parse"
	"ankerdb/sqlstate"
)

// In the queries behind SHOW, $1 stands for the schema's name or the table's. Each ends with a column to sort by.
const (
	databasesQuery = `SELECT nspname::text, nspname FROM pg_catalog.pg_namespace WHERE nspname !~ '^pg_'`
	tablesQuery    = `SELECT relname::text, CASE relkind WHEN 'v' THEN 'VIEW' ELSE 'BASE TABLE' END, relname
		FROM pg_catalog.pg_class WHERE relnamespace = $1::regnamespace AND relkind IN ('r', 'v')`
	columnsQuery = `SELECT attname::text, format_type(atttypid, atttypmod), CASE WHEN attnotnull THEN 'NO' ELSE 'YES' END,
			coalesce((SELECT CASE WHEN bool_or(indisprimary) THEN 'PRI' WHEN bool_or(indisunique AND indnkeyatts = 1) THEN 'UNI' WHEN count(*) > 0 THEN 'MUL' END
				FROM pg_catalog.pg_index WHERE indrelid = attrelid AND (indkey[0] = attnum OR indisprimary AND attnum = ANY (indkey))), ''),
			CASE WHEN attgenerated = '' THEN pg_get_expr(adbin, adrelid) END,
			CASE WHEN attidentity <> '' THEN 'auto_increment' WHEN attgenerated <> '' THEN 'STORED GENERATED' ELSE '' END, attnum
		FROM pg_catalog.pg_attribute LEFT JOIN pg_catalog.pg_attrdef ON adrelid = attrelid AND adnum = attnum
		WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped`
	indexesQuery = `SELECT t.relname::text, (NOT indisunique)::int, CASE WHEN indisprimary THEN 'PRIMARY' ELSE regexp_replace(i.relname, '^[^$]*[$]', '') END,
			k.place, attname::text, ROW(NOT indisprimary, indexrelid, k.place)
		FROM pg_catalog.pg_index JOIN pg_catalog.pg_class t ON t.oid = indrelid JOIN pg_catalog.pg_class i ON i.oid = indexrelid
			CROSS JOIN LATERAL unnest(indkey) WITH ORDINALITY k(number, place) LEFT JOIN pg_catalog.pg_attribute ON attrelid = indrelid AND attnum = k.number
		WHERE indrelid = $1::regclass`
	variablesQuery = `SELECT name, setting, name FROM pg_catalog.pg_settings`
)

func (l *lowerer) show(s *my.ShowStmt) ast.Statement {
	refuse(s.GlobalScope || s.Extended || s.Full && s.Tp != my.ShowTables, "SHOW with GLOBAL, EXTENDED or FULL")
	switch s.Tp {
	case my.ShowDatabases:
		return l.listing(s, databasesQuery, "", 1, "Database")
	case my.ShowVariables:
		return l.listing(s, variablesQuery, "", 2, "Variable_name", "Value")
	case my.ShowColumns:
		return l.listing(s, columnsQuery, shownTable(s), 6, "Field", "Type", "Null", "Key", "Default", "Extra")
	case my.ShowIndex:
		return l.listing(s, indexesQuery, shownTable(s), 5, "Table", "Non_unique", "Key_name", "Seq_in_index", "Column_name")
	case my.ShowTables:
		schema, heading, shown := "quote_ident(current_schema)", "Tables", 1
		if s.DBName != "" {
			schema, heading = spellString(quoted(fold(s.DBName))), "Tables_in_"+s.DBName
		}
		if s.Full {
			shown = 2
		}
		return l.listing(s, tablesQuery, schema, shown, heading, "Table_type")
	}
	words := strings.Fields(strings.ToUpper(l.text))
	panic(unsupported("%s", strings.Join(words[:min(3, len(words))], " ")))
}

func shownTable(s *my.ShowStmt) string {
	name := relationName(s.Table)
	if s.DBName != "" {
		name.Schema = fold(s.DBName)
	}
	return spellString(qualified(name.Schema, name.Name))
}

// listing shows the first columns of a query on the catalog, with the statement's LIKE or WHERE.
func (l *lowerer) listing(s *my.ShowStmt, query, subject string, shown int, headings ...string) ast.Statement {
	const order = "(order)"
	rows, err := parse.Query(strings.Replace(query, "$1", subject, 1))
	if err != nil {
		panic(rejection{sqlstate.From(err)})
	}
	q := &ast.Select{
		From:    []ast.FromItem{&ast.DerivedTable{Query: rows, Alias: ast.Alias{Name: "shown", Columns: append(each(headings, fold), order)}}},
		Where:   l.condition(s.Where),
		OrderBy: []ast.SortKey{{Expr: &ast.Column{Name: order}}},
	}
	for _, heading := range headings[:shown] {
		q.Targets = append(q.Targets, ast.Target{Name: heading, Expr: &ast.Column{Name: fold(heading)}})
	}
	if first := q.Targets[0].Expr; s.Pattern != nil {
		s.Pattern.IsLike = false // names have no case
		q.Where = l.like(s.Pattern, first)
	} else if s.Column != nil {
		q.Where = &ast.Operator{Name: "=", Left: first, Right: text(columnName(s.Column))}
	}
	return q
}
