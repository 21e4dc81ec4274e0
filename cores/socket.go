package cores

import (
	"errors"
	"io"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Socket is a connection whose waits park its task. It implements net.Conn.
// Read, Write and Close are for the task; deadlines may be set by anyone.
type Socket struct {
	fd            int
	task          *Task
	local, remote net.Addr
	// The poll is edge-triggered, so these remember its news. A short read has drained the socket,
	// which spares the read that would only find that out.
	readable, hungUp atomic.Bool
	awaitsRoom       atomic.Bool
	reading, writing deadline
	// waits is odd from when the task parks for the peer until bytes move again.
	waits atomic.Uint64

	// mu keeps the descriptor open while a hang-up is confirmed.
	mu     sync.Mutex
	onGone func()
}

// Adopt moves a connection out of Go's poller and into the loop. It closes conn in any case. Call Start next.
func (l *Loop) Adopt(conn net.Conn) (*Socket, error) {
	defer conn.Close()
	source, ok := conn.(syscall.Conn)
	if !ok {
		return nil, errors.New("the connection has no descriptor")
	}
	raw, err := source.SyscallConn()
	if err != nil {
		return nil, err
	}
	s := &Socket{task: NewTask(), local: conn.LocalAddr(), remote: conn.RemoteAddr()}
	s.task.loop, s.task.detached = l, false
	if failure := raw.Control(func(fd uintptr) { s.fd, err = unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0) }); failure != nil || err != nil {
		return nil, errors.Join(failure, err)
	}
	l.mu.Lock()
	l.sockets[int32(s.fd)] = s
	l.mu.Unlock()
	interest := unix.EpollEvent{Events: unix.EPOLLIN | unix.EPOLLOUT | unix.EPOLLRDHUP | unix.EPOLLET, Fd: int32(s.fd)}
	if err := unix.EpollCtl(l.epoll, unix.EPOLL_CTL_ADD, s.fd, &interest); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Start runs work as the socket's task.
func (s *Socket) Start(work func()) { s.task.loop.start(s.task, work) }

// Task returns the socket's task.
func (s *Socket) Task() *Task { return s.task }

// goneGrace lets brief work finish for a peer that hung up right after asking for it.
const goneGrace = 40 * time.Millisecond

// OnGone has a function called, on another goroutine, if the socket is still open a moment after the peer has hung up.
func (s *Socket) OnGone(gone func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.onGone = gone
}

func (s *Socket) confirmGone() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.onGone == nil {
		return
	}
	state := []unix.PollFd{{Fd: int32(s.fd), Events: unix.POLLRDHUP}}
	if n, _ := unix.Poll(state, 0); n != 0 {
		s.onGone()
	}
}

// Stalled returns a number that stays the same while one wait for the peer lasts, or 0 if there is none. Any goroutine may call it.
func (s *Socket) Stalled() uint64 {
	waits := s.waits.Load()
	return waits * (waits % 2)
}

func (s *Socket) awaitPeer() {
	s.waits.Or(1)
	s.task.Park()
}

func (s *Socket) moved() {
	if s.waits.Load()%2 == 1 {
		s.waits.Add(1)
	}
}

// note records a poll's events and reports whether the task should look.
func (s *Socket) note(events uint32) bool {
	if events&(unix.EPOLLRDHUP|unix.EPOLLHUP|unix.EPOLLERR) != 0 {
		if !s.hungUp.Swap(true) {
			time.AfterFunc(goneGrace, s.confirmGone)
		}
		return true
	}
	if events&unix.EPOLLIN != 0 {
		s.readable.Store(true)
		return true
	}
	return s.awaitsRoom.Load()
}

// transfer makes a call that cannot block, so Go's scheduler need not hear of it.
func (s *Socket) transfer(call uintptr, p []byte) (int, syscall.Errno) {
	n, _, errno := unix.RawSyscall6(call, uintptr(s.fd), uintptr(unsafe.Pointer(unsafe.SliceData(p))), uintptr(len(p)), unix.MSG_NOSIGNAL, 0, 0)
	return int(n), errno
}

func (s *Socket) Read(p []byte) (int, error) {
	for len(p) > 0 {
		if s.reading.passed.Load() {
			return 0, os.ErrDeadlineExceeded
		}
		if !s.readable.Swap(false) && !s.hungUp.Load() {
			s.awaitPeer()
			continue
		}
		switch n, errno := s.transfer(unix.SYS_RECVFROM, p); {
		case errno == unix.EAGAIN:
			// If hungUp is set, that news was for an earlier holder of the descriptor. Read once more
			// after clearing it, in case the real thing has come meanwhile.
			if s.hungUp.Swap(false) {
				s.readable.Store(true)
			}
		case errno != 0:
			return 0, errno
		case n == 0:
			return 0, io.EOF
		default:
			if s.moved(); n == len(p) {
				s.readable.Store(true)
			}
			return n, nil
		}
	}
	return 0, nil
}

func (s *Socket) Write(p []byte) (written int, err error) {
	for written < len(p) && err == nil {
		if s.writing.passed.Load() {
			err = os.ErrDeadlineExceeded
			break
		}
		switch n, errno := s.transfer(unix.SYS_SENDTO, p[written:]); {
		case errno == 0:
			written += n
			s.moved()
		case errno != unix.EAGAIN:
			err = errno
		case s.awaitsRoom.Swap(true): // the first time, try again: room may have come before the loop knew to tell
			s.awaitPeer()
		}
	}
	s.awaitsRoom.Store(false)
	return written, err
}

// Close closes the socket, once.
func (s *Socket) Close() error {
	s.OnGone(nil)
	l := s.task.loop
	l.mu.Lock()
	delete(l.sockets, int32(s.fd))
	l.mu.Unlock()
	return errors.Join(s.SetDeadline(time.Time{}), unix.Close(s.fd))
}

// The other methods of net.Conn.

func (s *Socket) LocalAddr() net.Addr                { return s.local }
func (s *Socket) RemoteAddr() net.Addr               { return s.remote }
func (s *Socket) SetReadDeadline(t time.Time) error  { return s.reading.set(t, s.task) }
func (s *Socket) SetWriteDeadline(t time.Time) error { return s.writing.set(t, s.task) }

func (s *Socket) SetDeadline(t time.Time) error {
	return errors.Join(s.SetReadDeadline(t), s.SetWriteDeadline(t))
}

type deadline struct {
	passed atomic.Bool
	mu     sync.Mutex
	timer  *time.Timer
}

func (d *deadline) set(t time.Time, task *Task) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.timer != nil {
		d.timer.Stop()
	}
	d.timer = nil
	if d.passed.Store(false); t.IsZero() {
		return nil
	}
	var timer *time.Timer
	timer = time.AfterFunc(time.Until(t), func() {
		d.mu.Lock()
		defer d.mu.Unlock()
		if d.timer == timer {
			d.passed.Store(true)
			task.Unpark()
		}
	})
	d.timer = timer
	return nil
}
