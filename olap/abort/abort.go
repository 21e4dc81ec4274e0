// Package abort carries an error from the executor's inner loops to the top of the goroutine that runs them.
//
// Any error ends the whole query, so no operator in between has anything to decide. Every goroutine of the
// executor runs under Catch, and no panic leaves it.
package abort

import (
	"runtime/debug"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

type failure struct{ err error }

// On unwinds to the nearest Catch if err is not nil.
func On(err error) {
	if err != nil {
		panic(failure{err})
	}
}

// Value returns v, or unwinds if err is not nil.
func Value(v types.Value, err error) types.Value {
	On(err)
	return v
}

// Catch runs work and returns the error that ended it. A panic from a bug becomes an internal error.
func Catch(work func()) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			err = cause.err
		case *sqlstate.Error:
			err = cause
		default:
			err = sqlstate.Errorf(sqlstate.InternalError, "executor failed: %v", cause).WithDetail("%s", debug.Stack())
		}
	}()
	work()
	return nil
}
