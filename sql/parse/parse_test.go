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
	integer, text := ast.TypeName{Builtin: types.Of(types.Int4)}, ast.TypeName{Builtin: types.Of(types.Text)}
	for sql, want := range map[string]ast.Statement{
		`CREATE TABLE public.t (a int DEFAULT (1 + 2) * 3 /* c */ NOT NULL PRIMARY KEY, b text CONSTRAINT d DEFAULT 'é,' COLLATE "C",
			c int DEFAULT greatest(1, 2), CONSTRAINT u UNIQUE (a, b)) WITH (fillfactor=100)`: &ast.CreateTable{
			Name: ast.Name{Pos: 14, Schema: "public", Name: "t"},
			Columns: []ast.ColumnDef{
				{Name: "a", Type: integer, NotNull: true, Default: "(1 + 2) * 3"},
				{Name: "b", Type: text, Default: "'é,'"},
				{Name: "c", Type: integer, Default: "greatest(1, 2)"},
			},
			Constraints: []ast.Constraint{{Key: []string{"a"}, Primary: true}, {Name: "u", Key: []string{"a", "b"}}},
		},
		"ALTER TABLE t ADD PRIMARY KEY (a, b), ALTER a SET DEFAULT f(1, 2) + 1, ALTER b DROP DEFAULT, DROP CONSTRAINT IF EXISTS k": &ast.AlterTable{
			Name: ast.Name{Pos: 13, Name: "t"},
			Actions: []ast.AlterAction{
				{Kind: ast.AddConstraint, Constraints: []ast.Constraint{{Key: []string{"a", "b"}, Primary: true}}},
				{Kind: ast.SetDefault, Name: "a", Expr: "f(1, 2) + 1"},
				{Kind: ast.SetDefault, Name: "b"},
				{Kind: ast.DropConstraint, Name: "k", Lenient: true},
			},
		},
		"DROP VIEW IF EXISTS a, public.b, other.c CASCADE": &ast.Drop{
			Kind: ast.ViewKind, Names: []ast.Name{{Name: "a"}, {Schema: "public", Name: "b"}, {Schema: "other", Name: "c"}}, IfExists: true, Cascade: true,
		},
		"TRUNCATE a, b": &ast.Truncate{Names: []ast.Name{{Pos: 10, Name: "a"}, {Pos: 13, Name: "b"}}},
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
		"VACUUM ANALYZE t":                     &ast.Vacuum{Tables: []ast.Name{{Pos: 16, Name: "t"}}, Vacuum: true, Analyze: true},
		"CREATE DATABASE d ENCODING 'UTF8'":    &ast.CreateDatabase{Name: "d"},
		"EXPLAIN (ANALYZE, TIMING off) SELECT": &ast.Explain{Statement: &ast.Select{}, Analyze: true, Costs: true, Summary: true},
		"COPY t (a) FROM STDIN (FREEZE on, HEADER, NULL '', FORCE_NULL (a))": &ast.Copy{
			Table: ast.Name{Pos: 6, Name: "t"}, Columns: []string{"a"}, From: true,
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
		"CREATE TABLE t (a text STORAGE PLAIN)": "STORAGE",
		"CREATE MATERIALIZED VIEW v AS SELECT":  "MATERIALIZED VIEW",
		`SELECT a COLLATE "de_DE"`:              "de_DE",
		"SELECT a IS JSON":                      "JSON",
		"SELECT xmlelement(name a)":             "XML",
		"SELECT B'101'":                         "bit string",
		"SELECT FROM t ORDER BY a USING ~<~":    "USING",
		"DELETE FROM t WHERE CURRENT OF c":      "CURRENT OF",
		"COPY t FROM PROGRAM 'f'":               "program",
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
		{"SELECT '\xff'", "22021", 0},
		{"SELECT 1\x00, 2", "22021", 0},
		{`SELECT E'\xff'`, "22021", 0},
		{"SELECT FROM (SELECT 1)", "42601", 0},
		{"CREATE TABLE t (a int NULL NOT NULL)", "42601", 28},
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

func TestExpressionIsAlone(t *testing.T) {
	for _, sql := range []string{"", "1, 2", "1), (2", "1); SELECT (2", "1) LIMIT (1"} {
		if _, err := Expression(sql); !sqlstate.Is(err, sqlstate.SyntaxError) {
			t.Errorf("%q: got %v", sql, err)
		}
	}
}
