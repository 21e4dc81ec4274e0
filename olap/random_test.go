package olap_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
)

// grammar expands <name> to one of its forms. The forms before "--" end the recursion.
var grammar = map[string][]string{
	"int": {
		"id", "run", "tiny", "k", "k", "far", "0", "1", "7", "-3", "100", "NULL::int", "--",
		"(<int> + <int>)", "(<int> - <int>)", "(<int> * <int>)", "(<int> / 3)", "(<int> % 5)", "(12 / (tiny + 1))", "(- <int>)",
		"CASE WHEN <bool> THEN <int> WHEN <bool> THEN <int> ELSE <int> END", "coalesce(<int>, <int>)", "length(<text>)",
		"CASE WHEN k <> 0 THEN 1000 / k END", "(<date> - <date>)", "(<int>)::bigint", "price::int", "(huge / 2)", "(huge / 2 + huge / 2)", "nullif(<int>, 1)",
	},
	"num": {
		"price", "rate", "free", "1.5", "0.250", "2::numeric", "--",
		"(<num> + <num>)", "(<num> - <num>)", "(<num> * <num>)", "(1 - <num>)", "(price - rate)", "(huge + rate)", "(<num> / 4)", "(- <num>)", "(<int>)::numeric",
		"CASE WHEN <bool> THEN <num> ELSE 0 END", "coalesce(<num>, <num>)", "(huge * <num>)", "price::numeric(14,4)", "rate::numeric(4,1)",
		"extract(year FROM <date>)", "extract(month FROM at)", "extract(day FROM at)", "extract(dow FROM <date>)",
	},
	"float": {
		"f", "f", "odd", "2.5::float8", "--",
		"(<float> + <float>)", "(<float> - <float>)", "(<float> * <float>)", "(<float> / 2)", "price::float8", "(<int>)::float8", "huge::float8",
	},
	"date": {"day", "day", "date '1998-06-15'", "--", "(<date> + k)", "(<date> - 30)", "at::date", "coalesce(<date>, <date>)"},
	"text": {
		"word", "name", "note", "mode::text", "'AIR'::text", "--",
		"upper(<text>)", "(<text> || <text>)", "substring(<text> FROM 2 FOR 3)", "substring(<text> FROM 0 FOR 3)", "(<int>)::text",
		"CASE WHEN <bool> THEN <text> ELSE 'other' END", "coalesce(<text>, <text>)", "nullif(<text>, 'AIR')",
	},
	"op": {"=", "<>", "<", "<=", ">", ">=", "IS DISTINCT FROM", "IS NOT DISTINCT FROM", "--"},
	"bool": {
		"flag", "k <op> 50", "tiny <op> 2", "k <op> 49.5", "id <op> 3100", "id <op> 99999", "price <op> 20.25", "price <op> 20.251", "7 <op> price",
		"day <op> timestamp '1998-06-15 12:00'", "day <op> date '1999-01-01'", "k BETWEEN 5 AND 9", "k <op> id", "price <op> rate", "k <op> 3::float8",
		"huge <op> 9223372036854775807", "huge <op> -9223372036854775808", "huge <op> 0.5", "far <op> 0", "span <op> '1 day'",
		"mode <op> 'AIR'", "word <op> 'AIR'", "name <op> 'customer#00400'", "mode IN ('RAIL', 'SHIP')", "coalesce(name, 'a') < 'b'", "word LIKE mode::text", "mode <op> mode", "word <op> word", "word <op> name", "word IS NULL", "k IS NOT NULL",
		"note LIKE '%special%'", "note NOT LIKE '%special%requests%'", "note LIKE 'red%'", "name LIKE '%01_'", "mode LIKE 'AIR%'",
		"k IN (1, 5, 64, -20)", "k NOT IN (1, NULL)", "far IN (0, 100000000007)", "price IN (1.25, 3, 4.50)", "rate IN (0.125, 1.000)", "--",
		"(<int> <op> <int>)", "(<num> <op> <num>)", "(<float> <op> <float>)", "(<text> <op> <text>)", "(<date> <op> <date>)", "(<date> <op> at)",
		"((<bool>) AND (<bool>))", "((<bool>) OR (<bool>))", "((<bool>) OR (<bool>) AND (<bool>))", "(NOT (<bool>))", "((<bool>) IS NULL)", "(<num> IS NULL)",
		"(<int> IN (<int>, <int>, 3))", "(<num> IN (1, 2.5, NULL))", "(<text> IN ('AIR', 'ust', '7'))", "(<text> LIKE '%e%')",
		"(tiny = 0 OR 6 / tiny > 2)", "CASE WHEN <bool> THEN <bool> ELSE <bool> END",
	},
}

