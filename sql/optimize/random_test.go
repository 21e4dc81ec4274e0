package optimize_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

var seeds = flag.Int("seeds", 600, "number of random queries")

func TestRandomQueriesKeepTheirAnswers(t *testing.T) {
	for seed := range *seeds {
		g := &generator{Rand: rand.New(rand.NewPCG(uint64(seed), 1)), budget: 2 + seed%7}
		sql := g.statement()
		for range 2 {
			checkAnswer(t, smallTables(g.Rand), fmt.Sprintf("/* seed %d */ %s", seed, sql))
		}
	}
}

// generator writes queries over smallTables that cannot fail and have one right answer.
// A scope lists the integer columns that an expression may use.
type generator struct {
	*rand.Rand
	// budget counts the joins and subqueries that may still be added.
	budget  int
	aliases int
	hasCTE  bool
}

func (g *generator) oneOf(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) spend(oneIn int) bool {
	if g.budget == 0 || g.IntN(oneIn) != 0 {
		return false
	}
	g.budget--
	return true
}

func (g *generator) statement() string {
	with := ""
	if g.IntN(6) == 0 {
		with, g.hasCTE = "with w (k, a, b) as ("+g.query(nil, 3)+") ", true
	}
	return with + g.query(nil, 2)
}

func (g *generator) value(scope []string) string {
	if g.spend(10) {
		return g.scalarSubquery(scope)
	}
	switch g.IntN(14) {
	case 0:
		return g.oneOf("0", "1", "2", "3", "null::int")
	case 1:
		return "(" + g.value(scope) + g.oneOf(" + ", " - ") + g.value(scope) + ")"
	case 2:
		return "coalesce(" + g.value(scope) + ", " + g.oneOf("1", g.oneOf(scope...)) + ")"
	case 3:
		return "case when " + g.predicate(scope) + " then " + g.value(scope) + " else " + g.oneOf(scope...) + " end"
	}
	return g.oneOf(scope...)
}

func (g *generator) scalarSubquery(outer []string) string {
	switch g.IntN(4) {
	case 0:
		from, own := g.table("t1")
		return fmt.Sprintf("(select %s from %s where %s = %s)", g.value(slices.Concat(own, outer)), from, own[0], g.value(outer))
	case 1:
		from, own := g.from(outer)
		return fmt.Sprintf("(select %s from %s%s order by %s %s, 1 limit 1)", g.value(own), from, g.where(own, outer),
			g.oneOf(own...), g.oneOf("", "desc", "nulls first", "desc nulls last"))
	}
	from, own := g.from(outer)
	return "(select " + g.aggregate(own) + g.oneOf("", " + 1", " + "+g.oneOf(outer...)) + " from " + from + g.where(own, outer) + ")"
}

func (g *generator) aggregate(own []string) string {
	column := g.oneOf(own...)
	return g.oneOf("count(*)", "count("+column+")", "count(distinct "+column+")", "sum("+column+")", "min("+column+")",
		"max(coalesce("+column+", 2))", "(count(*) filter (where "+column+" > 1))") + "::int"
}

func (g *generator) predicate(scope []string) string {
	if g.spend(4) {
		if g.IntN(2) == 0 {
			return g.oneOf("", "not ") + "exists (" + g.query(scope, 1) + ")"
		}
		return g.value(scope) + g.oneOf(" in", " in", " not in", " not in", " < any", " >= all") + " (" + g.query(scope, 1) + ")"
	}
	switch g.IntN(12) {
	case 0, 1:
		return "(" + g.predicate(scope) + " and " + g.predicate(scope) + ")"
	case 2:
		return g.oneOf("", "not ") + "(" + g.predicate(scope) + " or " + g.predicate(scope) + ")"
	case 3:
		return g.value(scope) + g.oneOf(" is null", " is not null", " in (1, 2)", " not in (0, null)", " between 1 and 2")
	case 4:
		common := g.oneOf(scope...) + " <= " + g.oneOf(scope...)
		return fmt.Sprintf("(%s and %s or %s and %s)", common, g.predicate(scope), g.predicate(scope), g.oneOf(common, g.predicate(scope)))
	case 5, 6:
		return g.value(scope) + g.oneOf(" = ", " <> ", " < ", " >= ") + g.oneOf("1", "2")
	}
	return g.value(scope) + g.oneOf(" = ", " = ", " <> ", " <= ", " is not distinct from ") + g.value(scope)
}

