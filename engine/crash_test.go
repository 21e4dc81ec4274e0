package engine

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"ankerdb/wal/simdisk"
)

// stride is the distance between the steps that a test tries.
func stride() int {
	if testing.Short() {
		return 7
	}
	return 1
}

// expectRecovery starts a server on what a crash left, commits, and cuts the power again: neither
// what it showed nor what it added may go.
func (m *model) expectRecovery(t *testing.T, disk *simdisk.Disk, durable, begun int64, seed uint64, when string) {
	t.Helper()
	s := onDisk(t, disk, seed)
	if err := s.start(); err != nil {
		t.Fatalf("%s: %v", when, err)
	}
	defer s.stop()
	shown := m.expectPrefix(s, durable, begun, when)
	s.run("CREATE TABLE later (id int); INSERT INTO later VALUES (1)")
	if seed%4 == 0 {
		s.run("CHECKPOINT")
	}
	next := onDisk(t, disk.AfterPowerCut(seed), seed+1)
	if err := next.start(); err != nil {
		t.Fatalf("%s, then a commit and a power cut: %v", when, err)
	}
	defer next.stop()
	if got := next.run("SELECT id FROM later"); got != "1" {
		t.Fatalf("%s: the commit after recovery left %q", when, got)
	}
	next.run("DROP TABLE later")
	m.expectPrefix(next, shown, shown, when+", then a commit and a power cut")
}

// Reads change nothing, so a cut before each step that writes stands for a cut at any step.
func TestCrashAtEveryStep(t *testing.T) {
	type moment struct {
		disk           *simdisk.Disk
		durable, begun int64
	}
	for seed := range *crashSeeds {
		m, disk := newModel(t, longScript(seed)), simdisk.New()
		var p progress
		var moments []moment
		disk.Observe(func(frozen *simdisk.Disk) {
			moments = append(moments, moment{frozen, p.durable.Load(), p.begun.Load()})
		})
		s := onDisk(t, disk, seed)
		err := m.play(s, &p)
		if s.stop(); err != nil {
			t.Fatal(err)
		}
		t.Logf("seed %d: %d steps", seed, len(moments))
		random := rand.New(rand.NewPCG(seed, 2))
		for i := 0; i < len(moments); i += stride() {
			at, when := moments[i], fmt.Sprintf("seed %d, step %d", seed, i)
			m.expectRecovery(t, at.disk.AfterPowerCut(random.Uint64()), at.durable, at.begun, random.Uint64(), when+", power cut")
			if random.IntN(3) == 0 {
				m.expectRecovery(t, at.disk.AfterKill(), at.durable, at.begun, random.Uint64(), when+", kill")
			}
			if random.IntN(8) == 0 {
				m.crashDuringRecovery(t, at.disk, at.durable, at.begun, random, when)
			}
		}
	}
}

func (m *model) crashDuringRecovery(t *testing.T, disk *simdisk.Disk, durable, begun int64, random *rand.Rand, when string) {
	if random.IntN(2) == 0 {
		disk = disk.AfterPowerCut(random.Uint64())
	}
	var cuts []*simdisk.Disk
	disk.Observe(func(frozen *simdisk.Disk) { cuts = append(cuts, frozen) })
	s := onDisk(t, disk, random.Uint64()).mustStart()
	disk.Observe(nil)
	s.stop()
	for i, frozen := range cuts {
		s := onDisk(t, frozen.AfterPowerCut(random.Uint64()), random.Uint64()).mustStart()
		m.expectPrefix(s, durable, begun, fmt.Sprintf("%s, power cut at step %d of recovery", when, i))
		s.stop()
	}
}

func TestErrorAtEveryStep(t *testing.T) {
	m := newModel(t, shortScript())
	for seed := range *crashSeeds {
		for step, reached := 1, true; reached; step += stride() {
			disk, variant := simdisk.New(), seed+uint64(step)
			disk.FailAt(step, []simdisk.Fault{simdisk.ShortWrite, simdisk.Error}[seed%2])
			var p progress
			s := onDisk(t, disk, variant)
			err := m.play(s, &p)
			when := fmt.Sprintf("seed %d, error at step %d (%v)", seed, step, err)
			if err != nil && !strings.Contains(err.Error(), "simdisk/") {
				t.Errorf("%s: the error names no file", when)
			}
			durable, begun := p.durable.Load(), p.begun.Load()
			if err != nil && s.engine != nil {
				if s.run("SELECT 1"); s.engine.storageFailure() == nil {
					begun = max(durable, begun-1)
					m.expectPrefix(s, begun, begun, when+", still running")
				}
			}
			cut := disk.AfterPowerCut(variant)
			s.stop()
			reached = disk.Stats().Steps >= step
			m.expectRecovery(t, cut, durable, begun, variant, when+", power cut")
			m.expectRecovery(t, disk.AfterKill(), durable, begun, variant, when+", restart")
		}
	}
}

