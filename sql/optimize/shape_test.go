package optimize_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"ankerdb/catalog"
	"ankerdb/sql/optimize"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// shop makes large tables that are keyed by their first columns and have uniformly spread values.
func shop() *catalog.Catalog {
	random, c := rand.New(rand.NewPCG(3, 3)), catalog.Empty()
	add := func(name, columns string, keyLength int, size float64, distinct ...float64) {
		data := &table{size: size, distinct: distinct}
		for range catalog.SampleRows {
			var values row
			for _, count := range distinct {
				values = append(values, types.NewWord(random.Int64N(int64(count))))
			}
			data.rows = append(data.rows, values)
		}
		c = withTable(c, name, columns, keyLength, data)
	}
	add("person", "id town age", 1, 1e5, 1e5, 100, 80)
	add("item", "id kind price", 1, 1e5, 1e5, 200, 1000)
	add("visit", "id person day", 1, 1e6, 1e6, 1e5, 1000)
	add("sale", "visit line item amount", 2, 5e6, 1e6, 5, 1e5, 50)
	return c
}

func TestPlanShapes(t *testing.T) {
	// The fragments in want appear in the plan in that order.
	cases := []struct{ name, sql, want, not string }{
		{"constants fold", "select id from item where not (price >= 2 * 50 or false)", "Filter: (item.price < 100)", "NOT"},
		{"a failing fold waits for run time", "select 1 / 0", "(1 / 0)", "Scan"},
		{"a date is compared as a date", "select 1 from visit where date '2000-01-01' + day < date '2000-01-01' + interval '1 year'",
			"< '2001-01-01'::date", "timestamp"},
		{"OR gives up its join key and a filter for each table",
			"select 1 from sale, item where item = id and kind = 1 and amount < 5 or item = id and kind = 2 and amount > 45",
			"Hash Cond|Filter: ((sale.amount < 5) OR (sale.amount > 45))|Filter: (item.kind IN (1, 2))", "Nested Loop"},
		{"constants cross joins", "select * from visit v left join sale on visit = v.id where v.id = 7",
			"Index Lookup using visit_pkey on visit v|Filter: (sale.visit = 7)", "Nested Loop"},
		{"an outer join becomes inner", "select 1 from person p left join visit on person = p.id where day = 3", "Hash Join", "Left"},
		{"an unused outer join goes", "select day from visit left join person p on person = p.id", "Seq Scan on visit", "person"},
		{"the big side of a semi join streams", "select 1 from visit where day = 1 and exists (select from sale where visit = id)",
			"Hash Semi Join (build left)", "right"},
		{"a selective semi join goes onto its table",
			"select 1 from sale, visit v where visit = v.id and person in (select id from person where town = 1 and age = 2)",
			"Hash Join|Hash Semi Join|on visit v|on person", "Nested Loop"},
		{"an expensive semi join waits",
			"select 1 from sale s, item where item = id and kind = 1 and exists (select from sale o where o.visit = s.visit and o.line <> s.line)",
			"Hash Semi Join (build left)|Hash Join|on sale o", "Nested Loop"},
		{"NOT IN without NULLs", "select 1 from visit where id not in (select visit from sale)", "Hash Anti Join (build left)", "Mark"},
		{"NOT IN with NULLs", "select 1 from person where id not in (select person from visit)", "Mark Test: (person.id = visit.person)", "Anti"},
		{"an uncorrelated scalar is a parameter", "select 1 from item where price > (select max(age) from person)",
			"Filter: (item.price > $1)|InitPlan 1", "Join"},
		{"a small outer side filters a decorrelated aggregate",
			"select id from item where kind = 1 and price < (select sum(amount) from sale where item = id)",
			"Hash Join (build left)|on item|Group Key: sale.item", "CTE"},
		{"an inequality through an aggregate needs a domain", "select (select count(*) from item where price < age) from person",
			"CTE outer|CTE domain", "Mark"},
		{"views join in any order",
			"select 1 from (select amount + day as x, item from sale join visit on visit = id) v join item on item = id where kind = 1",
			"Hash Cond: (|sale.visit|Hash Cond: (|sale.item", "Nested Loop"},
		{"determined keys are not hashed", "select town, day, count(*) from visit v join person p on person = p.id group by town, v.id, day",
			"Group Key: v.id\n|any_value", "Sort"},
		{"equal calls merge", "select x, y from (select sum(a) x, sum(b) y from (select price a, price b from item) i) s",
			"Aggregates: sum(item.price)\n", "Sort"},
		{"counting comes before a left join", "select p.id, count(day) from person p left join visit on person = p.id group by p.id",
			"Left Join|Group Key: visit.person", "Group Key: p.id"},
		{"an unobserved sort goes", "select count(*) from (select * from item order by price) i", "Seq Scan", "Sort"},
		{"a volatile predicate stays above the join", "select 1 from visit, person p where person = p.id and random() < age",
			"Filter: (random()|Hash Join", "Nested Loop"},
		{"a volatile column is computed once", "select r, r from (select random() r from item) i where r < 0.5", "Filter|Output: random()\n", "(random()"},
		{"many tables need no cross product", chain(60, "visit", "id"), "Hash Join", "Nested Loop"},
	}
	c := shop()
	for _, tc := range cases {
		t.Run(tc.name, func(t *testing.T) {
			text := explained(optimized(t, c, tc.sql))
			rest := text + "\n"
			for fragment := range strings.SplitSeq(tc.want, "|") {
				var found bool
				if _, rest, found = strings.Cut(rest, fragment); !found {
					t.Fatalf("missing %q in\n%s", fragment, text)
				}
			}
			if strings.Contains(text, tc.not) {
				t.Fatalf("unexpected %q in\n%s", tc.not, text)
			}
		})
	}
}

