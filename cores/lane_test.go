package cores

import (
	"runtime"
	"testing"
	"weak"
)

func TestIdleThreadForgetsItsLastJob(t *testing.T) {
	held := func() weak.Pointer[[1 << 10]byte] {
		state, done := new([1 << 10]byte), make(chan struct{})
		go serveInBackground(func() { state[0]++; close(done) })
		<-done
		return weak.Make(state)
	}()
	for range 1000 {
		if runtime.GC(); held.Value() == nil {
			return
		}
	}
	t.Error("what the job referred to is still reachable")
}
