package sqltest

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/rs/zerolog"

	"ankerdb/engine"
	"ankerdb/server"
	"ankerdb/wal"
)

var soakLength = flag.Duration("soak", 4*time.Second, "how long the soak test keeps its clients busy")

const (
	soakConnections = 500
	// The keys come from fixed ranges, so the data has a bounded size and any lasting growth is a leak.
	soakAccounts = 10_000
	soakParents  = 300
	soakTallies  = 200
	soakScratch  = 8
	// soakPatience only keeps a broken server from hanging the test.
	soakPatience = 2 * time.Minute
)

var soakSchema = fmt.Sprintf(`
	CREATE TABLE accounts (id int PRIMARY KEY, balance bigint NOT NULL, note text);
	CREATE INDEX ON accounts (balance);
	INSERT INTO accounts SELECT g, 0, 'new' FROM generate_series(0, %d) g;
	CREATE TABLE parents (id int PRIMARY KEY, name text UNIQUE);
	CREATE TABLE children (id int PRIMARY KEY, parent int NOT NULL REFERENCES parents ON DELETE CASCADE, body text);
	CREATE INDEX ON children (parent);
	CREATE TABLE tallies (id int PRIMARY KEY, n bigint NOT NULL)`, soakAccounts-1)

// soakInvariants are queries that must give true at any time.
var soakInvariants = []string{
	fmt.Sprintf("SELECT sum(balance) = 0 AND count(*) = %d FROM accounts", soakAccounts),
	"SELECT count(*) = 0 FROM accounts WHERE note = 'undone'",
	fmt.Sprintf("SELECT count(DISTINCT id) = %d FROM (SELECT id FROM accounts WHERE balance < 0 UNION ALL SELECT id FROM accounts WHERE balance >= 0) halves", soakAccounts),
	"SELECT NOT EXISTS (SELECT FROM children c WHERE NOT EXISTS (SELECT FROM parents p WHERE p.id = c.parent))",
	"SELECT count(*) = count(DISTINCT id) AND count(*) = count(DISTINCT name) FROM parents",
	"SELECT count(*) = count(DISTINCT id) FROM tallies",
}

// soak is what the clients share.
type soak struct {
	t   *testing.T
	dsn string
	// The sum of the tallies lies between the increments that were acknowledged and those that may have committed.
	acknowledged, possible atomic.Int64

	mu       sync.Mutex
	outcomes map[string]int // guarded by mu
}

// Write fails the test with what the server logs as an error.
func (s *soak) Write(line []byte) (int, error) {
	s.t.Errorf("the server logs %s", bytes.ReplaceAll(line, []byte(`\n`), []byte("\n")))
	return len(line), nil
}

