package engine

import (
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil"
)

const (
	largeJoin       = "SELECT count(DISTINCT a.s), sum(b.id) FROM t a JOIN t b ON a.s = b.s"
	largeJoinAnswer = "50000 1250025000"
	largeJoinSetUp  = `CREATE TABLE t (id int, s text); INSERT INTO t SELECT g, md5(g::text) FROM generate_series(1, 50000) g;
		SET anker.query_memory = '256kB'`
)

func TestQueriesSpillToTheDataDirectory(t *testing.T) {
	e := open(t, Config{DataDir: t.TempDir()})
	c := connect(t, e)
	c.run(largeJoinSetUp)
	c.expect(largeJoin, largeJoinAnswer)
	spills := &e.metrics.Spills
	if joins, aggregates := testutil.ToFloat64(spills.Join), testutil.ToFloat64(spills.Aggregate); joins != 1 || aggregates != 1 {
		t.Errorf("%v joins and %v aggregates spilled", joins, aggregates)
	}
	if bytes := testutil.ToFloat64(e.metrics.SpilledBytes); bytes < 2*50000*32 {
		t.Errorf("%v bytes spilled", bytes)
	}

	c.run("SET temp_file_limit = '1MB'")
	if _, err := c.try(largeJoin); err == nil || codeOf(err) != "53400" {
		t.Errorf("past temp_file_limit: %v", err)
	}
	c.run("RESET anker.query_memory")
	c.expect(largeJoin, largeJoinAnswer)
}

func TestNothingSpillsInMemory(t *testing.T) {
	c := connect(t, open(t, Config{}))
	c.run(largeJoinSetUp + "; SET temp_file_limit = 0")
	c.expect(largeJoin, largeJoinAnswer)
}
