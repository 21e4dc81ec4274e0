package sqltest

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"ankerdb/engine"
)

var (
	randomQueries = flag.Int("queries", 1500, "how many random queries to compare with PostgreSQL")
	randomSeed    = flag.Uint64("seed", 1, "the seed of the random tables and queries")
)

const maxDifferences = 20

// TestRandomQueries compares answers with PostgreSQL's. The queries avoid what SQL leaves open: they cannot fail on
// some rows only, their limits and frames have no ties that matter, and their equal values are also written alike.
func TestRandomQueries(t *testing.T) {
	oracle, subject := connect(t, startPostgres(t)), connect(t, startServer(t, engine.Config{}))
	for _, sql := range newGenerator(0).schema() {
		must(t, oracle.Exec(t.Context(), sql).Close())
		must(t, subject.Exec(t.Context(), sql).Close())
	}
	differences, failures := 0, 0
	for i := 1; i <= *randomQueries && differences < maxDifferences; i++ {
		sql := newGenerator(i).statement()
		want := answer(t, oracle, sql)
		if strings.HasPrefix(want, "ERROR") {
			failures++
		}
		if got := answer(t, subject, sql); got != want {
			differences++
			t.Errorf("query %d of seed %d:\n%s\ngot:\n%.500s\nwant:\n%.500s", i, *randomSeed, sql, got, want)
		}
	}
	if failures > *randomQueries/50 {
		t.Errorf("PostgreSQL rejected %d of the queries", failures)
	}
}

// generator writes random SQL. Each query has a stream of its own, so it does not depend on those before it.
type generator struct {
	*rand.Rand
	names int
	// tables can be named in FROM.
	tables []randomTable
}

type randomTable struct {
	name    string
	columns scope
}

// scope lists the columns that an expression may use.
type scope []randomColumn

type randomColumn struct{ name, typ string }

var smallTables = []randomTable{
	{"t0", scope{{"k", "int"}, {"a", "int"}, {"s", "text"}, {"n", "numeric"}, {"d", "date"}, {"b", "bool"}}},
	{"t1", scope{{"k", "int"}, {"a", "int"}, {"g", "bigint"}, {"s", "text"}, {"f", "float8"}, {"m", "timestamp"}}},
	{"t2", scope{{"k", "int"}, {"a", "int"}, {"r", "int[]"}, {"j", "jsonb"}, {"u", "uuid"}, {"v", "interval"}}},
	{"t3", scope{{"a", "int"}, {"c", "int"}, {"s", "text"}, {"n", "numeric"}, {"y", "bytea"}, {"h", "time"}}},
}

// largeTable has enough rows for its indexes to be used.
var largeTable = randomTable{"large", scope{{"k", "int"}, {"a", "int"}, {"c", "int"}, {"s", "text"}}}

func newGenerator(stream int) *generator {
	return &generator{Rand: rand.New(rand.NewPCG(*randomSeed, uint64(stream))), tables: smallTables}
}

func (g *generator) schema() []string {
	statements := []string{
		"create table large (k int, a int, c int, s text, primary key (k, a))",
		`insert into large select i / 4, i % 4, nullif(i * 7919 % 1500, 3), nullif('Key' || i * 31 % 2000, 'Key7')
			from generate_series(0, 5999) i`,
		"create index on large (c desc, k)",
		"create index on large (s)",
		"create index on large (lower(s))",
		"create index on large (c) where a = 1",
	}
	for _, table := range smallTables {
		definitions := listOf(table.columns, func(c randomColumn) string {
			if c.name == "k" {
				return "k int primary key"
			}
			return c.name + " " + strings.Replace(c.typ, "numeric", "numeric(12,2)", 1)
		})
		statements = append(statements, fmt.Sprintf("create table %s (%s)", table.name, definitions))
		for row := range 5 + g.IntN(4) {
			statements = append(statements, fmt.Sprintf("insert into %s values (%s)", table.name, listOf(table.columns, func(c randomColumn) string {
				if c.name == "k" {
					return fmt.Sprint(row)
				}
				return g.literal(c.typ)
			})))
		}
	}
	return append(statements, "analyze")
}

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

func (g *generator) oneOf(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) newName() string {
	g.names++
	return fmt.Sprint("x", g.names)
}

func listOf[T any](items []T, format func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = format(item)
	}
	return strings.Join(texts, ", ")
}

func (s scope) list() string { return listOf(s, func(c randomColumn) string { return c.name }) }

func (s scope) qualified(alias string) scope {
	result := make(scope, len(s))
	for i, c := range s {
		result[i] = randomColumn{alias + "." + c.name, c.typ}
	}
	return result
}
