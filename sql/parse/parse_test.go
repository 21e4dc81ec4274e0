package parse

import (
	"reflect"
	"strings"
	"testing"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func parseOne(t *testing.T, sql string) ast.Statement {
	t.Helper()
	statements, err := Parse(sql)
	if err != nil {
		return &ast.Unsupported{Err: err}
	}
	if len(statements) != 1 {
		t.Fatalf("%s: %d statements", sql, len(statements))
	}
	return statements[0]
}

func TestStatements(t *testing.T) {
	integer, text := types.Of(types.Int4), types.Of(types.Text)
	for sql, want := range map[string]ast.Statement{
		`CREATE TABLE public.t (a int DEFAULT (1 + 2) * 3 /* c */ NOT NULL PRIMARY KEY, b text CONSTRAINT d DEFAULT 'é,' COLLATE "C",
			c int DEFAULT greatest(1, 2), CONSTRAINT u UNIQUE (a, b)) WITH (fillfactor=100)`: &ast.CreateTable{
			Name: "t",
			Columns: []ast.ColumnDef{
				{Name: "a", Type: integer, NotNull: true, Default: "(1 + 2) * 3"},
				{Name: "b", Type: text, Default: "'é,'"},
				{Name: "c", Type: integer, Default: "greatest(1, 2)"},
			},
			Keys: []ast.KeyDef{{Columns: []string{"a"}, Primary: true}, {Name: "u", Columns: []string{"a", "b"}}},
		},
		"ALTER TABLE t ADD PRIMARY KEY (a, b), ALTER a SET DEFAULT f(1, 2) + 1, ALTER b DROP DEFAULT, DROP CONSTRAINT IF EXISTS k": &ast.AlterTable{
			Name: "t",
			Actions: []ast.AlterAction{
				{Kind: ast.AddKey, Key: ast.KeyDef{Columns: []string{"a", "b"}, Primary: true}},
				{Kind: ast.SetDefault, Name: "a", Default: "f(1, 2) + 1"},
				{Kind: ast.SetDefault, Name: "b"},
				{Kind: ast.DropConstraint, Name: "k", IfExists: true},
			},
		},
		"DROP VIEW IF EXISTS a, public.b, other.c CASCADE": &ast.Drop{View: true, Names: []string{"a", "b"}, IfExists: true, Cascade: true},
		"TRUNCATE a, b": &ast.Truncate{Names: []string{"a", "b"}},
		"START TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ WRITE": &ast.Begin{
			Start: true, Modes: ast.TransactionModes{Isolation: "repeatable read", ReadOnly: new(false)},
		},
		"SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY": &ast.SetTransaction{Session: true, Modes: ast.TransactionModes{ReadOnly: new(true)}},
		"END AND CHAIN":                        &ast.Commit{Chain: true},
		"SET LOCAL anker.x = 0, -1.5, 'A', on": &ast.Set{Name: "anker.x", Values: []string{"0", "-1.5", "A", "on"}, Local: true},
		"SET TIME ZONE DEFAULT":                &ast.Set{Name: "timezone", Default: true},
		"RESET ALL":                            &ast.Set{Default: true, Reset: true, All: true},
		"SHOW ALL":                             &ast.Show{Name: "all"},
		"DISCARD PLANS":                        &ast.Discard{What: "plans"},
		"DEALLOCATE ALL":                       &ast.Deallocate{},
		"VACUUM ANALYZE t":                     &ast.Vacuum{Tables: []string{"t"}, Vacuum: true, Analyze: true},
		"CREATE DATABASE d ENCODING 'UTF8'":    &ast.CreateDatabase{Name: "d"},
		"EXPLAIN (ANALYZE, TIMING off) SELECT": &ast.Explain{Statement: &ast.Select{}, Analyze: true, Costs: true, Summary: true},
		"COPY t (a) FROM STDIN (FREEZE on, HEADER, NULL '', FORCE_NULL (a))": &ast.Copy{
			Table: "t", Columns: []string{"a"}, From: true,
			Options: []ast.CopyOption{
				{Name: "freeze", Value: "on", HasValue: true}, {Name: "header"}, {Name: "null", HasValue: true},
				{Name: "force_null", Columns: []string{"a"}},
			},
		},
	} {
		if got := parseOne(t, sql); !reflect.DeepEqual(got, want) {
			t.Errorf("%s:\n got %+v\nwant %+v", sql, got, want)
		}
	}
}

func TestViewText(t *testing.T) {
	const query = "(SELECT 1 AS a, ')') UNION SELECT 2, ';'"
	statements, err := Parse("SELECT 'é' AS x; CREATE VIEW public.as (a, b) AS " + query + " -- note\n; SELECT 3")
	if err != nil {
		t.Fatal(err)
	}
	if got := statements[1].(*ast.CreateView).Text; got != query {
		t.Errorf("got %q", got)
	}
}

func TestUnsupportedIsNamed(t *testing.T) {
	for sql, feature := range map[string]string{
		"CREATE TABLE t (a int CHECK (a > 0))":                   "CHECK",
		"CREATE TABLE t (a int REFERENCES u)":                    "REFERENCES",
		"CREATE TABLE t (a serial)":                              "serial",
		"CREATE TABLE t (a int GENERATED ALWAYS AS IDENTITY)":    "identity",
		"CREATE TABLE t (a int UNIQUE DEFERRABLE)":               "DEFERRABLE",
		"CREATE TABLE t (a int UNIQUE NULLS NOT DISTINCT)":       "NULLS NOT DISTINCT",
		"CREATE TABLE t (a int[])":                               "array",
		"CREATE TABLE t (a text STORAGE PLAIN)":                  "STORAGE",
		"CREATE TABLE t (LIKE u)":                                "LIKE",
		"CREATE TABLE t (a int) WITH (autovacuum_enabled = off)": "autovacuum_enabled",
		"CREATE TEMP TABLE t (a int)":                            "TEMPORARY",
		"CREATE UNIQUE INDEX ON t (a)":                           "CREATE INDEX",
		"CREATE MATERIALIZED VIEW v AS SELECT":                   "MATERIALIZED VIEW",
		"DROP SEQUENCE s":                                        "DROP SEQUENCE",
		"ALTER TABLE t ADD COLUMN b int":                         "ALTER TABLE ADD COLUMN",
		`SELECT a COLLATE "de_DE"`:                               "de_DE",
		"SELECT rank() OVER ()":                                  "window",
		"SELECT FROM t FOR UPDATE":                               "FOR UPDATE",
		"SELECT DISTINCT ON (a) a FROM t":                        "DISTINCT ON",
		"SELECT FROM t GROUP BY ROLLUP (a)":                      "ROLLUP",
		"SELECT sum(a ORDER BY a)":                               "ORDER BY",
		"SELECT FROM t ORDER BY a FETCH FIRST ROW WITH TIES":     "TIES",
		"SELECT 1 INTO t":                                        "INTO",
		"SELECT a IS JSON":                                       "JSON",
		"SELECT a = ANY ($1)":                                    "array",
		"SELECT FROM pg_catalog.pg_class":                        "pg_catalog",
		"INSERT INTO t VALUES (1) ON CONFLICT DO NOTHING":        "ON CONFLICT",
		"WITH RECURSIVE c AS (SELECT) SELECT":                    "RECURSIVE",
		"WITH c AS (DELETE FROM t) SELECT":                       "WITH",
		"ROLLBACK TO s":                                          "SAVEPOINT",
		"COPY t FROM 'f'":                                        "file",
		"EXPLAIN (FORMAT json) SELECT":                           "JSON",
	} {
		u, ok := parseOne(t, sql).(*ast.Unsupported)
		if !ok || !sqlstate.Is(u.Err, sqlstate.FeatureNotSupported) || !strings.Contains(u.Err.Error(), feature) {
			t.Errorf("%s: got %+v", sql, u)
		}
	}
}

func TestErrors(t *testing.T) {
	for _, c := range []struct {
		sql      string
		code     sqlstate.Code
		position int
	}{
		{"SELEC 1", "42601", 1},
		{"SELECT 'é', FROM", "42601", 13},
		{"SELECT 'é', 0x1F", "42601", 13},
		{"SELECT 'é'::nosuch", "42704", 13},
		{"SELECT '\xff'", "22021", 0},
		{"SELECT 1\x00, 2", "22021", 0},
		{`SELECT E'\xff'`, "22021", 0},
		{"SELECT FROM (SELECT 1)", "42601", 0},
		{"SELECT FROM other.t", "42P01", 13},
		{"CREATE TABLE other.t ()", "3F000", 14},
		{"CREATE TABLE t (a int NULL NOT NULL)", "42601", 28},
		{"SELECT 1 = ANY ('{1,}')", "22P02", 17},
		{"UPDATE t SET (a, b) = (1, 2, 3)", "42601", 23},
	} {
		u, ok := parseOne(t, c.sql).(*ast.Unsupported)
		if !ok {
			t.Errorf("%s: no error", c.sql)
		} else if err := sqlstate.From(u.Err); err.Code != c.code || err.Position != c.position {
			t.Errorf("%s: got %+v", c.sql, *err)
		}
	}
}

func TestIntervalFields(t *testing.T) {
	for sql, want := range map[string]string{
		"interval '90' day":                "90 days",
		"interval '1.9' year":              "1 year",
		"interval '1-2' year to month":     "1 year 2 mons",
		"interval '1 day 02:03:04' hour":   "1 day 02:00:00",
		"interval '1 2' day to hour":       "1 day 02:00:00",
		"interval '2:03' minute to second": "00:02:03",
		"interval(1) '-1.25'":              "-00:00:01.3",
	} {
		e, err := Expression(sql)
		if err != nil {
			t.Errorf("%s: %v", sql, err)
		} else if got := e.(*ast.Cast).Arg.(*ast.Literal).Text; got != want {
			t.Errorf("%s: got %s", sql, got)
		}
	}
}

func TestArrayLiteral(t *testing.T) {
	e, err := Expression(`a = ANY (' { b c , "d,\"" ,null,"NULL","", e\ }')`)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, element := range e.(*ast.Quantified).Elements {
		if literal := element.(*ast.Literal); literal.Kind == ast.NullLiteral {
			got = append(got, "<null>")
		} else {
			got = append(got, literal.Text)
		}
	}
	if want := []string{"b c", `d,"`, "<null>", "NULL", "", "e "}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestExpressionIsAlone(t *testing.T) {
	for _, sql := range []string{"", "1, 2", "1), (2", "1); SELECT (2", "1) LIMIT (1"} {
		if _, err := Expression(sql); !sqlstate.Is(err, sqlstate.SyntaxError) {
			t.Errorf("%q: got %v", sql, err)
		}
	}
}