// condition relates two scopes, often by an equality.
func (g *generator) condition(own, other []string) string {
	if len(other) == 0 || g.IntN(3) == 0 {
		return g.predicate(slices.Concat(own, other))
	}
	equality := g.oneOf(own...) + " = " + g.oneOf(other...)
	if g.IntN(2) == 0 {
		return equality
	}
	return equality + " and " + g.predicate(slices.Concat(own, other))
}

func (g *generator) where(own, outer []string) string {
	if g.IntN(4) == 0 {
		return ""
	}
	return " where " + g.condition(own, outer)
}

func (g *generator) table(source string) (string, []string) {
	g.aliases++
	alias := fmt.Sprint("r", g.aliases)
	return source + " " + alias + " (k, a, b)", []string{alias + ".k", alias + ".a", alias + ".b"}
}

func (g *generator) fromItem(outer []string) (string, []string) {
	switch {
	case g.spend(6):
		return g.table("(" + g.query(outer, 3) + ")")
	case len(outer) > 0 && g.IntN(15) == 0:
		return g.table(fmt.Sprintf("(values (1, %s, 2), (%s, 0, 3))", g.value(outer), g.oneOf(outer...)))
	case g.hasCTE && g.IntN(2) == 0:
		return g.table("w")
	}
	return g.table(g.oneOf("t0", "t1", "t2", "t3"))
}

func (g *generator) from(outer []string) (string, []string) {
	text, own := g.fromItem(outer)
	for g.spend(3) {
		kind := g.oneOf(" join ", " join ", " left join ", " left join ", " right join ", " full join ", " join lateral ", " left join lateral ")
		var right string
		var added []string
		if strings.Contains(kind, "lateral") {
			right, added = g.table("(" + g.query(slices.Concat(own, outer), 3) + ")")
		} else {
			right, added = g.fromItem(outer)
		}
		if kind == " full join " {
			text += kind + right + " on " + g.oneOf(own...) + " = " + g.oneOf(added...) + g.oneOf("", " and "+g.oneOf(slices.Concat(own, outer)...)+" > 0")
		} else {
			text += kind + right + " on " + g.condition(added, slices.Concat(own, own, outer))
		}
		own = slices.Concat(own, added)
	}
	return text, own
}

func (g *generator) query(outer []string, width int) string {
	if g.spend(12) {
		operation := g.oneOf("union", "intersect", "except") + g.oneOf("", " all")
		return "(" + g.query(outer, width) + ") " + operation + " (" + g.query(outer, width) + ")"
	}
	from, own := g.from(outer)
	tail := " from " + from + g.where(own, outer)
	items := make([]string, width)
	if g.IntN(4) != 0 {
		for i := range items {
			items[i] = g.value(slices.Concat(own, own, outer))
		}
		return "select " + g.oneOf("", "", "", "distinct ") + strings.Join(items, ", ") + tail + g.limit(width, len(outer) > 0)
	}
	keys := []string{g.oneOf(own[0], g.oneOf(own...)), g.oneOf(own...), g.oneOf(own...)}[:g.IntN(4)]
	for i := range items {
		items[i] = g.oneOf(append([]string{g.aggregate(own), g.aggregate(own[len(own)-3:])}, keys...)...)
	}
	if len(keys) == 0 {
		items[0] = g.aggregate(own)
	} else {
		tail += " group by " + strings.Join(keys, ", ")
	}
	if g.IntN(3) == 0 {
		tail += " having " + g.oneOf(append([]string{g.aggregate(own)}, keys...)...) + " >= " + g.oneOf(append([]string{"1"}, outer...)...)
	}
	return "select " + strings.Join(items, ", ") + tail
}

func (g *generator) limit(width int, correlated bool) string {
	if g.IntN(8) != 0 {
		return ""
	}
	order := " order by " + strings.Join([]string{"1 desc", "2", "3"}[:width], ", ")
	if correlated {
		return order + " limit 1"
	}
	return order + g.oneOf("", " limit 2", " limit 1 offset 1")
}
