//go:build guest

// Package kernel holds the optional parts for Linux and their proof. These tests run inside the guest of test.sh.
package kernel

import (
	"bufio"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"sync"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
)

// digests cover each column that a writer changes. Weighting by key notices a value in the wrong row.
var digests = []string{
	`SELECT concat_ws(' ', count(*), sum(l_extendedprice * (l_orderkey % 97)), sum(l_discount * (l_orderkey % 97)),
		sum(l_shipdate - date '1992-01-01'), sum(l_orderkey) FILTER (WHERE l_returnflag = 'R'), sum(l_orderkey) FILTER (WHERE l_linestatus = 'O')) FROM lineitem`,
	`SELECT concat_ws(' ', count(*), sum(o_totalprice * (o_orderkey % 97)), sum(o_orderkey * ascii(o_orderpriority)), sum(o_orderkey * ascii(o_orderstatus))) FROM orders`,
	`SELECT concat_ws(' ', count(*), sum(p_retailprice * p_partkey), sum(p_partkey * right(p_brand::text, 2)::int)) FROM part`,
	`SELECT concat_ws(' ', count(*), sum(amount * id)) FROM ledger`,
}

// rebalance keeps the ledger's sum at zero. It changes so many cells that the segment's views get a new snapshot.
const rebalance = "UPDATE ledger SET amount = amount + 2 * (id % 2) - 1 WHERE id <= 3000"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type server struct {
	Listen, Metrics string
	Backend         string `json:"snapshot_backend"`
	stop            func()
}

func serve(t *testing.T, dir, backend string, options ...string) *server {
	options = append(options, "--data-dir", dir, "--listen", "127.0.0.1:0", "--metrics", "127.0.0.1:0", "--snapshot-backend", backend)
	command := exec.Command("ankerd", options...)
	log, err := command.StderrPipe()
	must(t, err)
	must(t, command.Start())
	s := &server{}
	for lines := bufio.NewScanner(log); s.Listen == ""; {
		if !lines.Scan() || json.Unmarshal(lines.Bytes(), s) != nil {
			t.Fatalf("the server did not start: %s", lines.Text())
		}
	}
	var copying sync.WaitGroup
	copying.Go(func() { _, _ = io.Copy(os.Stderr, log) })
	s.stop = sync.OnceFunc(func() {
		must(t, command.Process.Signal(syscall.SIGTERM))
		copying.Wait()
		must(t, command.Wait())
	})
	t.Cleanup(s.stop)
	return s
}

func (s *server) dsn() string { return "postgres://postgres@" + s.Listen + "/postgres?sslmode=disable" }

// connect returns a function that runs statements and gives the first value of the last.
func (s *server) connect(t *testing.T) func(sql string) string {
	conn, err := pgconn.Connect(t.Context(), s.dsn())
	must(t, err)
	return func(sql string) string {
		t.Helper()
		results, err := conn.Exec(t.Context(), sql).ReadAll()
		must(t, err)
		if last := results[len(results)-1]; len(last.Rows) > 0 {
			return string(last.Rows[0][0])
		}
		return ""
	}
}

func (s *server) metric(t *testing.T, name string) float64 {
	response, err := http.Get("http://" + s.Metrics + "/metrics")
	must(t, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	must(t, err)
	match := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(name) + ` (\S+)$`).FindSubmatch(page)
	if match == nil {
		t.Fatalf("there is no metric %s", name)
	}
	value, err := strconv.ParseFloat(string(match[1]), 64)
	must(t, err)
	return value
}

func ankerd(args ...string) error {
	command := exec.Command("ankerd", args...)
	command.Stdout, command.Stderr = os.Stdout, os.Stderr
	return command.Run()
}

func digest(ask func(string) string) (all string) {
	for _, sql := range digests {
		all += ask(sql) + "\n"
	}
	return all
}

// audit reads one timestamp three times while others write: twice from views, and then through versions.
func audit(t *testing.T, ask, other func(string) string) string {
	ask("BEGIN ISOLATION LEVEL REPEATABLE READ")
	defer ask("ROLLBACK")
	first := digest(ask)
	other(rebalance)
	if sum := ask("SELECT sum(amount) FROM ledger"); sum != "0" {
		t.Errorf("the ledger adds up to %s", sum)
	}
	again := digest(ask)
	ask("INSERT INTO scratch VALUES (1)") // a transaction that has written uses no views
	if versions := digest(ask); again != first || versions != first {
		t.Errorf("the views showed\n%sand then\n%sand the versions\n%s", first, again, versions)
	}
	return first
}

func TestMixedWorkloadStaysConsistent(t *testing.T) {
	dir := t.TempDir() + "/data"
	s := serve(t, dir, "auto")
	if s.Backend != "vm_snapshot" {
		t.Fatalf("auto chose %s", s.Backend)
	}
	must(t, ankerd("tpch", "load", "--dsn", s.dsn(), "--sf", "0.02"))
	ask, other := s.connect(t), s.connect(t)
	ask("CREATE TABLE scratch (n int); CREATE TABLE ledger (id int, amount bigint); INSERT INTO ledger SELECT i, 0 FROM generate_series(1, 70000) i")

	const leastStates = 10
	states := map[string]bool{}
	for len(states) < leastStates && !t.Failed() {
		ended := make(chan error, 1)
		go func() { ended <- ankerd("tpch", "mixed", "--dsn", s.dsn(), "--duration", "20s", "--clients", "4") }()
		for len(ended) == 0 {
			states[audit(t, ask, other)] = true
			other("CHECKPOINT")
		}
		must(t, <-ended)
	}
	t.Logf("%d states were audited", len(states))
	for _, name := range []string{`anker_scans_total{source="vm_snapshot"}`, `anker_scans_total{source="versions"}`, "anker_snapshots_recycled_total", "anker_commits_total"} {
		value := s.metric(t, name)
		if t.Log(name, value); value < leastStates {
			t.Errorf("%s is too low for a proof", name)
		}
	}

	// Checkpoints read views too, and another back end must find the same data in them.
	final := digest(ask)
	s.stop()
	must(t, ankerd("check", dir))
	if restarted := digest(serve(t, dir, "copy").connect(t)); restarted != final {
		t.Errorf("the restart changed\n%sto\n%s", final, restarted)
	}
}
