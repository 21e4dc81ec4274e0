package engine

import (
	"flag"
	"fmt"
	"hash/crc32"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"ankerdb/wal"
)

var crashSeeds = flag.Uint64("crash-seeds", 1, "how many seeds the simulated crashes run with")

// A script is a list of commits, and of these steps.
const (
	restartStep = "restart"
	// reclaimStep frees the slots of deleted rows for later inserts.
	reclaimStep = "reclaim"
	// followStep stores what a worker would: a subscribed table named followed, and a position.
	followStep = "follow"
	// asyncPrefix makes a commit asynchronous, and otherPrefix runs it in the database "other".
	asyncPrefix = "SET LOCAL synchronous_commit = off; "
	otherPrefix = "other: "
)

// server is an engine that a test may stop and start, with or without success.
type server struct {
	t      testing.TB
	config Config
	engine *Engine
}

// onDisk varies the way of running with a number.
func onDisk(t testing.TB, files wal.FS, variant uint64) *server {
	config := configurations[slices.Sorted(maps.Keys(configurations))[variant%uint64(len(configurations))]]
	config.Files = files
	return &server{t: t, config: config}
}

func (s *server) start() (err error) {
	s.engine, err = Open(s.config)
	return err
}

func (s *server) mustStart() *server {
	s.t.Helper()
	if err := s.start(); err != nil {
		s.t.Fatal(err)
	}
	return s
}

// stop ignores errors, as the disk may be meant to fail.
func (s *server) stop() {
	if s.engine != nil {
		_ = s.engine.Close()
		s.engine = nil
	}
}

func (s *server) try(database, sql string) (outcome string, err error) {
	c := &testClient{t: s.t}
	if c.session, err = s.engine.Connect("postgres", database, nil, c); err != nil {
		return "", err
	}
	defer c.session.Close()
	return c.try(sql)
}

func (s *server) step(step string) (outcome string, err error) {
	switch sql, inOther := strings.CutPrefix(step, otherPrefix); {
	case step == reclaimStep:
		s.engine.snapshots.Sweep()
		s.engine.versions.Reclaim()
	case step == followStep:
		err = s.follow()
	case step == restartStep && s.config.Files != nil:
		s.stop()
		err = s.start()
	case step == restartStep:
	case inOther:
		return s.try("other", sql)
	default:
		return s.try("postgres", sql)
	}
	return "", err
}

func (s *server) run(steps ...string) (outcome string) {
	s.t.Helper()
	for _, step := range steps {
		var err error
		if outcome, err = s.step(step); err != nil {
			s.t.Fatalf("%.200s: %v", step, err)
		}
	}
	return outcome
}

// dump lists every relation's rows, by checksum if there are many. With probe, it also tells whether a copy of a row is refused.
func (s *server) dump(probe bool) string {
	s.t.Helper()
	var out strings.Builder
	for _, database := range slices.Sorted(maps.Keys(s.engine.databases)) {
		c := &testClient{t: s.t}
		var err error
		if c.session, err = s.engine.Connect("postgres", database, nil, c); err != nil {
			s.t.Fatal(err)
		}
		var parts []string
		for _, relation := range c.session.database.history.Latest().Relations() {
			name := relation.Schema + "." + relation.Name
			part := database + "." + name
			if relation.Sequence != nil {
				// Its position is not part of any transaction.
				parts = append(parts, part+"\n")
				continue
			}
			c.run("SELECT * FROM " + name)
			for _, field := range c.current.Fields {
				part += " " + field.Name
			}
			slices.Sort(c.rows)
			rows := strings.Join(c.rows, "\n  ")
			if len(c.rows) > 20 {
				rows = fmt.Sprintf("%d rows, checksum %08x", len(c.rows), crc32.ChecksumIEEE([]byte(rows)))
			}
			if part += "\n  " + rows + "\n"; probe && relation.View == nil {
				part += "  a copied row: " + c.outcome(fmt.Sprintf("BEGIN; INSERT INTO %s SELECT * FROM %[1]s LIMIT 1", name)) + "\n"
				c.run("ROLLBACK")
			}
			parts = append(parts, part)
		}
		c.session.Close()
		slices.Sort(parts)
		fmt.Fprintf(&out, "database %s\n%s", database, strings.Join(parts, ""))
	}
	return out.String()
}

// model holds a script, and the state after each of its prefixes on an engine without a disk.
type model struct{ script, states []string }

func newModel(t *testing.T, script []string) *model {
	s := (&server{t: t}).mustStart()
	defer s.stop()
	m := &model{script, []string{s.dump(true)}}
	for _, step := range script {
		s.run(step)
		m.states = append(m.states, s.dump(true))
	}
	return m
}

// progress bounds the prefix that a crash may leave.
type progress struct{ durable, begun atomic.Int64 }

// play runs the script up to its first error.
func (m *model) play(s *server, p *progress) error {
	if err := s.start(); err != nil {
		return err
	}
	for i, step := range m.script {
		p.begun.Store(int64(i + 1))
		if _, err := s.step(step); err != nil {
			return fmt.Errorf("%.100s: %w", step, err)
		}
		// A step that changes nothing need not sync the commits before it.
		if step == "CHECKPOINT" || !strings.HasPrefix(step, asyncPrefix) && m.states[i] != m.states[i+1] {
			p.durable.Store(int64(i + 1))
		}
	}
	return nil
}

