package sqltest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

func (g *generator) statement() string {
	if g.oneIn(10) {
		return g.indexedQuery()
	}
	with := ""
	if g.oneIn(6) {
		name, types := g.newName(), g.resultTypes(nil)
		with = fmt.Sprintf("with %s as %s(%s) ", name, g.oneOf("", "materialized "), g.query(types, nil, 1))
		table := randomTable{name, resultColumns(types)}
		g.tables = slices.Concat(g.tables, []randomTable{table, table, table})
	}
	return with + g.query(g.resultTypes(nil), nil, 1+g.IntN(3))
}

// resultTypes starts with an integer, so that every table has a column to be joined on.
func (g *generator) resultTypes(s scope) []string {
	types := []string{"int"}
	for range g.IntN(3) {
		types = append(types, g.typeIn(s))
	}
	return types
}

func resultColumns(types []string) scope {
	columns := make(scope, len(types))
	for i, typ := range types {
		columns[i] = randomColumn{fmt.Sprint("c", i), typ}
	}
	return columns
}

// loneExtreme matches a query that PostgreSQL 15 may plan as a subquery with LIMIT 1, which wrongly inherits WITH TIES.
var loneExtreme = regexp.MustCompile(`^select (distinct )?(min|max)\(`)

var groupingSets = regexp.MustCompile(`rollup|cube|grouping sets`)

// query returns a SELECT with columns c0, c1 and so on, of the given types.
func (g *generator) query(types []string, outer scope, depth int) string {
	sql := g.body(types, outer, depth)
	if g.oneIn(4) {
		ties := " fetch first 2 rows with ties"
		if loneExtreme.MatchString(sql) {
			ties = ""
		}
		if groupingSets.MatchString(sql) {
			// PostgreSQL 15 does not sort by a key that a filter makes constant, although a grouping set may blank it.
			sql = fmt.Sprintf("select * from (select * from (%s) %[2]s offset 0) %[2]s", sql, g.newName())
		}
		sql += " order by " + listOf(resultColumns(types), func(c randomColumn) string { return c.name + g.direction() }) +
			g.oneOf("", " limit 1", " limit 3", " limit 4 offset 2", " offset 1", ties)
	}
	return sql
}

func (g *generator) body(types []string, outer scope, depth int) string {
	if depth > 0 && g.oneIn(8) {
		operation := g.oneOf("union", "union", "intersect", "except") + g.oneOf("", " all")
		return fmt.Sprintf("(%s) %s (%s)", g.query(types, outer, depth-1), operation, g.query(types, outer, depth-1))
	}
	from, local := g.from(outer, depth)
	from += g.where(local, outer, depth)
	item := func(typ string) string { return g.expression(typ, slices.Concat(local, local, outer), depth) }
	switch g.IntN(6) {
	case 0, 1:
		keys, grouping := g.grouping(local)
		from += grouping
		if g.oneIn(4) {
			from += " having " + g.aggregate("bigint", local) + " > " + g.leaf("int", outer)
		}
		// The first item is an aggregate if nothing else would make the query a grouped one.
		grouped := grouping != ""
		item = func(typ string) string {
			if !grouped || g.oneIn(2) {
				grouped = randomTypes[typ].aggregates != "" || grouped
				return g.aggregate(typ, local)
			}
			return g.expression(typ, slices.Concat(keys, outer), min(depth, 1))
		}
	case 2:
		// Two windows could order identical rows in different ways.
		plain, remaining := item, 1+g.IntN(len(types))
		item = func(typ string) string {
			if remaining--; remaining == 0 {
				return g.window(typ, local)
			}
			return plain(typ)
		}
	}
	items := listOf(resultColumns(types), func(c randomColumn) string { return item(c.typ) + " as " + c.name })
	return "select " + g.oneOf("", "", "", "", "distinct ") + items + " from " + from
}

func (g *generator) grouping(local scope) (scope, string) {
	if g.oneIn(4) {
		return nil, ""
	}
	keys := scope{g.column(local), g.column(local)}
	form := g.oneOf("A, B", "A, B", "A, B", "rollup (A, B)", "cube (A, B)", "A, rollup (B)", "grouping sets ((A), (B), ())")
	// PostgreSQL 15 confuses two columns of a subquery that hold the same value, so that a set which has one keeps both.
	if isComputed(keys[0]) && isComputed(keys[1]) {
		form = "A, B"
	}
	return keys, " group by " + strings.NewReplacer("A", keys[0].name, "B", keys[1].name).Replace(form)
}

