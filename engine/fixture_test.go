package engine

import (
	"errors"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ankerdb/catalog"
	"ankerdb/wal"
	"ankerdb/wal/simdisk"
)

// Each testdata/format* directory guards the promise that later versions open what earlier ones wrote:
//
//	script.sql    the steps that made it, one to a line
//	probes.sql    statements that try its definitions
//	data/         the data directory, as a crash left it
//	expected.txt  its contents and the probes' outcomes, from an engine that never touched a disk
//
// To add one, write the two SQL files in a new directory and run this test with -write-fixture NAME.
// A fixture that has been released is never written again.
var fixtureToWrite = flag.String("write-fixture", "", "the directory of testdata whose data and expected.txt to write")

func readFile(t *testing.T, path ...string) string {
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func stepsIn(t *testing.T, path ...string) (steps []string) {
	for line := range strings.Lines(readFile(t, path...)) {
		if line = strings.TrimSpace(line); line != "" && !strings.HasPrefix(line, "--") {
			steps = append(steps, line)
		}
	}
	return steps
}

// follow advances the first subscription, which is disabled, without a publisher.
func (s *server) follow() (err error) {
	db := s.engine.database("postgres")
	sub := db.history.Latest().Subscriptions()[0]
	w := &worker{follower: &follower{engine: s.engine, database: db, id: sub.ID}}
	if w.session, err = s.engine.workerSession(db, sub); err != nil {
		return err
	}
	defer w.session.Close()
	w.begin()
	table := w.session.catalog().Lookup("", "followed")
	w.setEntry(catalog.SubscribedTable{Table: table.ID, Source: 20000, Columns: []catalog.SourceColumn{{Name: "id", Type: 23, Modifier: -1}}})
	w.change(func(sub *catalog.Subscription) { sub.Error = "a reason to stop" })
	return w.commit(catalog.Progress{System: "7000000000000000001", Position: w.progress().Position + 1<<32 + 8, Time: 1e15})
}

func describeFixture(t *testing.T, s *server, fixture string) string {
	description := s.dump(true)
	for _, probe := range stepsIn(t, fixture, "probes.sql") {
		outcome, err := s.step(probe)
		if err != nil {
			outcome = codeOf(err)
		}
		description += probe + "\n  " + outcome + "\n"
	}
	return description
}

func writeFixture(t *testing.T, fixture string) {
	disk := simdisk.New()
	durable, inMemory := onDisk(t, disk, 0).mustStart(), (&server{t: t}).mustStart()
	defer durable.stop()
	defer inMemory.stop()
	inMemory.run(stepsIn(t, fixture, "script.sql")...)
	durable.run(stepsIn(t, fixture, "script.sql")...)
	err := os.Mkdir(filepath.Join(fixture, "data"), 0o700)
	if err != nil {
		t.Fatal(err)
	}
	for name, data := range disk.Contents() {
		if strings.HasSuffix(name, ".log") {
			data = awaitConfirmed(t, func() []byte { return disk.Contents()[name] })
		}
		err = errors.Join(err, os.WriteFile(filepath.Join(fixture, "data", name), data, 0o600))
	}
	if err := errors.Join(err, os.WriteFile(filepath.Join(fixture, "expected.txt"), []byte(describeFixture(t, inMemory, fixture)), 0o600)); err != nil {
		t.Fatal(err)
	}
}

func TestStoredDirectoriesStillOpen(t *testing.T) {
	if *fixtureToWrite != "" {
		writeFixture(t, filepath.Join("testdata", *fixtureToWrite))
	}
	fixtures, _ := filepath.Glob("testdata/format*")
	if len(fixtures) == 0 {
		t.Fatal("there are no fixtures")
	}
	for _, fixture := range fixtures {
		for variant, first := range [][]string{nil, {restartStep}, {"CHECKPOINT"}} {
			dir := t.TempDir()
			if err := os.CopyFS(dir, os.DirFS(filepath.Join(fixture, "data"))); err != nil {
				t.Fatal(err)
			}
			if report, err := Check(wal.Disk(dir)); err != nil || report.Checkpoint == 0 || report.LastCommit == report.Checkpoint {
				t.Errorf("%s should hold a checkpoint and a log: %+v, %v", fixture, report, err)
			}
			s := onDisk(t, wal.Disk(dir), uint64(variant)).mustStart()
			s.run(first...)
			if got := describeFixture(t, s, fixture); got != readFile(t, fixture, "expected.txt") {
				t.Errorf("%s, after %v, differs from expected.txt:\n%s", fixture, first, got)
			}
			s.stop()
		}
	}
}