func TestEstimates(t *testing.T) {
	c := shop()
	for sql, want := range map[string]float64{
		"select 1 from item where price < 250":                                     25e3,
		"select 1 from item where kind = $1":                                       500,
		"select 1 from sale, item where item = id and price < 100":                 5e5,
		"select 1 from sale a join sale b using (visit, line, item)":               5e6,
		"select 1 from person, sale where abs(visit + line) = id":                  5e6,
		"select town, age from person group by town, age":                          8e3,
		"select 1 from visit where person in (select id from person where age<20)": 25e4,
	} {
		if got := optimized(t, c, sql).Root.Info().Estimate; got < want/2 || got > want*2 {
			t.Errorf("%s: estimated %.0f rows, want about %.0f", sql, got, want)
		}
	}
}

func TestShortStatementsStayPlain(t *testing.T) {
	for sql, want := range map[string]struct{ tuples, columns int }{
		"select amount from sale where line = $1 and visit = $2":                           {1, 3},
		"select amount + 1 from sale where visit in (1, 2, 3) and (line = 1 or line = 2)":  {6, 3},
		"select 1 from sale where (visit, line) in ((1, 2), (3, 4)) and $1 limit 1":        {2, 2},
		"select amount from sale where visit = 1 and line = 2 order by item limit 1":       {1, 3},
		"update sale set amount = amount + $1 where visit = $2 and line = 1 and item > $3": {1, 5},
		"delete from sale where 1 = visit and line = 1":                                    {1, 3},
	} {
		c := shop()
		q := optimized(t, c, sql)
		node := q.Root
		if limit, ok := node.(*plan.Limit); ok {
			node = limit.Input
		}
		for project, ok := node.(*plan.Project); ok; project, ok = node.(*plan.Project) {
			node = project.Input
		}
		scan, ok := node.(*plan.Scan)
		if !ok || scan.Lookup == nil || len(scan.Lookup.Tuples) != want.tuples || len(scan.Columns) != want.columns {
			t.Errorf("%s: want %+v, got %+v\n%s", sql, want, node, explained(q))
		}
		if c.Lookup("", "sale").Data.(*table).consulted > 0 {
			t.Errorf("%s: statistics were consulted", sql)
		}
	}
}

// Each of these would take minutes if a pass were quadratic in a list or exponential in a depth.
func TestLargeStatements(t *testing.T) {
	doubling, nested := "item", "select 1"
	for i := range 40 {
		doubling = "(select id + price as id, id - price as price from " + doubling + ") i"
		nested = fmt.Sprintf("select count(*) from item i%d where i%[1]d.price < i%d.kind + (%s)", i, i+1, nested)
	}
	c := shop()
	for _, sql := range []string{
		"insert into item values (0, 0, 0)" + strings.Repeat(", (1, 2 + 3, 4)", 20_000),
		"select 1 from sale, item where item = id and id in (0" + strings.Repeat(", 1", 20_000) + ")",
		"select id from " + doubling + " where price > 0 and id not in (select id from visit) group by id",
		"select (" + nested + ") from item i40",
	} {
		checkExecutable(t, optimized(t, c, sql), sql[:60])
	}
}

func BenchmarkPointUpdate(b *testing.B) {
	c := shop()
	for b.Loop() {
		b.StopTimer()
		q := bound(b, c, "update item set price = price + $1 where id = $2")
		b.StartTimer()
		if err := optimize.Query(q, env); err != nil {
			b.Fatal(err)
		}
	}
}
