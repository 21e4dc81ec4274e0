package sqltest

import (
	"net/url"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ankerdb/engine"
)

// incidental matches the lines of a dump that differ between runs or builds.
var incidental = regexp.MustCompile(`(?m)^(\\(un)?restrict|-- Dumped) .*\n`)

func dump(t *testing.T, dsn string, options ...string) string {
	t.Helper()
	return incidental.ReplaceAllString(runClient(t, "", "pg_dump", append(options, dsn)...), "")
}

// newDatabase makes a database on the server of dsn, and returns its DSN.
func newDatabase(t *testing.T, dsn, name string) string {
	t.Helper()
	psqlScript(t, dsn, "create database "+name+";")
	parsed, err := url.Parse(dsn)
	must(t, err)
	parsed.Path = name
	return parsed.String()
}

func expectSameText(t *testing.T, got, want string) {
	t.Helper()
	gotLines, wantLines := strings.Split(got, "\n"), strings.Split(want, "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			t.Fatalf("line %d:\n%s\nPostgreSQL:\n%s", i+1, gotLines[i], wantLines[i])
		}
	}
	if got != want {
		t.Fatalf("got %d lines, and %d from PostgreSQL", len(gotLines), len(wantLines))
	}
}

// However the shop gets from one server to another, it dumps as it does in PostgreSQL.
func TestDumpAndRestore(t *testing.T) {
	postgres, anker := withShop(t, startPostgres(t)), withShop(t, startServer(t, engine.Config{}))
	want := dump(t, postgres)
	expectSameText(t, dump(t, anker), want)
	ways := map[string]func(t *testing.T, from, to string){
		"plain":   func(t *testing.T, from, to string) { psqlScript(t, to, dump(t, from)) },
		"inserts": func(t *testing.T, from, to string) { psqlScript(t, to, dump(t, from, "--inserts")) },
		"custom": func(t *testing.T, from, to string) {
			file := filepath.Join(t.TempDir(), "shop.dump")
			dump(t, from, "--format=custom", "--file="+file)
			runClient(t, "", "pg_restore", "--single-transaction", "--dbname="+to, file)
			runClient(t, "", "pg_restore", "--clean", "--if-exists", "--exit-on-error", "--dbname="+to, file)
		},
	}
	for route, ends := range map[string][2]string{"in": {postgres, anker}, "out": {anker, postgres}, "within": {anker, anker}} {
		for way, restore := range ways {
			name := way + "_" + route
			t.Run(name, func(t *testing.T) {
				target := newDatabase(t, ends[1], name)
				restore(t, ends[0], target)
				expectSameText(t, dump(t, target), want)
			})
		}
	}
	t.Run("a view that keeps its own text", func(t *testing.T) {
		source, target := newDatabase(t, anker, "nested"), newDatabase(t, postgres, "nested")
		psqlScript(t, source, `create table t (a int); insert into t values (1), (2), (3);
			create view v (n, place) as with big as (select * from t where a > (select min(a) from t)) select a, rank() over (order by a desc) from big;
			alter table t rename a to b; alter table t add a int; alter table t rename to u;`)
		psqlScript(t, target, dump(t, source))
		expectSameOutput(t, source, target, "select * from v order by n;")
	})
	t.Run("binary COPY", func(t *testing.T) {
		// An array of an enum holds the type's OID, which each server chooses.
		expectSameOutput(t, anker, postgres, "alter table archive.kinds drop column levels;")
		for _, table := range []string{"customer", "archive.note", "archive.kinds"} {
			expectSameOutput(t, anker, postgres, "copy "+table+" to stdout binary;")
		}
	})
}