var placeholder = regexp.MustCompile(`<[a-z]+>`)

func expand(r *rand.Rand, template string, depth int) string {
	return placeholder.ReplaceAllStringFunc(template, func(name string) string {
		forms := grammar[strings.Trim(name, "<>")]
		for {
			i := r.IntN(len(forms))
			if forms[i] != "--" && (depth > 0 || !placeholder.MatchString(strings.ReplaceAll(forms[i], "<op>", ""))) {
				return expand(r, forms[i], depth-1)
			}
		}
	})
}

// agreeOnRandom checks queries from a generator, of which most must get past the reference.
func agreeOnRandom(t *testing.T, count int, demanded rigour, generate func(r *rand.Rand) string) {
	t.Helper()
	if testing.Short() {
		count /= 3
	}
	r, answered := rand.New(rand.NewPCG(7, uint64(len(t.Name())))), 0
	for range count {
		if sql := generate(r); agree(t, sql, prepare(t, sql), demanded) {
			answered++
		}
	}
	if answered < count/2 {
		t.Errorf("only %d of %d queries had an answer", answered, count)
	}
}

func pickOne(r *rand.Rand, choices ...string) string { return oneOf(choices...)(r, 0) }

func TestRandomExpressions(t *testing.T) {
	agreeOnRandom(t, 300, sameErrors, func(r *rand.Rand) string {
		template := pickOne(r, "<int>", "<num>", "<float>", "<text>", "<bool>", "<date>")
		return expand(r, "SELECT "+template+" FROM "+pickOne(r, "mid", "mid", "mid", "big"), 3)
	})
}

func TestRandomScans(t *testing.T) {
	agreeOnRandom(t, 300, sameOrder, func(r *rand.Rand) string {
		where := "(<bool>)" + strings.Repeat(" AND (<bool>)", r.IntN(3))
		return expand(r, "SELECT id, "+schema[r.IntN(len(schema))].name+" FROM big WHERE "+where, r.IntN(3))
	})
}

func TestRandomAggregates(t *testing.T) {
	// Of equal values that look different, a group may show any, so such keys are only counted.
	exactKeys := []string{"id", "run", "tiny", "k", "far", "huge", "price", "day", "flag", "mode", "word", "name", "note", "id % 3", "upper(word)", "extract(year FROM day)"}
	agreeOnRandom(t, 120, sameRows, func(r *rand.Rand) string {
		var keys, outputs []string
		for range r.IntN(4) {
			if r.IntN(6) == 0 {
				keys = append(keys, pickOne(r, "free", "f", "odd", "span", "word::bpchar", "price * rate"))
				continue
			}
			key := pickOne(r, exactKeys...)
			keys, outputs = append(keys, key), append(outputs, key)
		}
		for range 1 + r.IntN(3) {
			call := pickOne(r, "count(*)", "count(<text>)", "sum(<int>)", "sum(<num>)", "avg(<num>)", "avg(<int>)", "sum(huge)", "sum(price), avg(price)",
				"min(<int>)", "max(<date>)", "max(rate)", "min(<text>)", "max(odd)", "sum(f + 1)", "avg(f + 1)", "bool_or(<bool>)", "sum(span)",
				"count(DISTINCT <num>)", "sum(DISTINCT k)", "count(DISTINCT <text>)", "any_value(nullif(flag, false))", "any_value(left(name, 8))")
			if r.IntN(5) == 0 {
				call += " FILTER (WHERE <bool>)"
			}
			outputs = append(outputs, call)
		}
		sql := "SELECT " + strings.Join(outputs, ", ") + " FROM " + pickOne(r, "big", "big", "mid", "big WHERE <bool>", "empty")
		if len(keys) > 0 {
			sql += " GROUP BY " + strings.Join(keys, ", ")
		}
		return expand(r, sql, 1)
	})
}

