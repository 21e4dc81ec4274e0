package engine

import (
	"fmt"
	"sync"
	"testing"

	"ankerdb/types"
)

func (c *testClient) prepareOrFail(sql string, params ...types.Type) *Statement {
	c.t.Helper()
	st, err := c.session.Prepare(sql, params)
	if err != nil {
		c.t.Fatal(err)
	}
	return st
}

func TestSessionsShareAPlanOnlyIfItMeansTheSameToThem(t *testing.T) {
	const lookup = `SELECT "s" FROM t WHERE id = 1`
	for _, test := range []struct {
		setUp, want string
		shares      bool
	}{
		{"SET timezone = 'Asia/Tokyo'", "public", true},
		{"SET ROLE stranger; SET search_path = postgres, public", "42501", true},
		{"SET search_path = other", "other", false},
		{"SET ROLE other", "other", false},
		{"BEGIN; CREATE TEMP TABLE t (id int PRIMARY KEY, s text); INSERT INTO t VALUES (1, 'temporary')", "temporary", false},
		{"CREATE TEMP TABLE t (id int PRIMARY KEY, s text); INSERT INTO t VALUES (1, 'temporary')", "temporary", false},
		{"BEGIN; ALTER TABLE t RENAME s TO old; ALTER TABLE t ADD s text DEFAULT 'new'", "new", false},
		{"SET anker.dialect = 'mysql'", "s", false},
	} {
		t.Run(test.setUp, func(t *testing.T) {
			e := open(t, Config{})
			first, second := connect(t, e), connect(t, e)
			first.run(`CREATE ROLE stranger; CREATE ROLE other; CREATE SCHEMA AUTHORIZATION other;
				CREATE TABLE t (id int PRIMARY KEY, s text); INSERT INTO t VALUES (1, 'public');
				CREATE TABLE other.t (id int PRIMARY KEY, s text); INSERT INTO other.t VALUES (1, 'other'); GRANT SELECT ON other.t TO other`)
			second.run(test.setUp)
			if shares := first.prepareOrFail(lookup).compiled == second.prepareOrFail(lookup).compiled; shares != test.shares {
				t.Errorf("the plan is shared: %t", shares)
			}
			first.expect(lookup, "public")
			second.expect(lookup, test.want)
			connect(t, e).expect(lookup, "public")
		})
	}
}

func TestASharedPlanHasTheDeclaredParameterTypes(t *testing.T) {
	e := open(t, Config{})
	for _, id := range []types.ID{types.Int4, types.Int8, types.Int4} {
		if got := connect(t, e).prepareOrFail("SELECT $1 + 1", types.Of(id)).Fields[0].Type; got != types.Of(id) {
			t.Errorf("a parameter of type %v gives %v", types.Of(id), got)
		}
	}
}

func TestSessionsRunSharedPlansAtOnce(t *testing.T) {
	const sessions, rounds = 4, 50
	e := open(t, Config{})
	connect(t, e).run(`CREATE TABLE parent (id int PRIMARY KEY, name text CHECK (name ~ '^n[0-9]+$'));
		CREATE TABLE child (id serial PRIMARY KEY, parent int REFERENCES parent ON DELETE CASCADE, twice int GENERATED ALWAYS AS (2 * parent) STORED)`)
	var running sync.WaitGroup
	for session := range sessions {
		c := connect(t, e)
		c.run("SET default_transaction_isolation = 'read committed'")
		running.Go(func() {
			for id := session * rounds; id < (session+1)*rounds; id++ {
				c.expect(fmt.Sprintf("INSERT INTO parent VALUES (%d, 'n%[1]d') ON CONFLICT (id) DO UPDATE SET name = 'n0'", id), "INSERT 0 1")
				c.expect(fmt.Sprintf("INSERT INTO child (parent) VALUES (%d) RETURNING twice", id), fmt.Sprint(2*id))
				c.expect(fmt.Sprintf("SELECT regexp_replace(name, 'n', 'm') FROM parent WHERE id IN (%d, -1) AND name LIKE 'n%%'", id), fmt.Sprint("m", id))
				c.expect(fmt.Sprintf("DELETE FROM parent WHERE id = %d", id), "DELETE 1")
			}
		})
	}
	running.Wait()
	connect(t, e).expect("SELECT count(*) FROM child", "0")
}
