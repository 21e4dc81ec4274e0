package engine

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"ankerdb/wal"
	"ankerdb/wal/simdisk"
)

func openOnSimulatedDisk(t *testing.T) (*simdisk.Disk, *server, *testClient) {
	disk := simdisk.New()
	s := onDisk(t, disk, 0).mustStart()
	t.Cleanup(s.stop)
	s.run("CREATE TABLE t (id int PRIMARY KEY, s text); INSERT INTO t VALUES (1, 'a')")
	return disk, s, connect(t, s.engine)
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func expectAfterPowerCut(t *testing.T, disk *simdisk.Disk, sql, want string) {
	t.Helper()
	s := onDisk(t, disk.AfterPowerCut(1), 1).mustStart()
	defer s.stop()
	if got := s.run(sql); got != want {
		t.Errorf("after a power cut, %s gives %q, want %q", sql, got, want)
	}
}

// inBackground runs a statement in a session of its own, and delivers its outcome.
func inBackground(t *testing.T, s *server, sql string) <-chan string {
	c, outcome := connect(t, s.engine), make(chan string, 1)
	go func() { outcome <- c.outcome(sql) }()
	return outcome
}

func awaitInstalled(t *testing.T, s *server, commits uint64, before uint64) {
	eventually(t, "the commits are in the log", func() bool {
		cut, err := s.engine.versions.Cut(nil)
		if err != nil {
			t.Fatal(err)
		}
		defer cut.Release()
		return uint64(cut.At) == before+commits
	})
}

func TestFullDisk(t *testing.T) {
	disk, s, c := openOnSimulatedDisk(t)
	before := s.dump(true)
	for _, free := range []int64{0, 10, 5000} {
		disk.SetCapacity(disk.Stats().Used + free)
		c.expect("INSERT INTO t VALUES (2, repeat('x', 300000))", "53100")
		c.expect(bulkInsert("t", 2), "53100")
		c.expect("CREATE TABLE u AS SELECT repeat('x', 300000) AS s", "53100")
		if free == 0 {
			c.expect("CHECKPOINT", "53100")
		}
		if got := s.dump(true); got != before {
			t.Errorf("with %d bytes free, the data became\n%s", free, got)
		}
		expectAfterPowerCut(t, disk, "SELECT * FROM t", "1 a")
	}
	full := disk.AfterKill()
	full.SetCapacity(0)
	restarted := onDisk(t, full, 0).mustStart()
	defer restarted.stop()
	if got := restarted.dump(true); got != before {
		t.Errorf("a start on a full disk finds\n%s", got)
	}
	disk.SetCapacity(1 << 30)
	s.run(bulkInsert("t", 2), "CHECKPOINT", "INSERT INTO t VALUES (0, repeat('x', 300000))")
	expectAfterPowerCut(t, disk, "SELECT count(*) FROM t", "4202")
}

func TestNothingIsAcknowledgedAfterAFailedSync(t *testing.T) {
	disk, s, c := openOnSimulatedDisk(t)
	s.run("CHECKPOINT") // leaves no frame to confirm, so the next sync is the commit's
	release := disk.BlockSyncs()
	defer release()
	lost := inBackground(t, s, "UPDATE t SET s = 'lost'")
	eventually(t, "the commit syncs", func() bool { return disk.Stats().BlockedSyncs == 1 })
	disk.FailAt(1, simdisk.Error)
	if release(); <-lost != "58030" {
		t.Error("the commit did not fail with 58030")
	}
	for _, sql := range []string{"INSERT INTO t VALUES (2, 'b')", asyncPrefix + "DELETE FROM t", "CREATE TABLE u (id int)", "CREATE DATABASE d", "CHECKPOINT"} {
		c.expect(sql, "58030")
		c.expect("SELECT s FROM t WHERE id = 1", "a")
		c.expect("SELECT max(s), count(*) FROM t", "a 1")
	}
	expectAfterPowerCut(t, disk, "SELECT * FROM t", "1 a")
}

func TestCommitsWaitForOneSharedSyncAndReadersDoNot(t *testing.T) {
	const writers = 8
	disk, s, c := openOnSimulatedDisk(t)
	s.run("CHECKPOINT")
	release := disk.BlockSyncs()
	defer release()
	syncs := disk.Stats().Syncs
	c.expect(asyncPrefix+"UPDATE t SET s = 'b'", "UPDATE 1")
	before := uint64(s.engine.versions.Now())
	var outcomes []<-chan string
	for i := range writers {
		outcomes = append(outcomes, inBackground(t, s, fmt.Sprintf("INSERT INTO t VALUES (%d, 'w')", i+2)))
	}
	awaitInstalled(t, s, writers, before)
	c.expect("SELECT count(*), max(s) FROM t", "1 b")
	c.expect("SELECT s FROM t WHERE id = 2", "")
	for _, outcome := range outcomes {
		if len(outcome) > 0 {
			t.Fatal("a commit was acknowledged before its sync")
		}
	}
	release()
	for _, outcome := range outcomes {
		if got := <-outcome; got != "INSERT 0 1" {
			t.Errorf("a commit gives %s", got)
		}
	}
	// The one that was blocked, one for all the rest, and perhaps a confirmation.
	if used := disk.Stats().Syncs - syncs; used > 3 {
		t.Errorf("%d commits took %d syncs", writers, used)
	}
	expectAfterPowerCut(t, disk, "SELECT count(*) FROM t", "9")
}

func segmentBytesWritten(disk *simdisk.Disk) (total int64) {
	for name, written := range disk.Stats().Written {
		if strings.HasSuffix(name, ".seg") {
			total += written
		}
	}
	return total
}

func TestCheckpointsWriteOnlyChangesAndLetOldFilesGo(t *testing.T) {
	const rows = 3 << 16
	disk, s, c := openOnSimulatedDisk(t)
	s.run("CREATE TABLE big (a bigint, b bigint)", "CHECKPOINT")
	var input strings.Builder
	for i := range rows {
		fmt.Fprintf(&input, "%d\t%d\n", i, i)
	}
	c.copyIn = input.String()
	c.run("COPY big FROM STDIN")
	loaded := segmentBytesWritten(disk)
	if logged := s.engine.storage.log.Size(); loaded < rows || logged > loaded+4096 {
		t.Errorf("COPY wrote %d bytes of segments, and %d with the log", loaded, logged)
	}
	if s.run("CHECKPOINT"); segmentBytesWritten(disk) != loaded {
		t.Errorf("a checkpoint wrote %d bytes of COPY's segments again", segmentBytesWritten(disk)-loaded)
	}
	s.run("UPDATE big SET b = b + 1 WHERE a = 70000", "CHECKPOINT")
	if written := segmentBytesWritten(disk) - loaded; written == 0 || written > loaded/5 {
		t.Errorf("one changed segment of six took %d bytes, and all took %d", written, loaded)
	}
	for i := range 20 {
		s.run(fmt.Sprintf("UPDATE big SET b = b + 1 WHERE a = %d", i*50000%rows), "CHECKPOINT")
		if used, files := disk.Stats().Used, len(disk.Contents()); used > 2*loaded+1<<19 || files > 8 {
			t.Fatalf("after %d checkpoints, %d files hold %d bytes for %d of data", i+1, files, used, loaded)
		}
	}
	expectAfterPowerCut(t, disk, "SELECT sum(b - a), count(*) FROM big", fmt.Sprint(21, rows))
}

// Unchanged segments stay on disk as they are, while their column's dictionary grows and overflows.
func TestStringsOfSeveralSegmentsSurviveCheckpoints(t *testing.T) {
	for variant := range uint64(len(configurations)) {
		disk := simdisk.New()
		s := onDisk(t, disk, variant).mustStart()
		for i, step := range []string{
			"CREATE TABLE big AS SELECT g AS id, 'v' || (g % 5)::text AS s FROM generate_series(1, 70000) g",
			"UPDATE big SET s = 'new' WHERE id = 69000",
			"UPDATE big SET s = 'distinct ' || id::text WHERE id < 65530",
			"INSERT INTO big SELECT g, 'more ' || g::text FROM generate_series(70001, 75000) g",
			"UPDATE big SET s = NULL WHERE id % 9000 = 0",
		} {
			const summary = "SELECT count(s), min(s), max(s), sum(id::bigint * length(s)), sum(id) FILTER (WHERE s = 'v3') FROM big"
			want := s.run(step, summary)
			expectAfterPowerCut(t, disk, summary, want)
			if uint64(i)%3 == variant {
				disk = disk.AfterKill()
				s.stop()
				s = onDisk(t, disk, variant).mustStart()
			}
			s.run("CHECKPOINT")
			expectAfterPowerCut(t, disk, summary, want)
		}
		s.stop()
	}
}

func TestCheckpointStartsByLogSize(t *testing.T) {
	disk := simdisk.New()
	s := onDisk(t, disk, 0)
	s.config.CheckpointBytes = 1
	defer s.mustStart().stop()
	s.run("CREATE TABLE t AS SELECT 1 AS id")
	eventually(t, "the first log is gone", func() bool { return disk.Contents()["000000000001.log"] == nil })
	expectAfterPowerCut(t, disk, "SELECT * FROM t", "1")
}

func TestRealDirectoryIsPrivateAndLocked(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "parent", "data")
	connect(t, open(t, Config{DataDir: dir})).run("CREATE TABLE t (id int, s text); " + bulkInsert("t", 1))
	if _, err := Open(Config{DataDir: dir}); !errors.Is(err, wal.ErrLocked) {
		t.Errorf("a second server gets %v", err)
	}
	paths, _ := filepath.Glob(filepath.Join(dir, "*"))
	if len(paths) != 3 {
		t.Errorf("the files are %v", paths)
	}
	modes := map[string]os.FileMode{dir: 0o700, filepath.Dir(dir): 0o700}
	for _, path := range paths {
		modes[path] = 0o600
	}
	for path, want := range modes {
		if info, err := os.Stat(path); err != nil || info.Mode().Perm() != want {
			t.Errorf("%s: %v, %v", path, info, err)
		}
	}
}

