package cores

import (
	"sync"
	"testing"
	"time"
)

func TestParkForEndsByItselfOrWhenUnparked(t *testing.T) {
	connect := serve(t)
	var tasks sync.WaitGroup
	sleep := func(task *Task) {
		defer tasks.Done()
		for range 20 {
			task.ParkFor(100 * time.Microsecond)
		}
		go task.Unpark()
		task.ParkFor(time.Hour)
	}
	// They are more than the loop has alarms.
	for i := range 4 {
		tasks.Add(1)
		connect(func(s *Socket) {
			if i == 0 {
				s.Task().Detach()
			}
			sleep(s.Task())
			if s.task.loop.alarm.sleeper.Load() == s.task {
				t.Error("a task keeps the alarm after its wait")
			}
		})
	}
	tasks.Add(1)
	sleep(NewTask())
	tasks.Wait()
}
