package olap_test

import "testing"

// These inputs have many distinct keys that are far apart, so they fill hashed tables and spill between partitions.
func TestPartitionedOperators(t *testing.T) {
	agreeAll(t, sameRows, `
		SELECT a.id, b.id FROM mid a JOIN mid b ON a.id * 100000000007 = b.id * 100000000007
		SELECT a.id, b.id FROM mid a LEFT JOIN mid b ON a.run * 100000000007 = b.run * 100000000007 AND a.huge = b.huge
		SELECT a.id FROM mid a WHERE EXISTS (SELECT FROM mid b WHERE a.far = b.far AND a.day = b.day + 1)
		SELECT name, k, count(*), sum(price), min(note) FROM big GROUP BY name, k
		SELECT count(DISTINCT note), count(DISTINCT free), sum(DISTINCT id), count(*) FROM big
		SELECT name, count(DISTINCT tiny), avg(DISTINCT rate) FILTER (WHERE flag), max(day) FROM big GROUP BY name`)
}

// The index over the correlated keys alone is built by the first worker whose tested value is NULL.
func TestIndexBuiltWhileProbing(t *testing.T) {
	agreeAll(t, sameRows, `
		SELECT id, k IN (SELECT tiny FROM small b WHERE b.far = a.far) FROM big a
		SELECT id FROM mid a WHERE k NOT IN (SELECT k FROM mid b WHERE b.run * 100000000007 = a.id * 100000000007)`)
}