func isComputed(c randomColumn) bool { return computedName.MatchString(c.name) }

var computedName = regexp.MustCompile(`\.c\d$`)

func (g *generator) where(local, outer scope, depth int) string {
	var conditions []string
	if len(outer) > 0 && !g.oneIn(3) {
		conditions = append(conditions, g.leaf("int", local)+g.oneOf(" = ", " = ", " < ", " <> ")+g.leaf("int", outer))
	}
	if g.oneIn(2) {
		conditions = append(conditions, g.expression("bool", slices.Concat(local, outer), max(depth, 1)))
	}
	if conditions == nil {
		return ""
	}
	return " where " + strings.Join(conditions, " and ")
}

func (g *generator) from(outer scope, depth int) (string, scope) {
	sql, local := g.table(outer, depth)
	for range g.IntN(min(max(depth, 0), 2) + 1) {
		kind, visible := g.oneOf("", "", "left ", "left ", "right ", "full "), outer
		lateral := (kind == "" || kind == "left ") && g.oneIn(2)
		if lateral {
			visible = slices.Concat(local, outer)
		}
		right, columns := g.table(visible, depth)
		if lateral && strings.HasPrefix(right, "(") {
			right = "lateral " + right
		}
		condition := local[0].name + " = " + columns[0].name
		if kind != "full " {
			condition = g.oneOf(condition, g.leaf("int", local)+g.oneOf(" = ", " <= ")+g.leaf("int", columns))
			if g.oneIn(3) {
				condition += g.oneOf(" and ", " or ") + g.expression("bool", slices.Concat(local, columns, outer), depth)
			}
		}
		sql, local = fmt.Sprintf("%s %sjoin %s on %s", sql, kind, right, condition), slices.Concat(local, columns)
	}
	return sql, local
}

// computedTables each give two columns.
var computedTables = []struct{ form, second string }{
	{"(values ({int}, {text}), ({int}, {text}))", "text"},
	{"unnest({int[]}) with ordinality", "bigint"},
	{"generate_series({int} % 3, {int} % 5) with ordinality", "bigint"},
	{"(select unnest({int[]}), generate_series(1, {int} % 3))", "int"},
	{"(with recursive r(n, m) as (select 0, {int} union all select n + 1, m + {int} from r where n < {int} % 4) select * from r)", "int"},
	{"(with recursive r(n, m) as (select {int}, 0 union select t.a, t.k from t1 t join r on t.k = n or t.a = {int}) select * from r)", "int"},
}

func (g *generator) table(outer scope, depth int) (string, scope) {
	alias := g.newName()
	switch {
	case depth > 0 && g.oneIn(4):
		types := g.resultTypes(outer)
		return "(" + g.query(types, outer, depth-1) + ") " + alias, resultColumns(types).qualified(alias)
	case g.oneIn(7):
		computed := computedTables[g.IntN(len(computedTables))]
		return g.fill(computed.form, "int", outer, 1) + " " + alias + "(c0, c1)", resultColumns([]string{"int", computed.second}).qualified(alias)
	}
	table := g.tables[g.IntN(len(g.tables))]
	return table.name + " " + alias, table.columns.qualified(alias)
}

// indexedQuery reads a small part of the large table. Each # in a filter is about the same number.
func (g *generator) indexedQuery() string {
	filter := g.oneOf("true", "k = #", "k between # and # + 4", "k > # and k < # + 3", "k = # and a > 1", "c = #", "c < 6", "c > 1495",
		"c = # and k >= 700", "c >= # and c <= # + 2 and a = 1", "s = 'Key#'", "s like 'Key#%'", "lower(s) = 'key#'", "k >= #", "c is null")
	filter = strings.ReplaceAll(filter, "#", fmt.Sprint(g.IntN(1500)))
	if g.oneIn(3) {
		filter += " and " + g.expression("bool", largeTable.columns, 1)
	}
	if g.oneIn(4) {
		return fmt.Sprintf("select %s(%s) from large where %s", g.oneOf("min", "max", "count"), g.column(largeTable.columns).name, filter)
	}
	keys := g.oneOf("k, a", "k desc, a desc", "k", "c", "c desc, k", "c, k desc", "c"+g.direction(), "s"+g.direction(), "lower(s)")
	selected := strings.NewReplacer(" desc", "", " nulls first", "", " nulls last", "").Replace(keys)
	return fmt.Sprintf("select %s from large where %s order by %s limit %d offset %d", selected, filter, keys, g.IntN(12), g.IntN(3))
}
