package server

import (
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/prometheus/client_golang/prometheus/testutil"
)

// conflict holds a victim's messages back until its transaction has begun and a rival has overtaken it.
type conflict struct {
	victim, rival *client
	server        *Server
}

const increment = "UPDATE t SET v = v + 1 WHERE id = 1"

func newConflict(t *testing.T) conflict {
	s := startServer(t)
	c := conflict{connect(t, s), connect(t, s), s}
	c.victim.createTable(3)
	c.victim.run("SET default_transaction_isolation = 'repeatable read'")
	c.rival.run("BEGIN", increment)
	return c
}

// overtake commits the rival once the victim, which must first update row 2, holds that row.
func (c conflict) overtake() {
	probe := connect(c.rival.t, c.server)
	probe.run("SET lock_timeout = 5")
	for held := false; !held; {
		probe.send(query("BEGIN; UPDATE t SET v = v WHERE id = 2"), query("ROLLBACK"))
		probe.expect("BEGIN")
		held = probe.receive() == "ERROR:55P03"
		probe.receive()
		probe.awaitReady()
	}
	c.rival.run("COMMIT")
}

func (c conflict) check(retried bool, value string) {
	c.victim.t.Helper()
	if retries := testutil.ToFloat64(c.server.metrics.Retries); retries > 0 != retried {
		c.victim.t.Errorf("%v retries", retries)
	}
	c.victim.send(query("SELECT v FROM t WHERE id = 1"))
	c.victim.expect(`Columns[v:23:0] ["` + value + `"] SELECT_1 Ready:I`)
}

const announce = "UPDATE t SET v = 0 WHERE id = 2"

func TestSimpleQueryIsRetried(t *testing.T) {
	c := newConflict(t)
	// An earlier query that could not be replayed has no bearing on the next.
	c.victim.send(query("DEALLOCATE nosuch"))
	c.victim.expect("ERROR:26000 Ready:I")
	c.victim.send(query(announce + ";" + increment + " RETURNING v"))
	c.overtake()
	c.victim.expect(`UPDATE_1 Columns[v:23:0] ["12"] UPDATE_1 Ready:I`)
	c.check(true, "12")
}

func TestRetryUndoesParseCloseAndBind(t *testing.T) {
	c := newConflict(t)
	c.victim.send(named("old", announce), flush)
	c.victim.expect("ParseComplete")
	c.victim.send(
		&pgproto3.Bind{PreparedStatement: "old", DestinationPortal: "p"}, &pgproto3.Execute{Portal: "p"},
		&pgproto3.Close{ObjectType: 'S', Name: "old"},
		named("new", increment), &pgproto3.Bind{PreparedStatement: "new"}, execute, syncUp)
	c.overtake()
	c.victim.expect("BindComplete UPDATE_1 CloseComplete ParseComplete BindComplete UPDATE_1 Ready:I")
	c.check(true, "12")
}

func TestNoRetryOnceAResultIsSent(t *testing.T) {
	c := newConflict(t)
	c.victim.send(parse(announce), bind(), execute, flush)
	c.victim.expect("ParseComplete BindComplete UPDATE_1")
	c.rival.run("COMMIT")
	c.victim.send(parse(increment), bind(), execute, syncUp)
	c.victim.expect("ParseComplete BindComplete ERROR:40001 Ready:I")
	c.check(false, "11")
}

func TestNoRetryOfAnExplicitTransaction(t *testing.T) {
	c := newConflict(t)
	c.victim.run("BEGIN", announce)
	c.rival.run("COMMIT")
	c.victim.send(query(increment), query("ROLLBACK"))
	c.victim.expect("ERROR:40001 Ready:E ROLLBACK Ready:I")
	c.check(false, "11")
}