// Few groups over most of a table's rows are aggregated on the stored cells.
func TestRandomAggregatesOfFewGroups(t *testing.T) {
	agreeOnRandom(t, 300, sameRows, func(r *rand.Rand) string {
		keys := pickOne(r, "", "", "tiny", "flag", "mode", "at", "word", "huge", "flag, tiny", "run")
		outputs := []string{"count(*)"}
		for range 1 + r.IntN(3) {
			exact := pickOne(r, "id", "run", "tiny", "k", "far", "huge", "price", "rate", "price * (1 - tiny)", "- id", "id * 400000",
				"price * price + id", "tiny * 20000::int2", "k + 1", "price - rate", "id::numeric", "tiny::bigint * run")
			outputs = append(outputs, pickOne(r, "sum("+exact+")", "avg("+exact+")", "min("+exact+")", "max("+exact+")", "count("+exact+")",
				"min(day)", "max(at)", "count(note)", "count(free)", "max(rate)"))
		}
		sql := "SELECT " + strings.Join(outputs, ", ") + " FROM big" + pickOne(r, "", " WHERE <bool>", " WHERE tiny < 2", " WHERE id < 5000", " WHERE tiny < 2 OR id % 50 = 0")
		if keys != "" {
			sql = strings.Replace(sql, "SELECT", "SELECT "+keys+",", 1) + " GROUP BY " + keys
		}
		return expand(r, sql, 0)
	})
}

func TestRowsFilteredOutCannotOverflow(t *testing.T) {
	sql := "SELECT flag, sum(tiny * 16000::int2) FROM big WHERE tiny < 3 GROUP BY flag"
	if !agree(t, sql, prepare(t, sql), sameRows) {
		t.Error("the query has no answer")
	}
}

// joinCondition relates the tables with the aliases x and y.
func joinCondition(r *rand.Rand, x, y string) string {
	var parts []string
	for range r.IntN(3) {
		name := pickOne(r, "id", "id", "k", "k", "far", "huge", "run", "tiny", "price", "free", "f", "odd", "day", "span", "mode", "word", "name", "note")
		parts = append(parts, pickOne(r, "x."+name+" = y."+name, "x."+name+" = y."+name, "x."+name+" IS NOT DISTINCT FROM y."+name,
			pickOne(r, "x.k = y.id", "x.id = y.k", "x.price = y.rate", "x.k + 1 = y.id", "x.mode = y.word::char(9)", "x.free = y.price")))
	}
	if len(parts) == 0 || r.IntN(3) == 0 {
		parts = append(parts, pickOne(r, "x.k > y.id + 60", "(x.rate < y.rate AND x.name < y.name AND x.flag)", "x.id + y.id = 90"))
	}
	return strings.NewReplacer("x.", x+".", "y.", y+".").Replace(strings.Join(parts, " AND "))
}

func randomInput(r *rand.Rand, name string) string {
	return expand(r, pickOne(r, name, name, name, "(SELECT * FROM "+name+" WHERE <bool>)"), 0)
}

