package deploy

import (
	"strings"
	"testing"

	"ankerdb/pgtest"
)

func TestShards(t *testing.T) {
	coordinator, program := pgtest.Start(t).DSN("postgres"), buildServer(t)
	t.Setenv("SHARD_PASSWORD", "it's 100% secret")
	var shards []*ankerd
	var addresses []string
	for range 3 {
		shard := startAnkerd(t, program, t.TempDir())
		run(t, "psql", shard.dsn(), "-X", "-f", "shards/shard.sql")
		shards, addresses = append(shards, shard), append(addresses, shard.address)
	}
	run(t, "psql", coordinator, "-X", "-v", "shards="+strings.Join(addresses, ","), "-f", "shards/coordinator.sql")
	query(t, coordinator, `CREATE TABLE whole (LIKE sales);
		INSERT INTO whole SELECT i % 40, i, date '2024-01-01' + i % 365, (ARRAY['tea', 'Tee', 'thé', 'it''s'])[1 + i % 7 % 4], i % 1000 / 7.0 FROM generate_series(1, 30000) i;
		INSERT INTO sales TABLE whole`)
	for _, shard := range shards {
		expect(t, shard.dsn(), "SELECT count(*) BETWEEN 1 AND 29999 FROM sales", "t")
	}
	expectSameAsWhole := func(t *testing.T, sql string) {
		t.Helper()
		expect(t, coordinator, sql, query(t, coordinator, strings.ReplaceAll(sql, "sales", "whole")))
	}

	t.Run("analyze", func(t *testing.T) {
		expect(t, coordinator, "ANALYZE sales; SELECT sum(reltuples) FROM pg_class WHERE relkind = 'f'", "30000")
	})

	t.Run("pushdown", func(t *testing.T) {
		for sql, remote := range map[string]string{
			"SELECT id, amount FROM sales WHERE product LIKE 't%' AND sold = '2024-02-29' AND amount > 10 ORDER BY 1":             "WHERE ((product ~~ 't%')) AND",
			"SELECT store, count(*), sum(amount), avg(amount), min(product) FROM sales GROUP BY 1 ORDER BY 1":                     "sum(amount), avg(amount), min(product) FROM public.sales GROUP BY 1",
			"SELECT product, sum(s) FROM (SELECT store, product, sum(amount) s FROM sales GROUP BY 1, 2) t GROUP BY 1 ORDER BY 1": "sum(amount) FROM public.sales GROUP BY 1, 2",
		} {
			plan := query(t, coordinator, "EXPLAIN (VERBOSE, COSTS OFF) "+sql)
			if strings.Count(plan, remote) != len(shards) || strings.Count(plan, "Async Foreign Scan") != len(shards) {
				t.Errorf("not all shards get %q at once:\n%s", remote, plan)
			}
			expectSameAsWhole(t, sql)
		}
		expectSameAsWhole(t, "SELECT product, count(DISTINCT store), sum(amount) FROM sales GROUP BY 1 ORDER BY 1")
		expectSameAsWhole(t, "SELECT store, count(*) FROM sales a JOIN sales b USING (store, id) WHERE b.amount > 9 GROUP BY 1 ORDER BY 1")
		expectSameAsWhole(t, "SELECT product, id FROM sales ORDER BY product DESC, id LIMIT 5 OFFSET 9000")
		expectSameAsWhole(t, "SELECT (SELECT max(amount) FROM sales WHERE store = s AND id > s * 100) FROM generate_series(1, 9) s")
	})

	t.Run("shards work at the same time", func(t *testing.T) {
		// Each scan lasts until it is cancelled, so all can only be seen running if none waits for another.
		for _, shard := range shards {
			query(t, shard.dsn(), `ALTER TABLE sales RENAME TO kept; CREATE VIEW sales AS SELECT * FROM kept
				WHERE EXISTS (SELECT FROM generate_series(1, 100000) a, generate_series(1, 1000000) b WHERE a + b < -length(product)); GRANT SELECT ON sales TO coordinator`)
		}
		ended := make(chan error)
		go func() {
			_, err := try(t, coordinator, "SELECT store, sum(amount) FROM sales GROUP BY 1")
			ended <- err
		}()
		const scans = "FROM pg_stat_activity WHERE usename = 'coordinator' AND state = 'active' AND query LIKE 'FETCH%'"
		for _, shard := range shards {
			await(t, shard.dsn(), "SELECT count(*) "+scans, "1")
		}
		for _, shard := range shards {
			query(t, shard.dsn(), "SELECT pg_cancel_backend(pid) "+scans+"; DROP VIEW sales; ALTER TABLE kept RENAME TO sales")
		}
		if err := <-ended; err == nil || !strings.Contains(err.Error(), "57014") {
			t.Errorf("the query ends with %v", err)
		}
	})

	t.Run("writes", func(t *testing.T) {
		for _, table := range []string{"sales", "whole"} {
			query(t, coordinator, strings.ReplaceAll(`UPDATE $ SET amount = amount * 2 WHERE product = 'tea'; DELETE FROM $ WHERE sold < '2024-01-09';
				BEGIN; SAVEPOINT s; DELETE FROM $; ROLLBACK TO s; INSERT INTO $ VALUES (1, 0, '2025-01-01', 'new', 1) RETURNING *; COMMIT`, "$", table))
		}
		expectSameAsWhole(t, "SELECT count(*), sum(amount) FROM sales")
		for sql, code := range map[string]string{
			"INSERT INTO sales VALUES (1, 0, '2025-01-01', 'again', 1)": "23505", "DELETE FROM sales WHERE random() < 2": "0A000", "UPDATE sales SET store = 2": "0A000",
		} {
			if _, err := try(t, coordinator, sql); err == nil || !strings.Contains(err.Error(), code) {
				t.Errorf("%s gives %v, want %s", sql, err, code)
			}
		}
	})

	t.Run("import", func(t *testing.T) {
		const columns = "SELECT attname, format_type(atttypid, atttypmod), attnotnull FROM pg_attribute WHERE attnum > 0 AND attrelid = "
		query(t, coordinator, "CREATE SCHEMA imported; IMPORT FOREIGN SCHEMA public FROM SERVER shard_1 INTO imported")
		expect(t, coordinator, columns+"'imported.sales'::regclass ORDER BY attnum", query(t, coordinator, columns+"'sales'::regclass ORDER BY attnum"))
		expect(t, coordinator, "SELECT count(*) FROM imported.sales", query(t, shards[0].dsn(), "SELECT count(*) FROM sales"))
	})

	t.Run("a shard that is down fails only the queries that need it", func(t *testing.T) {
		store := query(t, shards[0].dsn(), "SELECT min(store) FROM sales")
		shards[1].kill()
		if count, err := try(t, coordinator, "SELECT count(*) FROM sales"); err == nil {
			t.Errorf("the count is %s", count)
		}
		expectSameAsWhole(t, "SELECT count(*) FROM sales WHERE store = "+store)
		shards[1].start()
		expectSameAsWhole(t, "SELECT count(*) FROM sales")
	})
}
