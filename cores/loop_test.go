package cores

import (
	"bytes"
	"errors"
	"io"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// serve returns a function that connects a new client to a task that runs work.
func serve(t *testing.T) func(work func(s *Socket)) *net.TCPConn {
	loop, listener := must(NewLoop()), must(net.Listen("tcp", "127.0.0.1:0"))
	var tasks sync.WaitGroup
	t.Cleanup(func() {
		tasks.Wait()
		if err := errors.Join(listener.Close(), loop.Close()); err != nil {
			t.Error(err)
		}
	})
	return func(work func(s *Socket)) *net.TCPConn {
		client := must(net.Dial("tcp", listener.Addr().String()))
		t.Cleanup(func() { client.Close() })
		s := must(loop.Adopt(must(listener.Accept())))
		tasks.Add(1)
		s.Start(func() {
			defer tasks.Done()
			defer s.Close()
			work(s)
		})
		return client.(*net.TCPConn)
	}
}

func TestSocketsCarryEveryByteUntilTheEnd(t *testing.T) {
	connect := serve(t)
	var clients sync.WaitGroup
	for i, size := range []int{0, 1, 4096, 8 << 20, 8 << 20} {
		client := connect(func(s *Socket) {
			if i == 4 {
				s.Task().Detach()
			}
			if _, err := s.Write(must(io.ReadAll(s))); err != nil {
				t.Error(err)
			}
		})
		clients.Go(func() {
			sent := bytes.Repeat([]byte{byte(i)}, size)
			must(client.Write(sent))
			if err := client.CloseWrite(); err != nil || !bytes.Equal(must(io.ReadAll(client)), sent) {
				t.Errorf("%d bytes did not come back: %v", size, err)
			}
		})
	}
	clients.Wait()
}

func TestATaskThatBlocksDoesNotHoldUpTheLoop(t *testing.T) {
	connect, blocked, other := serve(t), make(chan struct{}), make(chan struct{})
	client := connect(func(s *Socket) {
		close(blocked)
		<-other
		must(s.Write([]byte("on")))
	})
	<-blocked
	connect(func(*Socket) { close(other) })
	if got := string(must(io.ReadAll(client))); got != "on" {
		t.Errorf("the blocked task wrote %q", got)
	}
}

func TestNoWakeUpIsLost(t *testing.T) {
	const rounds = 20_000
	connect := serve(t)
	var ball atomic.Int64
	var tasks [2]atomic.Pointer[Task]
	var players sync.WaitGroup
	play := func(id int64, task *Task) {
		defer players.Done()
		tasks[id].Store(task)
		for next := id; next < rounds; next += 2 {
			if next%1000 < 2 {
				task.Detach()
			} else if next%500 < 2 {
				task.Attach()
			}
			for ball.Load() != next {
				task.Park()
			}
			ball.Add(1)
			if partner := tasks[1-id].Load(); partner != nil {
				partner.Unpark()
			}
		}
	}
	players.Add(2)
	connect(func(s *Socket) { play(0, s.Task()) })
	go play(1, NewTask())
	if players.Wait(); ball.Load() != rounds {
		t.Errorf("%d of %d rounds were played", ball.Load(), rounds)
	}
}

func TestADeadlineEndsARead(t *testing.T) {
	result := make(chan error)
	serve(t)(func(s *Socket) {
		err := s.SetReadDeadline(time.Now().Add(time.Millisecond))
		if err == nil {
			_, err = io.ReadAll(s)
		}
		result <- err
	})
	if err := <-result; !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("the read ended with %v", err)
	}
}

func TestScanFinishesWorkThatChangesThreads(t *testing.T) {
	var pieces [3]int
	var moves atomic.Int64
	Scan(len(pieces), len(pieces), func(worker int, lane *Lane) bool {
		for pieces[worker] < 20 {
			noteBusy()
			time.Sleep(headStart)
			if pieces[worker]++; !lane.Continue() {
				moves.Add(1)
				return false
			}
		}
		return true
	})
	if pieces != [3]int{20, 20, 20} || moves.Load() == 0 || len(lanes) != 0 {
		t.Errorf("pieces %v after %d moves, with %d lanes still held", pieces, moves.Load(), len(lanes))
	}
}
