package cores

import (
	"runtime/debug"
	"sync"
	"sync/atomic"

	"ankerdb/sqlstate"
)

// Contain, when deferred, turns a panic into an error, so that a bug in a worker costs only its statement.
func Contain(err *error) {
	if cause := recover(); cause != nil {
		*err = errorOf(cause)
	}
}

func errorOf(cause any) *sqlstate.Error {
	if err, ok := cause.(*sqlstate.Error); ok {
		return err
	}
	return sqlstate.Errorf(sqlstate.InternalError, "internal error: %v", cause).WithDetail("%s", debug.Stack())
}

// Group is a sync.WaitGroup whose goroutines' panics reach the one that waits, which may recover.
type Group struct {
	running sync.WaitGroup
	failure atomic.Pointer[sqlstate.Error]
}

// Go runs work on a new goroutine.
func (g *Group) Go(work func()) {
	g.running.Go(func() {
		defer func() {
			if cause := recover(); cause != nil {
				g.failure.CompareAndSwap(nil, errorOf(cause))
			}
		}()
		work()
	})
}

// Wait returns once all work has ended, and panics if any of it did.
func (g *Group) Wait() {
	g.running.Wait()
	if failure := g.failure.Load(); failure != nil {
		panic(failure)
	}
}
