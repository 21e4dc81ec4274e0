package parse

import (
	"slices"
	"strings"
	"testing"

	"ankerdb/types"
)

func TestShape(t *testing.T) {
	for _, c := range []struct {
		sql, key string
		literals []Literal
	}{
		{"SELECT a1 FROM t2 WHERE id = 42;", "SELECT a1 FROM t2 WHERE id = $1;", []Literal{{types.Int4, "42"}}},
		{"update t set a=a+-5,b='it''s'", "update t set a=a+-$1,b=$2", []Literal{{types.Int4, "5"}, {types.Unknown, "it's"}}},
		{"select'a'from t", "select $1 from t", []Literal{{types.Unknown, "a"}}},
		{`SELECT "1 'a'" /* 2 */ -- 3`, `SELECT "1 'a'" /* 2 */ -- 3`, nil},
		{"SELECT 2147483647, 2147483649, 9223372036854775809, 1.50, .5, 1e-3, 0", "SELECT $1, $2, $3, $4, $5, $6, $7", []Literal{
			{types.Int4, "2147483647"}, {types.Int8, "2147483649"}, {types.Numeric, "9223372036854775809"},
			{types.Numeric, "1.50"}, {types.Numeric, ".5"}, {types.Numeric, "1e-3"}, {types.Int4, "0"},
		}},
	} {
		key, literals, ok := Shape(c.sql, []byte("db:"), nil)
		if !ok || string(key) != "db:"+c.key || !slices.Equal(literals, c.literals) {
			t.Errorf("%s: got %q, %v, %t", c.sql, key, literals, ok)
		}
	}
}

func TestShapeDeclines(t *testing.T) {
	for _, sql := range []string{
		"", "BEGIN", "WITH c AS (SELECT 1) SELECT 1", "SELECT 1; SELECT 2", "SELECT $1", "SELECT 1" + strings.Repeat(",1", maxLiterals),
		`SELECT E'a'`, `SELECT U&'a'`, `SELECT U&"a"`, `SELECT B'1'`, `SELECT x'1'`, `SELECT N'a'`, `SELECT $$a$$`, "SELECT 'a'\n'b'",
		"SELECT a FROM t ORDER BY 1", "SELECT a FROM t GROUP BY 1", "SELECT DISTINCT ON (1) a FROM t",
		"SELECT -2147483648", "SELECT -09223372036854775808", "SELECT '\xff'", "SELECT '\x00'",
		"SELECT ('1') BETWEEN a AND b", "SELECT 'a", "SELECT 1 /*", "SELECT 0x10", "SELECT 1_000", "SELECT 'Today 10:00'::timestamp",
	} {
		if key, literals, ok := Shape(sql, nil, nil); ok || len(key) > 0 || len(literals) > 0 {
			t.Errorf("%q became %q", sql, key)
		}
	}
}

func TestShapeDoesNotAllocate(t *testing.T) {
	key, literals := make([]byte, 0, 128), make([]Literal, 0, 4)
	if n := testing.AllocsPerRun(10, func() { Shape("UPDATE t SET a = a + 1.5, b = 'x' WHERE id = 7", key, literals) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
