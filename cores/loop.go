package cores

import (
	"errors"
	"iter"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// stallCheck is how often a working loop is checked for a task that does not let go.
	stallCheck = 2 * time.Millisecond
	// busyTurns between two checks are more than a few analytic queries account for.
	busyTurns = 4
	// loadPeriod is the time over which a loop counts as saturated if it slept for less than a third.
	loadPeriod = 20 * time.Millisecond
)

// Loop runs many connections' tasks on one thread, each until it parks. A short transaction takes less time than
// waking a thread does, so this beats a goroutine for each connection. No task can hold the loop up for long:
// one that detaches, blocks or just runs on keeps the goroutine, and a new one takes the loop over.
type Loop struct {
	epoll int
	bell  bell
	// turn is odd while a task runs on the loop's goroutine.
	turn atomic.Uint64
	// watched tells that the watchdog is awake, and alert wakes it.
	watched atomic.Bool
	alert   chan struct{}
	stop    chan struct{}
	stopped sync.WaitGroup
	// slept adds up the time spent waiting for work. The other two belong to the watchdog.
	slept     atomic.Int64
	loadSince time.Duration
	saturated bool

	mu       sync.Mutex
	queue    []*Task
	head     int
	sleeping bool
	sockets  map[int32]*Socket
}

// NewLoop starts a loop.
func NewLoop() (*Loop, error) {
	l := &Loop{alert: make(chan struct{}, 1), stop: make(chan struct{}), sockets: map[int32]*Socket{}}
	var err error
	if l.epoll, err = unix.EpollCreate1(unix.EPOLL_CLOEXEC); err != nil {
		return nil, err
	}
	if l.bell, err = newBell(); err != nil {
		return nil, errors.Join(err, unix.Close(l.epoll))
	}
	if err := unix.EpollCtl(l.epoll, unix.EPOLL_CTL_ADD, l.bell.fd, &unix.EpollEvent{Events: unix.EPOLLIN | unix.EPOLLET, Fd: -1}); err != nil {
		return nil, errors.Join(err, unix.Close(l.bell.fd), unix.Close(l.epoll))
	}
	l.stopped.Add(1)
	go l.run()
	l.stopped.Go(l.watch)
	return l, nil
}

// Close stops a loop whose tasks have all ended.
func (l *Loop) Close() error {
	close(l.stop)
	l.bell.ring()
	l.stopped.Wait()
	return errors.Join(unix.Close(l.bell.fd), unix.Close(l.epoll))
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
	for {
		select {
		case <-l.stop:
			l.stopped.Done()
			return
		default:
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
	timeout := 0
	if l.sleeping = l.head == len(l.queue); l.sleeping {
		timeout = -1
	}
	l.mu.Unlock()
	before := now()
	n, _ := unix.EpollWait(l.epoll, events, timeout) // fails only when a signal comes
	if timeout != 0 {
		l.slept.Add(int64(now() - before))
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.sleeping = false
	for _, event := range events[:max(n, 0)] {
		if s := l.sockets[event.Fd]; s != nil && s.note(event.Events) {
			switch s.task.state.Swap(permitted) {
			case parked:
				l.queue = append(l.queue, s.task)
			case blocked:
				s.task.wakeups <- struct{}{}
			}
		}
	}
	return len(l.queue) - l.head
}

// runTask reports whether the caller still has the loop.
func (l *Loop) runTask(t *Task) bool {
	turn := l.turn.Add(1)
	if t.turn = turn; !l.watched.Load() && !l.watched.Swap(true) {
		l.alert <- struct{}{}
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

func (l *Loop) watch() {
	for {
		select {
		case <-l.alert:
		case <-l.stop:
			return
		}
		l.slept.Store(0)
		l.loadSince = now()
		for seen := l.turn.Load() &^ 1; ; {
			time.Sleep(stallCheck)
			turn := l.turn.Load()
			if turn-seen >= 2*busyTurns {
				noteBusy()
			}
			if at := now(); at-l.loadSince > loadPeriod {
				l.setSaturated(3*time.Duration(l.slept.Swap(0)) < at-l.loadSince)
				l.loadSince = at
			}
			if turn == seen && turn%2 == 1 {
				l.handOver(turn)
			} else if turn == seen {
				// A task that started just now either sees this and alerts, or is seen below.
				if l.watched.Store(false); l.turn.Load() == turn || l.watched.Swap(true) {
					break
				}
			}
			seen = turn
		}
		l.setSaturated(false)
	}
}

func (l *Loop) setSaturated(is bool) {
	if is && !l.saturated {
		saturatedLoops.Add(1)
	} else if l.saturated && !is {
		saturatedLoops.Add(-1)
	}
	l.saturated = is
}
