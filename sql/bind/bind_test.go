package bind

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/parse"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func readFile(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// define adds tables with one key at most, and views whose columns are listed.
func define(t testing.TB, c *catalog.Catalog, sql string) *catalog.Catalog {
	t.Helper()
	statements, err := parse.Parse(sql)
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range statements {
		r := &catalog.Relation{ID: catalog.FirstID + uint32(len(c.Relations())), Schema: catalog.PublicSchema}
		switch s := s.(type) {
		case *ast.CreateTable:
			r.Name, r.Data = s.Name.Name, &catalog.Stored{}
			for _, column := range s.Columns {
				r.Columns = append(r.Columns, catalog.Column{Name: column.Name, Type: column.Type.Builtin, NotNull: column.NotNull, Default: column.Default})
			}
			for _, key := range s.Constraints {
				r.Keys = append(r.Keys, catalog.Key{Columns: []int{r.ColumnNamed(key.Key[0])}, Primary: key.Primary})
			}
		case *ast.CreateView:
			r.Name, r.View = s.Name.Name, &catalog.View{Query: s.Text}
			for _, name := range s.Columns {
				r.Columns = append(r.Columns, catalog.Column{Name: name})
			}
		}
		c = c.With(catalog.Changes{r.ID: r})
	}
	return c
}

func testCatalog(t testing.TB) *catalog.Catalog {
	return define(t, catalog.Empty(), readFile(t, "schema.sql"))
}

// bindText binds one statement and checks that its plan is well formed.
func bindText(t testing.TB, c *catalog.Catalog, sql string) (*plan.Query, error) {
	t.Helper()
	statements, err := parse.Parse(sql)
	if err != nil {
		return nil, err
	}
	q, err := Statement(statements[0], c, nil, nil)
	if err == nil {
		for _, problem := range verify(q) {
			t.Errorf("%.200s: %s", sql, problem)
		}
	}
	return q, err
}

func describe(q *plan.Query, err error) string {
	if err != nil {
		e := sqlstate.From(err)
		return fmt.Sprintf("%s at %d: %s", e.Code, e.Position, e.Message)
	}
	name := func(t types.Type) string {
		if t == types.Of(types.Char) {
			return "bpchar"
		}
		return t.String()
	}
	var params, fields []string
	for _, t := range q.Params {
		params = append(params, name(t))
	}
	for _, f := range q.Fields {
		fields = append(fields, f.Name+" "+name(f.Type))
	}
	return fmt.Sprintf("(%s) -> (%s)", strings.Join(params, ", "), strings.Join(fields, ", "))
}

// runCases reads pairs of lines: a statement, and what render must make of it.
func runCases(t *testing.T, file string, render func(*plan.Query, error) string) {
	c := testCatalog(t)
	lines := slices.DeleteFunc(strings.Split(readFile(t, file), "\n"), func(line string) bool { return line == "" || line[0] == '#' })
	for pair := range slices.Chunk(lines, 2) {
		if got, want := render(bindText(t, c, pair[0])), strings.TrimSpace(pair[1]); got != want {
			t.Errorf("%s\n got %s\nwant %s", pair[0], got, want)
		}
	}
}

func TestDescriptions(t *testing.T) { runCases(t, "descriptions.txt", describe) }

func TestDefault(t *testing.T) {
	for sql, want := range map[string]sqlstate.Code{
		"1.5": "", "'2'": "", "'a'": "22P02", "true": "42804", "a": "0A000", "(SELECT 1)": "0A000", "count(*)": "42803", "$1": "42P02",
	} {
		column := catalog.Column{Name: "a", Type: types.Of(types.Int2), Default: sql}
		if e, err := Stored(sql, InDefault, nil, &column, catalog.Empty()); want == "" && (err != nil || e.Type != column.Type) || want != "" && !sqlstate.Is(err, want) {
			t.Errorf("%q: got %v, %v", sql, e, err)
		}
	}
}

func TestExpansionIsBounded(t *testing.T) {
	numbered := func(n int, format string) string {
		var text strings.Builder
		for i := range n {
			fmt.Fprintf(&text, format, i+1, i)
		}
		return text.String()
	}
	c := define(t, testCatalog(t), "CREATE VIEW deep0 (a) AS SELECT 1; CREATE VIEW wide0 (a) AS SELECT 1; CREATE VIEW loop (a) AS TABLE loop;"+
		numbered(600, "CREATE VIEW deep%d (a) AS TABLE deep%d;")+
		numbered(40, "CREATE VIEW wide%[1]d (a) AS SELECT x.a FROM wide%[2]d x, wide%[2]d y;"))
	doubling := numbered(40, ", c%[1]d AS (SELECT x.a FROM c%[2]d x, c%[2]d y)") + " TABLE c40"
	for sql, want := range map[string]sqlstate.Code{
		"TABLE deep100": "", "TABLE deep600": "54001", "TABLE wide5": "", "TABLE wide40": "54001", "TABLE loop": "42P17",
		"WITH c0 AS (SELECT 1 AS a)" + doubling:                                                        "",
		"SELECT (WITH c0 AS (SELECT id AS a)" + doubling + ") FROM shop":                               "54001",
		"WITH c0 AS (SELECT 1)" + numbered(2000, ", c%d AS (TABLE c%d)") + " TABLE c2000":              "54001",
		"SELECT FROM shop" + numbered(2000, ", shop s%d_%d"):                                           "54001",
		"SELECT 1" + strings.Repeat(", 1", maxColumns):                                                 "54011",
		"SELECT 1" + strings.Repeat(" UNION SELECT 1", 1000):                                           "",
		"SELECT " + strings.Repeat("nullif(", 200) + "id" + strings.Repeat(", 1)", 200) + " FROM shop": "",
		"INSERT INTO shop VALUES (1, 'a')" + strings.Repeat(", (1, 'a')", 5000):                        "",
	} {
		if _, err := bindText(t, c, sql); want == "" && err != nil || want != "" && !sqlstate.Is(err, want) {
			t.Errorf("%.80s: got %v", sql, err)
		}
	}
}
