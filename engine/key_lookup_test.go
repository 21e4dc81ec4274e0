package engine

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// The two tables hold the same rows, but only keyed can be looked up.
const lookedUpTables = `CREATE TABLE plain AS SELECT g AS id, (g % 3)::smallint AS a, g / 3 AS b, (g / 4.0)::numeric(8, 2) AS price,
		date '2000-01-01' + g AS day, 'row ' || g % 50 AS note FROM generate_series(1, 9000) g;
	CREATE TABLE keyed AS TABLE plain;
	ALTER TABLE keyed ADD PRIMARY KEY (id), ADD UNIQUE (a, b), ADD UNIQUE (price), ADD UNIQUE (day);
	CREATE TABLE wanted (n int, id bigint)`

func TestJoinsThroughKeysAgreeWithScans(t *testing.T) {
	eachConfiguration(t, func(t *testing.T, e *Engine) {
		c, random := connect(t, e), rand.New(rand.NewPCG(8, 1))
		c.run(lookedUpTables + "; INSERT INTO wanted VALUES (0, NULL), (1, 1 << 30), (2, 4294967297)")
		for range 40 {
			c.run(fmt.Sprintf("INSERT INTO wanted VALUES (%d, %d)", random.IntN(8), random.IntN(40)*random.IntN(250)))
		}
		conditions := []string{
			"t.id = w.id", "t.b = w.id AND t.a = 1", "t.b = w.id AND t.a = w.n", "t.b = w.id AND t.a = NULL", "t.price = w.id",
			"t.price = w.id / 4.0", "t.price = (w.id / 4.0)::numeric(14, 2)", "t.day = date '2000-01-01' + (w.id % 9000)::int",
			"t.id = w.id AND t.note < 'row 3'",
		}
		shapes := []string{
			"SELECT w.n, t.* FROM wanted w JOIN TARGET t ON %s WHERE w.n < %d ORDER BY 1, 2",
			"SELECT w.n, t.note FROM wanted w LEFT JOIN TARGET t ON %s WHERE w.n < %d ORDER BY 1, 2",
			"SELECT count(*) FROM wanted w WHERE NOT EXISTS (SELECT FROM TARGET t WHERE %s) AND w.n < %d",
			"WITH u AS (UPDATE TARGET t SET note = note || '!' FROM wanted w WHERE %s AND w.n = %d RETURNING t.id) SELECT sum(id) FROM u",
			"WITH d AS (DELETE FROM TARGET t USING wanted w WHERE %s AND w.n = %d RETURNING t.id) SELECT sum(id) FROM d",
		}
		for _, condition := range conditions {
			c.run("BEGIN")
			for range 8 {
				sql := fmt.Sprintf(shapes[random.IntN(len(shapes))], condition, random.IntN(9))
				c.expect(strings.ReplaceAll(sql, "TARGET", "keyed"), c.outcome(strings.ReplaceAll(sql, "TARGET", "plain")))
			}
			c.run("ROLLBACK")
		}
	})
}

func TestJoinThroughAKeyLocksOnlyItsRows(t *testing.T) {
	e := open(t, Config{})
	c, other := connect(t, e), connect(t, e)
	c.run(lookedUpTables + "; INSERT INTO wanted VALUES (1, 7), (1, 9999); CREATE TABLE log (n int)")
	for _, test := range []struct{ concurrent, want string }{
		{"UPDATE keyed SET note = 'far' WHERE id = 8", ""},
		{"UPDATE keyed SET note = 'read' WHERE id = 7", "40001"},
		{"INSERT INTO keyed (id) VALUES (9999)", "40001"},
	} {
		c.run("BEGIN; SELECT note FROM wanted JOIN keyed USING (id); INSERT INTO log VALUES (1)")
		other.run(test.concurrent)
		var got string
		if _, err := c.try("COMMIT"); err != nil {
			got = codeOf(err)
		}
		if got != test.want {
			t.Errorf("after %s the commit gave %q, want %q", test.concurrent, got, test.want)
		}
	}
}
