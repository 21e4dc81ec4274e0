package cores

import (
	"testing"

	"ankerdb/sqlstate"
)

func TestWorkersPanicBecomesAnError(t *testing.T) {
	err := func() (err error) {
		defer Contain(&err)
		var group Group
		group.Go(func() { panic("a bug") })
		group.Wait()
		return nil
	}()
	if !sqlstate.Is(err, sqlstate.InternalError) {
		t.Errorf("got %v", err)
	}
}
