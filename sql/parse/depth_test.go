package parse

import (
	"sort"
	"strings"
	"testing"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

// repetition is a statement in which open and close are each written n times.
type repetition struct{ before, open, middle, close string }

func (r repetition) times(n int) string {
	return r.before + strings.Repeat(r.open, n) + r.middle + strings.Repeat(r.close, n)
}

var nestingForms = map[string]repetition{
	"sum":                 {"SELECT 1", "+1", "", ""},
	"user operator":       {"SELECT 1", " OPERATOR(pg_catalog.+) 1", "", ""},
	"prefix":              {"SELECT ", "- ", "a", ""},
	"not":                 {"SELECT ", "NOT ", "a", ""},
	"cast":                {"SELECT 1", "::int", "", ""},
	"isnull":              {"SELECT 1", " ISNULL", "", ""},
	"is null":             {"SELECT 1", " IS NULL", "", ""},
	"collate":             {"SELECT a", ` COLLATE "C"`, "", ""},
	"time zone":           {"SELECT a", " AT TIME ZONE 'UTC'", "", ""},
	"in":                  {"SELECT a", " IN (1, 2)", "", ""},
	"any":                 {"SELECT a", " = ANY (SELECT 1)", "", ""},
	"between":             {"SELECT a", " BETWEEN 1 AND 2 ISNULL", "", ""},
	"subscript":           {"SELECT a", "[1]", "", ""},
	"call chain":          {"SELECT 1", "+f(1, 2)", "", ""},
	"case chain":          {"SELECT 1", "+CASE WHEN a AND b THEN 1 WHEN c THEN 2 END", "", ""},
	"keyword as name":     {"SELECT 1", "+t.and+t . or+t.end", "", ""},
	"union":               {"SELECT 1, 2", " UNION SELECT 1, 2 WHERE a AND b", "", ""},
	"except":              {"VALUES (1)", " EXCEPT VALUES (1), (2)", "", ""},
	"union within labels": {"SELECT 1", " UNION SELECT 1 case UNION SELECT 1 end", "", ""},
	"union after label":   {"SELECT 1", " UNION SELECT 1 AS as UNION SELECT 1 AS as", "", ""},
	"join":                {"SELECT FROM t", " JOIN t ON a OR b", "", ""},
	"right-nested join":   {"SELECT FROM t", " JOIN t", "", " ON a"},
	"parentheses":         {"SELECT ", "(", "1", "+1)"},
	"calls":               {"SELECT ", "f(1, ", "1", ", 1)"},
	"arrays":              {"SELECT ARRAY", "[", "1", "]"},
	"connectives":         {"SELECT ", "(a OR b AND ", "c", " AND d OR e)"},
	"subqueries":          {"SELECT ", "(SELECT a OR b AND ", "1", ")"},
	"derived tables":      {"SELECT FROM ", "(SELECT FROM ", "t", ") t"},
	"with":                {"", "WITH c AS (", "SELECT", ") SELECT"},
	"cases":               {"SELECT ", "CASE WHEN a THEN ", "1", " WHEN b THEN 2 END"},
	"chains in brackets":  {"SELECT ", "f(", "1", strings.Repeat("+1", 40) + ", 1)"},
	"line comments":       {"SELECT 1", " -- , '\r+1", "", ""},
	"block comments":      {"SELECT 1", "/* , /* ' */ , */+1", "", ""},
	"strings":             {"SELECT 1", `||',\'||E'\','||$a$,$$'$a$||",'"`, "", ""},
	"continued strings":   {"SELECT 1", "||E''\n'\\','", "", ""},
}

func TestDepthIsBounded(t *testing.T) {
	for name, form := range nestingForms {
		t.Run(name, func(t *testing.T) {
			if _, err := Parse(form.times(40_000)); !sqlstate.Is(err, sqlstate.StatementTooComplex) {
				t.Fatalf("40,000 levels gave %v", err)
			}
			deepest := sort.Search(maxDepth+1, func(n int) bool { return screen(form.times(n+1)) != nil })
			if deepest < 30 || deepest > maxDepth {
				t.Fatalf("the deepest that passes has %d levels", deepest)
			}
			if _, err := Parse(form.times(deepest)); err != nil {
				t.Fatalf("%d levels gave %v", deepest, err)
			}
		})
	}
}

func TestLongListsPass(t *testing.T) {
	for _, form := range []repetition{
		{"INSERT INTO t VALUES (1, 'a')", ", (-1, 'a' || 'b')", "", ""},
		{"SELECT a IN (1", ", 1+1", ")", ""},
		{"SELECT a", " AND a BETWEEN 1 AND 2", "", ""},
		{"SELECT a", " OR a = 1 AND NOT b", "", ""},
		{"SELECT 1", ", a + 1 AS case", "", ""},
		{"SELECT CASE", " WHEN a = 1 THEN 2", " END", ""},
		{"", "SELECT 1 UNION SELECT 2;", "", ""},
		{"SELECT '", "(1+", "'", ""},
	} {
		statements, err := Parse(form.times(2 * maxDepth))
		if err != nil {
			t.Errorf("%s: %v", form.times(2), err)
		} else if u, ok := statements[0].(*ast.Unsupported); ok {
			t.Errorf("%s: %v", form.times(2), u.Err)
		}
	}
}
