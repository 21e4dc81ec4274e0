package explain_test

import (
	"strings"
	"testing"

	"ankerdb/catalog"
	"ankerdb/sql/bind"
	"ankerdb/sql/explain"
	"ankerdb/sql/optimize"
	"ankerdb/sql/parse"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

type thousandRows struct{}

func (thousandRows) Rows() float64 { return 1000 }

func (thousandRows) Statistics(int) *catalog.Statistics {
	return &catalog.Statistics{Distinct: 10, Min: 1}
}

func planOf(t *testing.T, data catalog.Data, sql string) *plan.Query {
	t.Helper()
	c := catalog.Empty().With(catalog.Changes{catalog.FirstID: &catalog.Relation{
		ID: catalog.FirstID, Schema: catalog.PublicSchema, Name: "t", Data: data,
		Columns: []catalog.Column{{Name: "k", Type: types.Of(types.Int4), NotNull: true}, {Name: "s", Type: types.Of(types.Text)}},
		Keys:    []catalog.Key{{Name: "t_pkey", Columns: []int{0}, Primary: true}},
	}})
	statements, err := parse.Parse(sql)
	if err != nil {
		t.Fatal(err)
	}
	q, err := bind.Statement(statements[0], c, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	if err := optimize.Query(q, nil); err != nil {
		t.Fatal(err)
	}
	return q
}

func check(t *testing.T, lines []string, want string) {
	t.Helper()
	if got := "\n" + strings.Join(lines, "\n"); got != want {
		t.Errorf("got%s\nwant%s", got, want)
	}
}

func TestWrite(t *testing.T) {
	check(t, explain.Lines(planOf(t, &catalog.Stored{}, "update t set s = s || 'it''s' where k = $1 and s is not null"), explain.Options{}), `
Update on t
  ->  Project
        Output: (t.s || 'it''s'), t.rowid
        ->  Index Lookup using t_pkey on t
              Filter: ((t.k = $1) AND (t.s IS NOT NULL))`)
}

func TestSubplans(t *testing.T) {
	q := planOf(t, thousandRows{}, `with w as (select s from t where k > (select count(distinct s) from t u))
		select * from w a where not exists (select from w b where b.s = a.s || 'x') order by 1 desc nulls last`)
	check(t, explain.Lines(q, explain.Options{}), `
Sort
  Sort Key: w.s DESC NULLS LAST
  ->  Hash Anti Join (build right)
        Hash Cond: ((w.s || 'x') = w.s)
        ->  CTE Scan on w
        ->  CTE Scan on w
InitPlan 1 (returns $1)
  ->  Project
        Output: count
        ->  Aggregate
              Aggregates: count(DISTINCT u.s)
              ->  Seq Scan on t u
CTE w
  ->  Seq Scan on t
        Filter: (t.k > $1)`)
}

func TestFigures(t *testing.T) {
	q := planOf(t, thousandRows{}, "select s from t limit 5")
	actuals := map[plan.Node]plan.Actual{q.Root: {Rows: 4, Milliseconds: 0.25}}
	check(t, explain.Lines(q, explain.Options{Costs: true, Timing: true, Actuals: actuals}), `
Limit  (rows=5) (actual time=0.250 rows=4)
  Count: 5
  ->  Seq Scan on t  (rows=1000) (never executed)`)
	check(t, explain.Lines(q, explain.Options{Actuals: actuals})[:1], "\nLimit (actual rows=4)")
}

func TestJSON(t *testing.T) {
	q := planOf(t, thousandRows{}, "select s from t where k = any ($1) and s < 'b' limit 5")
	document, err := explain.JSON(q, explain.Options{Costs: true, Processing: "OLTP"})
	if err != nil {
		t.Fatal(err)
	}
	check(t, []string{document}, `
[
  {
    "Plan": {
      "Count": "5",
      "Node Type": "Limit",
      "Plan Rows": 5,
      "Plans": [
        {
          "Alias": "t",
          "Filter": "((t.k = ANY $1) AND (t.s < 'b'))",
          "Index Name": "t_pkey",
          "Node Type": "Index Lookup",
          "Plan Rows": 10,
          "Relation Name": "t"
        }
      ]
    },
    "Processing": "OLTP"
  }
]`)
}
