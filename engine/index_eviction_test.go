package engine

import "testing"

func TestIndexesOutliveUnreadableSwap(t *testing.T) {
	e := open(t, Config{})
	swap, evict := withFullCache(t, e)
	c := connect(t, e)
	c.run(`CREATE TABLE t (id int, n int);
		INSERT INTO t SELECT g, g % 1000 FROM generate_series(1, 140000) g`)
	evict()
	c.run("ALTER TABLE t ADD PRIMARY KEY (id); CREATE INDEX ON t (n)")
	const byOrder = "SELECT count(*) FROM t WHERE n = 5"
	c.expect(byOrder, "140")

	// The commit touches only the last segment, which stays in memory, and the two indexes, which do not.
	c.run("BEGIN; INSERT INTO t VALUES (0, 5)")
	evict()
	swap.unreadable.Store(true)
	c.run("COMMIT")
	for _, sql := range []string{"SELECT n FROM t WHERE id = 0", "INSERT INTO t VALUES (-1, 5)", byOrder} {
		if _, err := c.try(sql); err == nil || codeOf(err) != "58030" {
			t.Errorf("%s gave %v", sql, err)
		}
	}
	swap.unreadable.Store(false)
	c.expect("SELECT n FROM t WHERE id = 0", "5")
	c.expect(byOrder, "141")

	for _, sql := range []string{
		"INSERT INTO t VALUES (0, 1)", "INSERT INTO t VALUES (70000, 1)",
		"INSERT INTO t VALUES (-1, 0); CREATE UNIQUE INDEX ON t (abs(id))",
	} {
		evict()
		if _, err := c.try(sql); err == nil || codeOf(err) != "23505" {
			t.Errorf("%s gave %v", sql, err)
		}
	}
	c.run("BEGIN; DELETE FROM t WHERE id > 1000 OR id = 0; ALTER TABLE t ADD UNIQUE (n); ROLLBACK")
	c.run("DELETE FROM t WHERE id = 1005")
	evict()
	evict()
	c.run("INSERT INTO t VALUES (1005, 6)")
	c.expect("SELECT n FROM t WHERE id = 1005", "6")
	c.expect(byOrder, "140")
}
