package optimize_test

import (
	"strings"
	"testing"

	"ankerdb/catalog"
)

func TestRanges(t *testing.T) {
	c := shop()
	c.Lookup("", "sale").Indexes = []catalog.Index{{Name: "sale_pkey", Columns: []catalog.IndexColumn{{Ordinal: 0}, {Ordinal: 1}}}}
	c.Lookup("", "visit").Indexes = []catalog.Index{{Name: "by_person", Columns: []catalog.IndexColumn{{Ordinal: 1}, {Ordinal: 2}}}}
	// The fragments in want all appear in the plan.
	for sql, want := range map[string]string{
		"select * from sale where visit = $1":                                         "Index Scan using sale_pkey|Prefix: $1",
		"select * from sale where visit >= $1 and visit < $2":                         "From: $1|To: $2",
		"select * from sale where visit > $1":                                         "Seq Scan",
		"select * from sale where visit between 1 and 500000":                         "Seq Scan",
		"select * from sale where line = 1":                                           "Seq Scan",
		"select amount + 1 from sale order by visit desc, line desc limit 5 offset 2": "Backward|First: 7",
		"select * from sale order by visit, line desc limit 5":                        "Seq Scan",
		"select * from sale order by visit limit 100000":                              "Seq Scan",
		"select * from visit order by person nulls first limit 1":                     "Seq Scan",
		"select max(day) from visit where person = 5":                                 "Backward|IS NOT NULL|First: 1",
		"select * from visit v join sale on visit = person where person = $1":         "using sale_pkey|using by_person",
	} {
		got := explained(optimized(t, c, sql))
		for fragment := range strings.SplitSeq(want, "|") {
			if !strings.Contains(got, fragment) {
				t.Errorf("%s: no %q in\n%s", sql, fragment, got)
			}
		}
	}
}
