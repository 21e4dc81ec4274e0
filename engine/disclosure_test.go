package engine

import (
	"testing"

	"ankerdb/wal/simdisk"
)

const bumpHotRow = "UPDATE hot SET n = n + 1 WHERE id = 1"

func TestAnAnswerWaitsForTheSyncsOfTheCommitsThatItTellsOf(t *testing.T) {
	const schema = `
		CREATE TABLE hot (id int PRIMARY KEY, n int, m int); INSERT INTO hot VALUES (1, 0, 0);
		CREATE TABLE plain (id int PRIMARY KEY, n int); INSERT INTO plain VALUES (1, 0), (2, 0);
		CREATE TABLE checked (id int PRIMARY KEY, n int CHECK (n >= 0)); INSERT INTO checked VALUES (1, 0);
		CREATE TABLE parent (id int PRIMARY KEY); INSERT INTO parent VALUES (1);
		CREATE TABLE child (id serial PRIMARY KEY, parent int REFERENCES parent);
		CREATE TABLE keyless (n int)`
	// Each transaction first meets the hot row, which takes it past the unsynced commit.
	cases := []struct {
		unsynced, then string
		waits          bool
	}{
		{"", bumpHotRow, false},
		{"UPDATE plain SET n = 1", "UPDATE plain SET n = n + 1 WHERE id = 1", false},
		{"UPDATE plain SET n = 1", "DELETE FROM plain WHERE id = 1", false},
		{"INSERT INTO keyless VALUES (1)", "INSERT INTO keyless VALUES (2)", false},
		{"INSERT INTO child VALUES (DEFAULT, 1)", "INSERT INTO child VALUES (DEFAULT, 1)", false},

		{"", "SELECT n FROM hot WHERE id = 1", true},
		{"", "SELECT sum(n) FROM hot", true},
		{"", bumpHotRow + " RETURNING n", true},
		{"", bumpHotRow + " AND n = 2", true},
		{"", "UPDATE hot SET m = n WHERE id = 1; UPDATE hot SET n = 0 WHERE id = 1 AND m = 2", true},
		{"", "SELECT n FROM hot WHERE id = 1; " + bumpHotRow, true},
		{"", "UPDATE hot SET n = 1 / (n - 2) WHERE id = 1", true},
		{"", "SAVEPOINT s; " + bumpHotRow + "; UPDATE hot SET n = 1 / (n - 3) WHERE id = 1", true},
		{"", "UPDATE hot SET m = set_config('application_name', n::text, false)::int WHERE id = 1", true},
		{"", "INSERT INTO keyless SELECT n FROM hot WHERE id = 1 AND n = 2", true},
		{"", "INSERT INTO hot VALUES (1, 0, 0) ON CONFLICT (id) DO UPDATE SET m = 1 WHERE hot.n = 2", true},
		{"", "UPDATE plain SET n = 1 WHERE id = (SELECT n FROM hot WHERE id = 1)", true},
		{"", "EXPLAIN ANALYZE " + bumpHotRow, true},
		{"", "ROLLBACK", true},
		{"INSERT INTO plain VALUES (3, 0)", "UPDATE plain SET n = 1 WHERE id = 3", true},
		{"DELETE FROM plain WHERE id = 2", "UPDATE plain SET n = 1 WHERE id = 2", true},
		{"UPDATE plain SET id = 3 WHERE id = 2", "DELETE FROM plain WHERE id = 2", true},
		{"DELETE FROM plain WHERE id = 2", "INSERT INTO plain VALUES (2, 0)", true},
		{"UPDATE checked SET n = 1", "UPDATE checked SET n = n - 1 WHERE id = 1", true},
		{"INSERT INTO parent VALUES (2)", "INSERT INTO child VALUES (0, 2)", true},
		{"CREATE TABLE fresh (n int)", "INSERT INTO fresh VALUES (1)", true},
		{"TRUNCATE plain", "INSERT INTO plain VALUES (1, 0)", true},
	}
	for _, isolation := range []string{"SERIALIZABLE", "READ COMMITTED"} {
		for _, test := range cases {
			t.Run(isolation+"/"+test.then, func(t *testing.T) {
				disk, s, c := openOnSimulatedDisk(t)
				s.run(schema, "SELECT nextval('child_id_seq')")
				release, before := disk.BlockSyncs(), uint64(s.engine.versions.Now())
				committed := inBackground(t, s, bumpHotRow+";"+test.unsynced)
				defer func() { release(); <-committed }()
				awaitInstalled(t, s, 1, before)
				if _, err := c.execute("BEGIN ISOLATION LEVEL " + isolation + ";" + bumpHotRow); err != nil {
					t.Fatal(err)
				}
				if _, err := c.execute(test.then); err != nil {
					if c.session.Fail(err); codeOf(err) != "22012" {
						t.Fatal(err)
					}
				}
				if waits := c.session.txn.Disclose() > s.engine.versions.Now(); waits != test.waits {
					t.Errorf("after %q, the answer waits: %t", test.unsynced, waits)
				}
			})
		}
	}
}

func TestWritersOfOneRowShareASyncAndItsFate(t *testing.T) {
	const writers = 4
	for want, fails := range map[string]bool{"COMMIT": false, "58030": true} {
		disk, s, _ := openOnSimulatedDisk(t)
		s.run("CREATE TABLE hot (id int PRIMARY KEY, n int); INSERT INTO hot VALUES (1, 0)", "CHECKPOINT")
		release, before := disk.BlockSyncs(), uint64(s.engine.versions.Now())
		defer release()
		outcomes := make(chan string, writers)
		for i := range uint64(writers) {
			c := connect(t, s.engine)
			c.expect("BEGIN;"+bumpHotRow, "UPDATE 1")
			go func() { outcomes <- c.outcome("COMMIT") }()
			awaitInstalled(t, s, i+1, before)
		}
		eventually(t, "the first commit syncs", func() bool { return disk.Stats().BlockedSyncs == 1 })
		if len(outcomes) > 0 {
			t.Fatal("a commit was acknowledged before its sync")
		}
		total := "4"
		if fails {
			disk.FailAt(1, simdisk.Error)
			total = "0"
		}
		release()
		for range writers {
			if got := <-outcomes; got != want {
				t.Errorf("a commit gives %s, want %s", got, want)
			}
		}
		connect(t, s.engine).expect("SELECT n FROM hot", total)
		if !fails {
			expectAfterPowerCut(t, disk, "SELECT n FROM hot", total)
		}
	}
}
