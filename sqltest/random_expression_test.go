package sqltest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// randomType lists the ways to make a value of one type, each parted by semicolons. In a form, {int} stands for an
// expression of that type, {T} for one of the type itself, and {X} for one of a type that is drawn once for the form.
// Results stay small, so that nesting cannot overflow, and numerics keep two decimals.
type randomType struct{ literals, forms, aggregates string }

const extremes = "min({T});max({T})"

var randomTypes = map[string]randomType{
	"int": {
		"0;1;1;2;2;3;4;5;-1;-3;7",
		"{T} + {T};{T} - {T};{T} * {T} % 100;{T} / nullif({T}, 0);{T} % nullif({T}, 0);abs({T});- {T};{T} & {T};length({text});" +
			"strpos({text}, {text});{bool}::int;({numeric} % 100)::int;({bigint} % 100)::int;({date} - {date}) % 100;cardinality({int[]});" +
			"{int[]}[{T}];array_position({int[]}, {T});length({bytea});extract(month from {date})::int;num_nulls({X}, {T})",
		extremes + ";bit_or({T});count({X})::int;percentile_disc(0.5) within group (order by {T})",
	},
	"bigint": {
		"0;1;2;-5;4000000000",
		"{T} + {int};{T} - {T};{T} % 1000 * {int};{T} / 3;{int}::bigint",
		extremes + ";count(*);count({X});count(distinct {X});sum({int});sum(distinct {int})",
	},
	"numeric": {
		"0.00;1.00;1.50;-2.25;3.10;99.99",
		"{T} + {T};{T} - {int};round({T} * {T} % 1000, 2);round({T} / nullif({T}, 0) % 1000, 2);abs({T});{int}::numeric(12,2);round(floor({T}), 2)",
		extremes + ";sum({T});round(avg({T}), 2);round(avg({int}), 2);round(var_pop({int}), 2)",
	},
	"float8": {"0;0.5;1;-1.25;8;NaN;Infinity", "{T} + {T};{T} - {T};abs({T});{int}::float8", extremes},
	"text": {
		";a;ab;abc;B;b c;é;a%;10",
		"left({T} || {T}, 20);upper({T});substr({T}, {int}, 2);left({T}, {int});reverse({T});replace({T}, 'a', 'xy');btrim({T}, 'a');" +
			"{X}::text;concat({T}, {int});lpad({T}, 4, '*');split_part({T}, 'b', 1);{jsonb} ->> 'a';jsonb_typeof({jsonb});" +
			"array_to_string({int[]}, ',');to_char({date}, 'YYYY-MM');encode({bytea}, 'hex');regexp_replace({T}, '[ab]+', '-')",
		extremes + ";string_agg(distinct {T}, ',')",
	},
	"bool": {
		"true;true;false",
		"{X} = {X};{X} <> {X};{X} < {X};{X} >= {X};{int} = {int};{int} <= {int};{int} < {numeric};{int} <> {bigint};{T} and {T};{T} or {T};" +
			"{T} or {T};not {T};{X} is null;{X} is not null;{X} is distinct from {X};{T} is not true;{X} between {X} and {X};{X} in ({X}, {X});" +
			"{int} not in (1, {int});{text} like 'a%';{text} ilike '%B%';{text} ~ '^a.';{int} = any({int[]});{int} < all({int[]});" +
			"{int[]} && {int[]};{jsonb} @> {jsonb};{jsonb} ? 'a';({int}, {X}) < ({int}, {X});{date} < {timestamp}",
		"bool_and({T});bool_or({T})",
	},
	"date": {"2020-01-31;2020-02-29;2020-03-01;1999-12-31", "{T} + {int};{T} - {int};{timestamp}::date", extremes},
	"timestamp": {
		"2020-01-31 00:00;2020-02-29 12:30:45.5;1999-12-31 23:59:59",
		"{T} + {interval};{date} + {time};date_trunc('month', {T});{date}::timestamp;{T} + interval '1 month'",
		extremes,
	},
	"time":     {"00:00;12:30:45.5;23:59:59", "{T} + {interval};{timestamp}::time", extremes},
	"interval": {"0;1 hour;90 minutes;-5 seconds", "{T} + {T};- {T};{time} - {time};{T} * 2", extremes + ";sum({T})"},
	"uuid":     {"00000000-0000-0000-0000-000000000001;a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", "md5({text})::uuid", ""},
	"bytea":    {`;a;\x00ff;\x6162`, "{T} || {T};substr({T}, 2)", ""},
	"int[]": {
		"{};{1};{1,2,3};{2,NULL};{3,1}",
		"array[{int}, {int}];{T} || {T};array_append({T}, {int});array_remove({T}, {int});{T}[1:2]",
		extremes + ";array_agg(distinct {int})",
	},
	"jsonb": {
		`null;1;"a";[1, "a"];{"a": 1};{"a": {"b": true}, "c": [2]}`,
		"{T} -> 'a';to_jsonb({int});to_jsonb({text});jsonb_build_object('a', {X});jsonb_build_array({int}, {T})",
		"jsonb_agg(distinct {int})",
	},
}

// typeChoices repeats the types that should come up more often.
var typeChoices = strings.Fields("int int int int int text text bigint numeric numeric bool float8 date timestamp time interval uuid bytea int[] jsonb")