const (
	transferWriters = 3
	// transferState is the sum of all balances, which is 0, and each writer's count of transfers.
	transferState = "SELECT sum(balance), sum(n0), sum(n1), sum(n2) FROM accounts"
)

// transfers is a load of writers and a reader. It remembers the most that any client was told.
type transfers struct {
	told    [transferWriters]atomic.Int64
	stopped atomic.Bool
	clients sync.WaitGroup
}

func createAccounts(s *server) {
	s.run("CREATE TABLE accounts (id int PRIMARY KEY, balance int, n0 int, n1 int, n2 int)",
		"INSERT INTO accounts SELECT g, 0, 0, 0, 0 FROM generate_series(0, 4999) g")
}

func countsOf(t testing.TB, state string) (counts [transferWriters]int64) {
	fields := strings.Fields(state)
	if fields[0] != "0" {
		t.Errorf("half a transfer shows: %s", state)
	}
	for i := range counts {
		counts[i], _ = strconv.ParseInt(fields[i+1], 10, 64)
	}
	return counts
}

func (l *transfers) tell(writer int, count int64) {
	for old := l.told[writer].Load(); old < count && !l.told[writer].CompareAndSwap(old, count); {
		old = l.told[writer].Load()
	}
}

// repeat runs work until the load is stopped or the disk fails.
func (l *transfers) repeat(t testing.TB, work func() error) {
	l.clients.Go(func() {
		for !l.stopped.Load() {
			if err := work(); err != nil && !strings.HasPrefix(codeOf(err), "40") {
				if l.stopped.Store(true); codeOf(err) != "58030" {
					t.Error(err)
				}
			}
		}
	})
}

func startTransfers(s *server, seed uint64) *transfers {
	l := &transfers{}
	before := countsOf(s.t, s.run(transferState))
	for writer, count := range before {
		random := rand.New(rand.NewPCG(seed, uint64(writer)))
		l.tell(writer, count)
		l.repeat(s.t, func() error {
			_, err := s.try("postgres", fmt.Sprintf("UPDATE accounts SET balance = balance - 5, n%d = n%[1]d + 1 WHERE id = %d; "+
				"UPDATE accounts SET balance = balance + 5 WHERE id = %d", writer, random.IntN(5)*999, random.IntN(5000)))
			if err == nil {
				count++
				l.tell(writer, count)
			}
			return err
		})
	}
	l.repeat(s.t, func() error {
		state, err := s.try("postgres", transferState)
		if err == nil {
			for writer, count := range countsOf(s.t, state) {
				l.tell(writer, count)
			}
		}
		return err
	})
	return l
}

func TestPowerCutUnderConcurrentLoad(t *testing.T) {
	for seed := range *crashSeeds {
		disk, random := simdisk.New(), rand.New(rand.NewPCG(seed, 3))
		s := onDisk(t, disk, seed).mustStart()
		createAccounts(s)
		for round := 0; round < 30 && !t.Failed(); round += stride() {
			l := startTransfers(s, random.Uint64())
			disk.FailAt(1+random.IntN(300), simdisk.Halt)
			// The background's own turn comes too seldom to meet most cuts.
			l.repeat(t, func() error { return s.engine.storage.checkpoints.Run(s.engine.stopping) })
			l.repeat(t, func() error {
				_, err := s.try("postgres", "SELECT balance FROM accounts WHERE id = 0")
				return err
			})
			l.clients.Wait()
			s.stop()
			disk = disk.AfterPowerCut(random.Uint64())
			s = onDisk(t, disk, random.Uint64())
			s.config.CheckpointBytes = 1
			for writer, count := range countsOf(t, s.mustStart().run(transferState)) {
				if told := l.told[writer].Load(); count < told || count > told+1 {
					t.Errorf("seed %d, round %d: clients were told of %d transfers by writer %d, and %d are left", seed, round, told, writer, count)
				}
			}
		}
		s.stop()
	}
}
