package cores

import (
	"errors"
	"iter"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

// timeSlice is less than the 10 ms after which Go's monitor takes the P from a goroutine in a system call.
// Each time it does, it goes on to wake some sixty times in quick succession.
const timeSlice = 8 * time.Millisecond

// Loop runs many connections' tasks on one thread, each until it parks. A short transaction takes less time than
// waking a thread does, so this beats a goroutine for each connection. No task can hold the loop up for long:
// one that detaches, blocks or just runs on keeps the goroutine, and a new one takes the loop over.
type Loop struct {
	epoll int
	bell  bell
	alarm alarm
	// waiter belongs to the goroutine that has the loop.
	waiter waiter
	// turn is odd while a task runs on the loop's goroutine.
	turn atomic.Uint64
	// watched tells that the loop is a ward of the watchdog.
	watched atomic.Bool
	stop    chan struct{}
	stopped sync.WaitGroup
	// slept adds up the time spent waiting for work.
	slept atomic.Int64

	mu       sync.Mutex
	queue    []*Task
	head     int
	sleeping bool
	sockets  map[int32]*Socket
}

// NewLoop starts a loop.
func NewLoop() (*Loop, error) {
	l := &Loop{stop: make(chan struct{}), sockets: map[int32]*Socket{}}
	l.epoll, l.bell.fd, l.alarm.fd = -1, -1, -1
	if err := l.openDescriptors(); err != nil {
		return nil, errors.Join(err, l.closeDescriptors())
	}
	l.stopped.Add(1)
	go l.run()
	return l, nil
}

// Close stops a loop whose tasks have all ended.
func (l *Loop) Close() error {
	close(l.stop)
	l.bell.ring()
	l.stopped.Wait()
	return l.closeDescriptors()
}

func (l *Loop) openDescriptors() (err error) {
	if l.epoll, err = unix.EpollCreate1(unix.EPOLL_CLOEXEC); err != nil {
		return err
	}
	if l.bell, err = newBell(); err != nil {
		return err
	}
	if l.alarm.fd, err = unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_CLOEXEC|unix.TFD_NONBLOCK); err != nil {
		return err
	}
	poll := func(fd int) error {
		return unix.EpollCtl(l.epoll, unix.EPOLL_CTL_ADD, fd, &unix.EpollEvent{Events: unix.EPOLLIN | unix.EPOLLET, Fd: int32(fd)})
	}
	return errors.Join(poll(l.bell.fd), poll(l.alarm.fd))
}

func (l *Loop) closeDescriptors() (err error) {
	for _, fd := range []int{l.alarm.fd, l.bell.fd, l.epoll} {
		if fd >= 0 {
			err = errors.Join(err, unix.Close(fd))
		}
	}
	return err
}

// start runs work as the task.
func (l *Loop) start(t *Task, work func()) {
	t.resume, _ = iter.Pull(func(yield func(struct{}) bool) {
		t.yield = yield
		work()
	})
	l.enqueue(t)
}

func (l *Loop) enqueue(t *Task) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.queue = append(l.queue, t); l.sleeping {
		l.sleeping = false
		l.bell.ring()
	}
}

func (l *Loop) dequeue() (t *Task) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.head < len(l.queue) {
		t, l.queue[l.head] = l.queue[l.head], nil
		l.head++
	}
	if 2*l.head >= len(l.queue) {
		l.queue, l.head = slices.Delete(l.queue, 0, l.head), 0
	}
	return t
}

func (l *Loop) run() {
	var events [128]unix.EpollEvent
	for scheduled := now(); ; {
		select {
		case <-l.stop:
			l.stopped.Done()
			return
		default:
		}
		if at := now(); at-scheduled > timeSlice {
			runtime.Gosched()
			scheduled = at
		}
		// Tasks that wake each other must not keep the sockets waiting, so each round runs only those it began with.
		for range l.poll(events[:]) {
			if !l.runTask(l.dequeue()) {
				return
			}
		}
	}
}

// poll wakes the tasks whose sockets are ready, sleeping if there is nothing to do. It returns how many are queued.
func (l *Loop) poll(events []unix.EpollEvent) int {
	l.mu.Lock()
	l.sleeping = l.head == len(l.queue)
	isIdle := l.sleeping
	l.mu.Unlock()
	var n int
	if isIdle {
		var waited time.Duration
		n, waited = l.waiter.wait(l.epoll, events)
		l.slept.Add(int64(waited))
	} else {
		n = pollNow(l.epoll, events)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.sleeping = false
	for _, event := range events[:n] {
		if s := l.sockets[event.Fd]; s != nil && s.note(event.Events) {
			l.wake(s.task)
		} else if sleeper := l.alarm.sleeper.Load(); int(event.Fd) == l.alarm.fd && sleeper != nil {
			l.wake(sleeper)
		}
	}
	return len(l.queue) - l.head
}

// wake is Unpark for the loop itself. It needs mu.
func (l *Loop) wake(t *Task) {
	switch t.state.Swap(permitted) {
	case parked:
		l.queue = append(l.queue, t)
	case blocked:
		t.wakeups <- struct{}{}
	}
}

// runTask reports whether the caller still has the loop.
func (l *Loop) runTask(t *Task) bool {
	turn := l.turn.Add(1)
	if t.turn = turn; !l.watched.Load() && !l.watched.Swap(true) {
		l.slept.Store(0)
		watch(&loopWatch{loop: l, seen: turn - 1, loadSince: now()})
	}
	if _, alive := t.resume(); alive && !t.state.CompareAndSwap(running, parked) {
		l.enqueue(t)
	}
	return l.turn.CompareAndSwap(turn, turn+1)
}

// handOver gives the loop to a new goroutine, if it is still in that turn.
func (l *Loop) handOver(turn uint64) {
	if l.turn.CompareAndSwap(turn, turn+1) {
		go l.run()
	}
}