func TestRandomJoins(t *testing.T) {
	agreeOnRandom(t, 250, sameRows, func(r *rand.Rand) string {
		tables := strings.Fields(pickOne(r, "mid small", "small mid", "small small", "mid small", "small mid", "small empty", "empty small"))
		tested := pickOne(r, "k", "k", "id", "word", "free", "far")
		return strings.NewReplacer("$a", randomInput(r, tables[0])+" a", "$b", randomInput(r, tables[1])+" b", "$on", joinCondition(r, "a", "b"), "$c", tested).Replace(pickOne(r,
			"SELECT a.id, a.word, b.id, b.mode, b.free FROM $a JOIN $b ON $on",
			"SELECT a.id, a.free, b.id, b.mode, b.rate FROM $a LEFT JOIN $b ON $on",
			"SELECT a.id, a.mode, b.id, b.name FROM $a FULL JOIN $b ON a.$c = b.$c AND $on",
			"SELECT a.id FROM $a WHERE EXISTS (SELECT FROM $b WHERE $on)",
			"SELECT a.id FROM $a WHERE NOT EXISTS (SELECT FROM $b WHERE $on)",
			"SELECT a.id, EXISTS (SELECT FROM $b WHERE $on) FROM $a",
			"SELECT a.id, a.$c IN (SELECT b.$c FROM $b WHERE $on) FROM $a",
			"SELECT a.id, a.$c NOT IN (SELECT b.$c FROM $b) FROM $a",
			"SELECT a.id, a.$c > ALL (SELECT b.$c FROM $b WHERE $on) FROM $a",
			"SELECT a.id, (SELECT b.word FROM $b WHERE b.id = a.k AND $on) FROM $a",
			"SELECT a.id, (SELECT sum(b.price) FROM $b WHERE $on) FROM $a",
		))
	})
}

// Joins on top of joins, aggregates and set operations exercise the ways of runtime filters.
func TestRandomJoinTrees(t *testing.T) {
	agreeOnRandom(t, 120, sameRows, func(r *rand.Rand) string {
		x, y := pickOne(r, "k", "id", "far", "run"), pickOne(r, "k", "id", "far")
		lower := strings.NewReplacer("$x", x, "$y", y, "$side", pickOne(r, "a."+x, "b."+y)).Replace(pickOne(r,
			"SELECT $side AS key, a.id + b.id AS v FROM mid a JOIN small b ON a.$x = b.$y",
			"SELECT $side AS key, a.id + b.id AS v FROM mid a LEFT JOIN small b ON a.$x = b.$y",
			"SELECT $side AS key, coalesce(a.id, b.id) AS v FROM small a FULL JOIN mid b ON a.$x = b.$y",
			"SELECT $x AS key, id AS v FROM mid a WHERE NOT EXISTS (SELECT FROM small b WHERE a.$x = b.$y)",
			"SELECT $x AS key, $y IN (SELECT $y FROM small b WHERE b.$x = a.$x) AS v FROM mid a",
			"SELECT $x AS key, sum(price) AS v FROM big GROUP BY 1",
			"SELECT $x AS key, tiny AS v FROM mid EXCEPT ALL SELECT $y, tiny FROM small",
			"SELECT $x AS key, id AS v FROM mid UNION ALL SELECT $y, id FROM small",
			"SELECT $x AS key, id AS v FROM mid ORDER BY price, id LIMIT 200",
		))
		return fmt.Sprintf("SELECT key, v, c.id FROM (%s) l %s %s c ON l.key = c.%s",
			lower, pickOne(r, "JOIN", "JOIN", "RIGHT JOIN"), randomInput(r, "small"), pickOne(r, x, y))
	})
}

func TestRandomSorts(t *testing.T) {
	agreeOnRandom(t, 60, sameOrder, func(r *rand.Rand) string {
		sql := "SELECT id, name FROM big ORDER BY "
		for range 1 + r.IntN(3) {
			sql += schema[r.IntN(len(schema))].name + pickOne(r, "", " DESC", " NULLS FIRST", " DESC NULLS LAST") + ", "
		}
		return sql + "id" + pickOne(r, "", " LIMIT 1", " LIMIT 10 OFFSET 5", " LIMIT 700", " OFFSET 5000")
	})
}