const genericForms = "case when {bool} then {T} else {T} end;case {X} when {X} then {T} end;coalesce({T}, {T});nullif({T}, {T});greatest({T}, {T})"

var placeholder = regexp.MustCompile(`\{[\w\[\]]+\}`)

func (g *generator) alternative(list string) string { return g.oneOf(strings.Split(list, ";")...) }

// typeIn favours the types of the columns at hand.
func (g *generator) typeIn(s scope) string {
	if len(s) == 0 || g.oneIn(4) {
		return g.oneOf(typeChoices...)
	}
	return g.column(s).typ
}

func (g *generator) column(s scope) randomColumn { return s[g.IntN(len(s))] }

func (g *generator) literal(typ string) string {
	if g.oneIn(7) {
		return "(null::" + typ + ")"
	}
	return "('" + g.alternative(randomTypes[typ].literals) + "'::" + typ + ")"
}

func (g *generator) leaf(typ string, s scope) string {
	fitting := slices.DeleteFunc(slices.Clone(s), func(c randomColumn) bool { return c.typ != typ })
	if len(fitting) == 0 || g.oneIn(5) {
		return g.literal(typ)
	}
	return g.column(fitting).name
}

func (g *generator) fill(form, typ string, s scope, depth int) string {
	stands := map[string]string{"T": typ, "X": g.typeIn(s)}
	return placeholder.ReplaceAllStringFunc(form, func(name string) string {
		name = name[1 : len(name)-1]
		if meant, ok := stands[name]; ok {
			name = meant
		}
		return g.expression(name, s, depth-1)
	})
}

func (g *generator) expression(typ string, s scope, depth int) string {
	switch {
	case depth <= 0 || typ != "bool" && g.oneIn(3):
		return g.leaf(typ, s)
	case depth > 1 && g.oneIn(5):
		return "(" + g.subquery(typ, s, depth-1) + ")"
	case g.oneIn(6):
		return "(" + g.fill(g.alternative(genericForms), typ, s, depth) + ")"
	}
	return "(" + g.fill(g.alternative(randomTypes[typ].forms), typ, s, depth) + ")"
}

func (g *generator) subquery(typ string, s scope, depth int) string {
	switch {
	case typ == "bool" && g.oneIn(2):
		return g.oneOf("", "not ") + "exists (" + g.query([]string{"int"}, s, depth) + ")"
	case typ == "bool":
		compared := g.typeIn(s)
		test := g.oneOf("in", "not in", "< any", ">= all")
		return fmt.Sprintf("%s %s (%s)", g.leaf(compared, s), test, g.query([]string{compared}, s, depth))
	case typ == "int[]":
		return "array(" + g.body([]string{"int"}, s, depth) + " order by 1" + g.direction() + " limit 5)"
	case randomTypes[typ].aggregates != "" && g.oneIn(2):
		from, local := g.from(s, depth-1)
		return "select " + g.aggregate(typ, local) + " from " + from + g.where(local, s, depth)
	}
	return g.body([]string{typ}, s, depth) + " order by 1" + g.direction() + " limit 1" + g.oneOf("", "", " offset 1")
}

// aggregate uses only its own query's columns, or it might belong to an outer one.
func (g *generator) aggregate(typ string, local scope) string {
	if randomTypes[typ].aggregates == "" {
		return g.literal(typ)
	}
	call := g.fill(g.alternative(randomTypes[typ].aggregates), typ, local, 1+g.IntN(2))
	if !strings.HasPrefix(call, "round") && !strings.HasSuffix(call, "::int") && g.oneIn(4) {
		call += " filter (where " + g.expression("bool", local, 1) + ")"
	}
	return call
}

func (g *generator) direction() string {
	return g.oneOf("", "", " desc", " nulls first", " desc nulls last")
}

// window calls a window function. Those that tell peers apart are ordered by every column.
func (g *generator) window(typ string, local scope) string {
	partition := g.oneOf("", "partition by "+g.column(local).name)
	order := " order by " + g.column(local).name + g.direction()
	total := order + ", " + local.list()
	frame := g.oneOf("unbounded preceding", "2 preceding", "1 preceding", "current row") + " and " +
		g.oneOf("current row", "1 following", "unbounded following") + g.oneOf("", "", " exclude current row", " exclude group", " exclude ties")
	var forms []string
	for form := range strings.SplitSeq(randomTypes[typ].aggregates, ";") {
		if form != "" && strings.Count(form, "(") == 1 && strings.HasSuffix(form, ")") && !strings.Contains(form, "distinct") {
			forms = append(forms, form)
		}
	}
	var call string
	switch {
	case typ == "bigint" && g.oneIn(2):
		call, order = g.oneOf("rank()", "dense_rank()", "row_number()"), total
	case len(forms) == 0 || g.oneIn(3):
		call = g.oneOf("lag({T})", "lead({T}, 2, {T})", "first_value({T})", "last_value({T})", "nth_value({T}, 2)")
		order = total + " rows between " + frame
	default:
		call = g.oneOf(forms...)
		order = g.oneOf("", order, order+" groups between "+frame, total+" rows between "+frame,
			" order by "+g.leaf("int", local)+g.direction()+" range between "+frame)
	}
	return g.fill(call, typ, local, 1) + " over (" + partition + order + ")"
}