func (s *soak) serve(dir string) (stop func()) {
	log := zerolog.New(s).Level(zerolog.ErrorLevel)
	e, err := engine.Open(engine.Config{DataDir: dir, CheckpointBytes: 256 << 10, Log: log})
	must(s.t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(s.t, err)
	running := server.Start(listener, e, server.Config{Log: log})
	s.dsn = running.DSN() + "?sslmode=disable"
	stop = sync.OnceFunc(func() { must(s.t, errors.Join(running.Close(), e.Close())) })
	s.t.Cleanup(stop)
	return stop
}

// ask runs statements on a connection of their own, and returns the first value of the last.
func (s *soak) ask(sql string) string {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(s.t.Context(), soakPatience)
	defer cancel()
	conn, err := pgconn.Connect(ctx, s.dsn)
	must(s.t, err)
	defer conn.Close(ctx)
	results, err := conn.Exec(ctx, sql).ReadAll()
	must(s.t, err)
	return firstValue(results)
}

func firstValue(results []*pgconn.Result) string {
	if len(results) == 0 || len(results[len(results)-1].Rows) == 0 {
		return ""
	}
	return string(results[len(results)-1].Rows[0][0])
}

func (s *soak) load(length time.Duration, seed uint64) {
	var clients sync.WaitGroup
	end := time.Now().Add(length)
	for i := range uint64(soakConnections) {
		clients.Go(func() { (&soakClient{soak: s, random: rand.New(rand.NewPCG(seed, i))}).work(end) })
	}
	clients.Wait()
}

// audit checks the invariants of an idle server and returns a digest of its data.
func (s *soak) audit() string {
	tallied := fmt.Sprintf("SELECT coalesce(sum(n), 0) BETWEEN %d AND %d FROM tallies", s.acknowledged.Load(), s.possible.Load())
	for _, sql := range append([]string{tallied, "SELECT count(*) = 0 FROM pg_class WHERE relpersistence = 't'"}, soakInvariants...) {
		if s.ask(sql) != "t" {
			s.t.Errorf("%s does not hold", sql)
		}
	}
	var digest string
	for _, table := range []string{"accounts", "parents", "children", "tallies"} {
		digest += s.ask("SELECT md5(string_agg(t::text, '' ORDER BY id)) FROM " + table + " t")
	}
	return digest
}

// footprint is what the process holds.
type footprint struct{ HeapKiB, ResidentKiB, Mappings, Goroutines, Descriptors int }

func (s *soak) measure() footprint {
	runtime.GC() // the second collection empties the pools
	debug.FreeOSMemory()
	var heap runtime.MemStats
	runtime.ReadMemStats(&heap)
	mappings, mapsErr := os.ReadFile("/proc/self/maps")
	sizes, statmErr := os.ReadFile("/proc/self/statm")
	descriptors, fdErr := os.ReadDir("/proc/self/fd")
	var virtual, resident int
	_, scanErr := fmt.Sscan(string(sizes), &virtual, &resident)
	must(s.t, errors.Join(mapsErr, statmErr, fdErr, scanErr))
	return footprint{int(heap.HeapAlloc >> 10), resident * os.Getpagesize() >> 10, bytes.Count(mappings, []byte("\n")), runtime.NumGoroutine(), len(descriptors)}
}

// settle waits until the clients' sessions are gone and background work has let go of what they left.
func (s *soak) settle() footprint {
	for giveUp := time.Now().Add(soakPatience); s.ask("SELECT count(*) FROM pg_stat_activity") != "1"; time.Sleep(50 * time.Millisecond) {
		if time.Now().After(giveUp) {
			s.t.Fatalf("sessions outlive their clients: %s", s.ask("SELECT string_agg(state || ': ' || query, '; ') FROM pg_stat_activity"))
		}
	}
	for i := range soakScratch {
		s.ask(fmt.Sprintf("DROP TABLE IF EXISTS scratch%d", i))
	}
	s.ask("CHECKPOINT")
	time.Sleep(min(time.Second+*soakLength/20, 15*time.Second))
	return s.measure()
}

func (s *soak) expectFlat(warm, end footprint) {
	s.t.Logf("after the warm-up: %+v", warm)
	s.t.Logf("at the end:        %+v", end)
	for _, c := range []struct {
		name             string
		warm, end, slack int
	}{
		{"heap", warm.HeapKiB, end.HeapKiB, warm.HeapKiB/4 + 8<<10},
		{"resident memory", warm.ResidentKiB, end.ResidentKiB, warm.ResidentKiB/2 + 64<<10},
		{"mappings", warm.Mappings, end.Mappings, warm.Mappings/4 + 100},
		{"goroutines", warm.Goroutines, end.Goroutines, 4},
		{"descriptors", warm.Descriptors, end.Descriptors, 4},
	} {
		if c.end > c.warm+c.slack {
			s.t.Errorf("%s grew from %d to %d", c.name, c.warm, c.end)
		}
	}
}

func TestSoak(t *testing.T) {
	s, dir := &soak{t: t, outcomes: map[string]int{}}, t.TempDir()
	stop := s.serve(dir)
	s.ask(soakSchema)
	s.load(*soakLength/4, *randomSeed)
	warm := s.settle()
	s.load(*soakLength*3/4, *randomSeed+1)
	s.expectFlat(warm, s.settle())
	t.Log(strings.TrimPrefix(fmt.Sprint(s.outcomes), "map"))
	if s.outcomes["transfer"] == 0 || s.acknowledged.Load() == 0 {
		t.Error("no work got done")
	}

	digest := s.audit()
	stop()
	if _, err := engine.Check(wal.Disk(dir)); err != nil {
		t.Error(err)
	}
	if s.serve(dir); s.audit() != digest {
		t.Error("the restart changed the data")
	}
}
