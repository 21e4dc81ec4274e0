package engine

import (
	"errors"
	"net"
	"strings"
	"testing"

	"ankerdb/cores"
)

// loopClient is a client whose session waits through a task on an event loop.
type loopClient struct {
	*testClient
	task *cores.Task
}

func (c loopClient) Task() *cores.Task { return c.task }

func succeeding[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func onLoop(t *testing.T, e *Engine, work func(c loopClient)) {
	loop, listener := succeeding(cores.NewLoop()), succeeding(net.Listen("tcp", "127.0.0.1:0"))
	peer := succeeding(net.Dial("tcp", listener.Addr().String()))
	socket, done := succeeding(loop.Adopt(succeeding(listener.Accept()))), make(chan struct{})
	socket.Start(func() {
		defer close(done)
		c := loopClient{&testClient{t: t}, socket.Task()}
		c.session = succeeding(e.Connect("postgres", "postgres", nil, c))
		defer c.session.Close()
		work(c)
	})
	<-done
	if err := errors.Join(socket.Close(), peer.Close(), listener.Close(), loop.Close()); err != nil {
		t.Error(err)
	}
}

func TestOnlyCompilingALongTextTakesAPointStatementOffItsLoop(t *testing.T) {
	e := open(t, Config{})
	other := connect(t, e)
	other.run("CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 10), (2, 20)")
	long := "SELECT n" + strings.Repeat(" + n - n", longestBriefSQL/8) + " FROM t WHERE id = "
	onLoop(t, e, func(c loopClient) {
		expect := func(step, sql, want string, detaches bool) {
			c.task.Attach()
			if c.expect(sql, want); c.task.IsDetached() != detaches {
				t.Errorf("%s: detached is %t", step, !detaches)
			}
		}
		expect("a brief text", "SELECT n FROM t WHERE id = 1", "10", false)
		expect("a long text", long+"1", "10", true)
		expect("the same but for a literal", long+"2", "20", false)
		expect("no plan", "BEGIN"+strings.Repeat(" ", longestBriefSQL)+"; COMMIT", "COMMIT", true)

		expect("preparing", "PREPARE p AS "+long+"$1", "PREPARE", true)
		expect("a current plan", "EXECUTE p(1)", "10", false)
		other.run("ALTER TABLE t ADD m int")
		expect("planning again", "EXECUTE p(1)", "10", true)
	})
}
