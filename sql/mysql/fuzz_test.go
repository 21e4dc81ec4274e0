package mysql

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ankerdb/sql/ast"
	"ankerdb/sql/parse"
	"ankerdb/sqlstate"
)

// FuzzParse requires that no text panics, and that PostgreSQL's grammar reads any query back as it was spelled for a view.
func FuzzParse(f *testing.F) {
	paths, err := filepath.Glob("../../sqltest/testdata/mysql/*.sql")
	if err != nil || len(paths) == 0 {
		f.Fatalf("no seeds: %v", err)
	}
	for _, path := range paths {
		script, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		for line := range strings.Lines(string(script)) {
			f.Add(strings.TrimPrefix(line, "! "))
		}
	}
	f.Fuzz(func(t *testing.T, sql string) {
		_, _ = Parse(sql)
		statements, _ := Parse("CREATE VIEW v AS " + sql)
		for _, s := range statements {
			view, ok := s.(*ast.CreateView)
			if !ok {
				continue
			}
			if _, err := parse.Query(view.Text); sqlstate.Is(err, sqlstate.SyntaxError) {
				t.Errorf("%s\nis spelled\n%s\n%v", sql, view.Text, err)
			}
		}
	})
}
