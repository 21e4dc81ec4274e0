//go:build guest

package kernel

import (
	"flag"
	"fmt"
	"testing"
)

var (
	backendOption = flag.String("backend", "auto", "the server's --snapshot-backend")
	backendName   = flag.String("expect", "vm_snapshot", "the back end that the server must report")
)

func TestSnapshotsStayExactPastTheMemoryLimit(t *testing.T) {
	s := serve(t, t.TempDir()+"/data", *backendOption, "--memory-limit", "64MiB")
	if s.Backend != *backendName {
		t.Fatalf("the back end is %s", s.Backend)
	}
	const (
		batches, batchRows = 20, 65536
		// wide makes each cell take eight bytes, so the table has 80 MiB.
		wide  = 1 << 33
		total = "SELECT sum(a + b + c + d + e + f + g + h) FROM wide"
	)
	reader, writer := s.connect(t), s.connect(t)
	writer("CREATE TABLE wide (id int, a bigint, b bigint, c bigint, d bigint, e bigint, f bigint, g bigint, h bigint)")
	// Each row adds up to eight times its id.
	var want int64
	for batch := range int64(batches) {
		writer(fmt.Sprintf(`INSERT INTO wide SELECT i, i + n, i - n, i + 2 * n, i - 2 * n, i + 3 * n, i - 3 * n, i + 4 * n, i - 4 * n
			FROM (SELECT i, i * %d AS n FROM generate_series(%d, %d) i) numbers`, wide, batch*batchRows, (batch+1)*batchRows-1))
		want += 4 * batchRows * ((2*batch+1)*batchRows - 1)
		if batch%4 != 3 {
			continue
		}
		first := reader("BEGIN ISOLATION LEVEL REPEATABLE READ; " + total)
		writer(fmt.Sprintf("UPDATE wide SET a = a + 1, h = h + 1 WHERE id %% %d = 7", batchRows))
		if again := reader(total); first != fmt.Sprint(want) || again != first {
			t.Fatalf("the snapshot showed %s and then %s, want %d", first, again, want)
		}
		reader("COMMIT")
		want += 2 * (batch + 1)
	}
	if got := reader(total); got != fmt.Sprint(want) {
		t.Errorf("the table adds up to %s, want %d", got, want)
	}
	for _, name := range []string{"anker_cache_evictions_total", `anker_cache_accesses_total{outcome="load"}`} {
		value := s.metric(t, name)
		if t.Log(name, value); value == 0 {
			t.Errorf("%s is too low for a proof", name)
		}
	}
}