func backupOf(t *testing.T, s *server) []byte {
	var stream bytes.Buffer
	if err := s.engine.source().Backup(&stream, s.engine.stopping); err != nil {
		t.Fatal(err)
	}
	return stream.Bytes()
}

func TestBackupUnderTransfersIsConsistent(t *testing.T) {
	for _, s := range []*server{onDisk(t, simdisk.New(), 1), onDisk(t, simdisk.New(), 2), {t: t}} {
		createAccounts(s.mustStart())
		l := startTransfers(s, 1)
		for round := range int64(4) {
			eventually(t, "transfers commit", func() bool { return l.told[0].Load() > 5*round })
			told, disk := l.told[0].Load(), simdisk.New()
			if err := wal.Receive(bytes.NewReader(backupOf(t, s)), disk); err != nil {
				t.Fatal(err)
			}
			restored := onDisk(t, disk.AfterPowerCut(1), 0).mustStart()
			if count := countsOf(t, restored.run(transferState))[0]; count < told {
				t.Errorf("the backup has %d of %d acknowledged transfers", count, told)
			}
			restored.run("DELETE FROM accounts WHERE id = 1")
			restored.stop()
		}
		l.stopped.Store(true)
		l.clients.Wait()
		s.stop()
	}
}

func TestInterruptedBackupLeavesNothing(t *testing.T) {
	_, s, _ := openOnSimulatedDisk(t)
	stream := backupOf(t, s)
	for length := range stream {
		disk := simdisk.New()
		if err := wal.Receive(bytes.NewReader(stream[:length]), disk); err == nil || len(disk.Contents()) > 0 {
			t.Fatalf("%d of %d bytes give %v and leave %d files", length, len(stream), err, len(disk.Contents()))
		}
	}
	for step := 1; ; step++ {
		disk := simdisk.New()
		disk.FailAt(step, simdisk.Error)
		err := wal.Receive(bytes.NewReader(stream), disk)
		if disk.Stats().Steps < step {
			break
		}
		if err == nil || len(disk.Contents()) > 0 {
			t.Fatalf("an error at step %d gives %v and leaves %d files", step, err, len(disk.Contents()))
		}
	}
	cancelled := errors.New("cancelled")
	if err := s.engine.source().Backup(io.Discard, func() error { return cancelled }); !errors.Is(err, cancelled) {
		t.Errorf("a cancelled backup gives %v", err)
	}
}
