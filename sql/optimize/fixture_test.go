package optimize_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"ankerdb/catalog"
	"ankerdb/sql/bind"
	"ankerdb/sql/builtin"
	"ankerdb/sql/explain"
	"ankerdb/sql/optimize"
	"ankerdb/sql/parse"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

var env = &builtin.Env{Zone: time.UTC}

// table implements catalog.Data. Its rows are also its sample, and it may claim to have many more.
type table struct {
	rows     []row
	size     float64
	distinct []float64
	// consulted counts the calls of Statistics.
	consulted int
}

func (t *table) Rows() float64 { return t.size }

func (t *table) Statistics(column int) *catalog.Statistics {
	t.consulted++
	stats := &catalog.Statistics{Distinct: t.distinct[column], Min: 1}
	for _, values := range t.rows {
		stats.Sample = append(stats.Sample, values[column])
	}
	return stats
}

// withTable adds a table of integers. The first keyLength columns are its primary key.
func withTable(c *catalog.Catalog, name, columns string, keyLength int, data *table) *catalog.Catalog {
	relation := &catalog.Relation{ID: catalog.FirstID + uint32(len(c.Relations())), Schema: catalog.PublicSchema, Name: name, Data: data}
	key := catalog.Key{Name: name + "_pkey", Primary: true}
	for i, column := range strings.Fields(columns) {
		relation.Columns = append(relation.Columns, catalog.Column{Name: column, Type: types.Of(types.Int4), NotNull: i < keyLength})
		if i < keyLength {
			key.Columns = append(key.Columns, i)
		}
	}
	if keyLength > 0 {
		relation.Keys = []catalog.Key{key}
	}
	return c.With(catalog.Changes{relation.ID: relation})
}

// smallTables makes t0 to t3, each with columns k, a and b. The key of t0 and t1 is k, that of t2 is (k, a),
// and t3 has only a unique constraint on b. Their statistics are random, which varies the plans.
func smallTables(random *rand.Rand) *catalog.Catalog {
	c := catalog.Empty()
	for i, keyLength := range []int{1, 1, 2, 0} {
		data := &table{size: float64(random.IntN(1 << (4 * random.IntN(6))))}
		for range 3 {
			data.distinct = append(data.distinct, data.size*random.Float64())
		}
		for _, unique := range random.Perm(6)[:random.IntN(6)] {
			values := make(row, 3)
			for column := range values {
				if values[column] = types.NewWord(random.Int64N(4)); column >= keyLength && random.IntN(4) == 0 {
					values[column] = types.Null
				}
			}
			if column := (keyLength + 2) % 3; !values[column].Null {
				values[column] = types.NewWord(int64(unique))
			}
			data.rows = append(data.rows, values)
		}
		c = withTable(c, "t"+string(rune('0'+i)), "k a b", keyLength, data)
	}
	c.Lookup("", "t3").Keys = []catalog.Key{{Name: "t3_b_key", Columns: []int{2}}}
	return c
}

func bound(t testing.TB, c *catalog.Catalog, sql string) *plan.Query {
	t.Helper()
	statements, err := parse.Parse(sql)
	if err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	// Only a relation with storage can be written to, so each has an empty one while it is bound.
	for _, relation := range c.Relations() {
		defer func(data catalog.Data) { relation.Data = data }(relation.Data)
		relation.Data = &catalog.Stored{}
	}
	q, err := bind.Statement(statements[0], c, nil, nil)
	if err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	return q
}

func optimized(t testing.TB, c *catalog.Catalog, sql string) *plan.Query {
	t.Helper()
	q := bound(t, c, sql)
	if err := optimize.Query(q, env); err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	return q
}

func explained(q *plan.Query) string { return strings.Join(explain.Lines(q, explain.Options{}), "\n") }

// checkAnswer compares the optimized plan's rows, or its error, with those of the plan as it was bound.
func checkAnswer(t *testing.T, c *catalog.Catalog, sql string) {
	t.Helper()
	want, wantErr := interpret(bound(t, c, sql))
	q := optimized(t, c, sql)
	checkExecutable(t, q, sql)
	got, err := interpret(q)
	if wantErr != nil && !sqlstate.Is(wantErr, sqlstate.InternalError) && sqlstate.Is(err, sqlstate.From(wantErr).Code) {
		return
	}
	slices.Sort(want)
	slices.Sort(got)
	if err != nil || wantErr != nil || !slices.Equal(got, want) {
		t.Fatalf("%s\n%s\ngot  %v, %v\nwant %v, %v", sql, explained(q), got, err, want, wantErr)
	}
}

// checkExecutable checks what executors take for granted.
func checkExecutable(t *testing.T, q *plan.Query, sql string) {
	t.Helper()
	roots := []plan.Node{q.Root}
	for _, param := range q.Computed {
		roots = append(roots, param.Root)
	}
	for _, shared := range q.SharedPlans() {
		roots = append(roots, shared.Root)
	}
	seen := map[plan.Node]bool{}
	for _, root := range roots {
		plan.Walk(root, func(n plan.Node) {
			join, _ := n.(*plan.Join)
			valid := !seen[n] && n.Info().Estimate >= 1 && (join == nil || !join.Lateral && (join.Kind != plan.Mark || !join.BuildLeft))
			if project, ok := n.(*plan.Project); ok {
				for i, c := range project.Columns {
					valid = valid && project.Exprs[i].Type == q.Columns[c].Type
				}
			}
			plan.MapExprs(n, func(e *plan.Expr) *plan.Expr {
				valid = valid && !e.Contains(func(x *plan.Expr) bool {
					return x.Subquery != nil || x.Kind == plan.ColumnRef && x.Type != q.Columns[x.Column].Type
				})
				return e
			})
			if seen[n] = true; !valid {
				t.Fatalf("%s\n%s\ninvalid node %+v", sql, explained(q), n)
			}
		})
	}
}