// expectPrefix fails unless a started server holds one of the prefixes from durable to begun, which it returns.
func (m *model) expectPrefix(s *server, durable, begun int64, when string) int64 {
	s.t.Helper()
	got := s.dump(true)
	i := slices.Index(m.states[durable:begun+1], got)
	if i < 0 {
		s.t.Fatalf("%s: want the state after %d to %d steps, the last being %q:\n%s\ngot:\n%s", when, durable, begun, m.script[max(begun, 1)-1], m.states[begun], got)
	}
	return durable + int64(i)
}

func bulkInsert(table string, first int) string {
	return fmt.Sprintf("INSERT INTO %s SELECT g, 'v' || (g %% 7)::text FROM generate_series(%d, %d) g", table, first, first+4199)
}

// shortScript reaches every kind of I/O.
func shortScript() []string {
	return []string{
		"CREATE TABLE t (id int PRIMARY KEY, s text); INSERT INTO t VALUES (1, 'a'), (2, NULL)",
		"CHECKPOINT",
		asyncPrefix + "UPDATE t SET s = 'b' WHERE id = 2",
		"CREATE TABLE b (id int, s text); " + bulkInsert("b", 1),
		"CHECKPOINT",
		"DROP TABLE b",
		restartStep,
		"DELETE FROM t WHERE id = 1",
	}
}

// longScript reaches every kind of commit. The seed picks values, and where checkpoints and restarts fall.
func longScript(seed uint64) (script []string) {
	random := rand.New(rand.NewPCG(seed, 1))
	n := func() int { return 2 + random.IntN(5) }
	for _, step := range []string{
		"CREATE TABLE t (id int PRIMARY KEY, s text, wide numeric(30, 4), f float8 DEFAULT 1.5, span interval)",
		"INSERT INTO t (id, s, wide) SELECT g, 's' || (g % 3)::text, g * 1.25 FROM generate_series(1, 15) g",
		fmt.Sprintf("UPDATE t SET s = NULL, wide = 12345678901234567890123.4567, span = '1 mon 2 days' WHERE id %% %d = 0", n()),
		fmt.Sprintf(asyncPrefix+"UPDATE t SET id = id + 100 WHERE id %% %d = 1", n()),
		fmt.Sprintf(asyncPrefix+"DELETE FROM t WHERE id %% %d = 0", n()),
		reclaimStep,
		"INSERT INTO t (id, s) VALUES (201, ''), (202, repeat('long', 400)), (203, NULL)",
		"CREATE VIEW v AS SELECT id, s FROM t WHERE id > 5",
		"CREATE TABLE b (id int PRIMARY KEY, s text)",
		bulkInsert("b", 1) + "; UPDATE b SET s = 'staged' WHERE id = 9",
		fmt.Sprintf("UPDATE b SET s = 'new' WHERE id %% 10%d = 0", n()),
		"CHECKPOINT",
		fmt.Sprintf("DELETE FROM b WHERE id %% %d = 0", n()),
		reclaimStep,
		bulkInsert("b", 5001) + "; DELETE FROM b WHERE id BETWEEN 5010 AND 5020",
		"UPDATE b SET s = NULL WHERE id IN (1, 5001, 9200)",
		"DELETE FROM b WHERE id > 40",
		"VACUUM",
		"UPDATE b SET s = 'compact' WHERE id < 9",
		"CREATE DATABASE other",
		otherPrefix + "CREATE TABLE o AS SELECT g AS id FROM generate_series(1, 5) g",
		otherPrefix + "UPDATE o SET id = -id WHERE id = 2; ALTER TABLE o ADD PRIMARY KEY (id)",
		restartStep,
		"TRUNCATE b; " + bulkInsert("b", 1) + "; DELETE FROM b WHERE id < 30",
		"UPDATE b SET s = 'distinct ' || id::text",
		asyncPrefix + "UPDATE b SET s = 'last' WHERE id = 4200",
		"ALTER TABLE b DROP CONSTRAINT b_pkey",
		"CREATE TABLE gone (id int); INSERT INTO gone VALUES (1); DROP TABLE gone; DROP VIEW v",
		"DROP TABLE b",
		"CREATE SCHEMA s; CREATE TYPE s.mood AS ENUM ('sad', 'glad'); CREATE TABLE s.p (id serial PRIMARY KEY, m s.mood, n int CHECK (n > 0))",
		"ALTER TYPE s.mood ADD VALUE 'calm' BEFORE 'glad'; CREATE TABLE s.c (p int REFERENCES s.p ON DELETE CASCADE, tags text[])",
		"BEGIN; INSERT INTO s.p VALUES (1, 'calm', 1), (2, 'sad', 2); SAVEPOINT a; DROP TABLE s.c; ROLLBACK TO a; INSERT INTO s.c VALUES (1, '{a}'), (2, NULL); COMMIT",
		"CREATE UNIQUE INDEX ON s.c ((p + 1)) WHERE p > 0; CREATE VIEW w AS SELECT m, n FROM s.p",
		"ALTER TABLE s.p ADD twice int GENERATED ALWAYS AS (n * 2) STORED; ALTER TABLE s.p RENAME n TO k; ALTER SCHEMA s RENAME TO r",
		"DELETE FROM r.p WHERE id = 2; ALTER TABLE r.c ALTER p TYPE bigint, DROP tags",
		"DROP SCHEMA r CASCADE",
		"DROP DATABASE other",
		"TRUNCATE t; INSERT INTO t (id) VALUES (7)",
	} {
		script = append(script, step)
		if extra := random.IntN(12); extra < 2 {
			script = append(script, []string{"CHECKPOINT", restartStep}[extra])
		}
	}
	return script
}
