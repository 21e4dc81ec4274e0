package cache

import "ankerdb/sqlstate"

// CatchUnreadable, when deferred, turns the panic of a reader that could not get evicted data back into an error.
func CatchUnreadable(err *error) {
	cause := recover()
	if failure, ok := cause.(*sqlstate.Error); ok && (failure.Code == sqlstate.IOError || failure.Code == sqlstate.DataCorrupted) {
		*err = failure
	} else if cause != nil {
		panic(cause)
	}
}
