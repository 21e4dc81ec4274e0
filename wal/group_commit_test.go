package wal_test

import (
	"sync"
	"testing"
	"time"

	"ankerdb/cores"
	"ankerdb/metrics"
	"ankerdb/wal"
	"ankerdb/wal/simdisk"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// slowDisk delays each sync.
type slowDisk struct {
	*simdisk.Disk
	delay time.Duration
}

type slowFile struct {
	wal.File
	delay time.Duration
}

func (d slowDisk) Open(name string, writable bool) (wal.File, error) {
	f, err := d.Disk.Open(name, writable)
	return slowFile{f, d.delay}, err
}

func (f slowFile) Sync() error {
	time.Sleep(f.delay)
	return f.File.Sync()
}

func replay(dir *wal.Dir) wal.Tail {
	return must(dir.Replay(must(dir.Manifest()), func(uint64, []byte) error { return nil }))
}

// commitUntilFailure returns the newest commit that was acknowledged to any of the committers.
func commitUntilFailure(log *wal.Log, committers int) (acknowledged uint64) {
	var mu sync.Mutex
	var last uint64
	var group sync.WaitGroup
	for range committers {
		group.Go(func() {
			for task := cores.NewTask(); ; {
				mu.Lock()
				last++
				at, err := last, log.Append(last, []byte("record"), true)
				mu.Unlock()
				if err != nil || log.Await(at, task) != nil {
					return
				}
				mu.Lock()
				acknowledged = max(acknowledged, at)
				mu.Unlock()
			}
		})
	}
	group.Wait()
	return acknowledged
}

// Slow syncs and running scans each change who leads a group, and when.
func TestAcknowledgedCommitsSurviveWhoeverLeads(t *testing.T) {
	for seed := range 24 {
		committers, delay, scanning := []int{1, 2, 16}[seed%3], time.Duration(seed/3%2)*time.Millisecond, seed/6%2 == 1
		disk := simdisk.New()
		dir := must(wal.OpenDir(slowDisk{disk, delay}, metrics.New()))
		if err := dir.Initialize(&wal.Manifest{}); err != nil {
			t.Fatal(err)
		}
		log := must(dir.OpenLog(replay(dir)))
		disk.FailAt(150+seed/12, simdisk.Halt) // a write in some, a sync in others
		var acknowledged uint64
		if scanning {
			cores.Scan(1, 1, func(int, *cores.Lane) bool {
				acknowledged = commitUntilFailure(log, committers)
				return true
			})
		} else {
			acknowledged = commitUntilFailure(log, committers)
		}
		if log.Close() == nil {
			t.Errorf("seed %d: the log closed without its error", seed)
		}
		kept := replay(must(wal.OpenDir(disk.AfterPowerCut(uint64(seed)), metrics.New()))).Timestamp
		if acknowledged == 0 || kept < acknowledged {
			t.Errorf("seed %d: %d commits were acknowledged, and %d kept", seed, acknowledged, kept)
		}
	}
}
