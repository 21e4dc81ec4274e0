package wal

import (
	"encoding/binary"
	"errors"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"ankerdb/cores"
	"ankerdb/metrics"
)

const (
	logDraftName = "log.new"
	// allocationStep is how far ahead the log is filled with zeros. That finds a full disk before a commit
	// is installed, and spares each sync the file system's own journal.
	allocationStep = 256 << 10
	// keptBuffer is the largest buffer that is reused.
	keptBuffer = 4 << 20
)

// Log is the write-ahead log. One sync runs at a time, and all the commits that arrive
// during it share the next. Append and Switch must not run beside each other or themselves.
type Log struct {
	dir *Dir
	// settled is the newest timestamp up to which no synchronous commit still waits for a sync.
	settled atomic.Uint64
	// sinceCheckpoint counts the bytes that recovery would read.
	sinceCheckpoint atomic.Int64
	stop, stopped   chan struct{}

	// syncTime is a moving average. It belongs to the leader.
	syncTime time.Duration

	// flushMu is held from taking a batch until it is durable. It is taken before mu.
	flushMu sync.Mutex
	spare   []byte
	// unconfirmed tells that no frame follows the last commits yet.
	unconfirmed bool

	mu      sync.Mutex
	file    *logFile
	filling batch
	waiters []waiter
	// led tells that a leader is gathering or syncing a group.
	led bool
	// sleeper, unless nil, is a leader that sleeps until there are as many waiters as wanted.
	sleeper *cores.Task
	wanted  int
	company company
	// lost is set once a batch could not be made durable.
	lost error
}

type logFile struct {
	File
	number, salt uint64
	// end is where the filling batch will go. allocated is the file's size, and belongs to the appender.
	end, allocated int64
}

// batch is one frame on its way to the disk.
type batch struct {
	frame []byte
	// firstAwaited is the batch's first synchronous commit, or 0.
	firstAwaited uint64
}

func (d *Dir) createLog(number uint64) error {
	header, _ := logKind.newHeader(number)
	return d.install(logDraftName, logKind.name(number), header)
}

func (d *Dir) openLog(number uint64, end int64) (*logFile, error) {
	name := logKind.name(number)
	f, err := d.fs.Open(name, true)
	if err != nil {
		return nil, ioFailure("open the log", err)
	}
	salt, err := logKind.readHeader(f, d.fs.Path(name), number)
	if err != nil {
		return nil, ioFailure("open the log", errors.Join(err, f.Close()))
	}
	return &logFile{File: f, number: number, salt: salt, end: end, allocated: end}, nil
}

// rewrite makes the last frame durable; each earlier one was before the next was written. Syncing is not enough:
// after a failed sync the kernel may keep a frame readable, yet count it as written.
func (d *Dir) rewrite(place framePlace) error {
	f, err := d.openLog(place.file, 0)
	if err != nil {
		return err
	}
	defer f.Close()
	frame := make([]byte, place.length)
	if n, err := f.ReadAt(frame, place.offset); n < len(frame) {
		return ioFailure("read the log", err)
	}
	if _, err := f.WriteAt(frame, place.offset); err != nil {
		return ioFailure("write the log", err)
	}
	return d.sync(f)
}

// OpenLog cuts off what follows the tail and continues the log there. What was replayed may have been only
// in the kernel's cache, so this also makes it durable.
func (d *Dir) OpenLog(tail Tail) (*Log, error) {
	if tail.last != (framePlace{}) {
		if err := d.rewrite(tail.last); err != nil {
			return nil, err
		}
	}
	f, err := d.openLog(tail.file, tail.offset)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(f.Truncate(tail.offset), d.sync(f), d.syncDir()); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	l := &Log{dir: d, file: f, filling: newBatch(nil), stop: make(chan struct{}), stopped: make(chan struct{})}
	l.settled.Store(math.MaxUint64)
	l.sinceCheckpoint.Store(tail.bytes)
	// Replayed commits need a frame after them too. On a full disk that is left to the next commit.
	l.unconfirmed = tail.last.length > frameHeaderSize && l.allocate(0) == nil
	go l.run()
	return l, nil
}

func newBatch(buffer []byte) batch {
	return batch{frame: append(buffer[:0], make([]byte, frameHeaderSize)...)}
}

// Dir returns the log's directory.
func (l *Log) Dir() *Dir { return l.dir }

// Settled returns the newest timestamp that may be shown to clients. It may lie in the future.
func (l *Log) Settled() uint64 { return l.settled.Load() }

// Size returns the bytes that have been logged since the checkpoint.
func (l *Log) Size() int64 { return l.sinceCheckpoint.Load() }

// Grow adjusts Size, for segment files that records refer to and for checkpoints.
func (l *Log) Grow(bytes int64) { l.sinceCheckpoint.Add(bytes) }

var zeros [allocationStep]byte

// allocate makes room for more bytes in the filling batch, and for the frames that may have to follow it.
func (l *Log) allocate(more int) error {
	l.mu.Lock()
	f := l.file
	needed := f.end + int64(len(l.filling.frame)+more) + 4*frameHeaderSize
	l.mu.Unlock()
	for f.allocated < needed {
		n, err := f.WriteAt(zeros[:], f.allocated)
		if f.allocated += int64(n); err != nil && f.allocated < needed {
			return ioFailure("write the log", err)
		}
	}
	return nil
}

// Append adds a commit's record, which Await syncs. After an error the commit is not in the log.
func (l *Log) Append(at uint64, record []byte, synchronous bool) error {
	if err := l.dir.Failure(); err != nil {
		return err
	}
	if err := l.allocate(recordHeaderSize + len(record)); err != nil {
		return err
	}
	l.Grow(int64(recordHeaderSize + len(record)))
	l.mu.Lock()
	b := &l.filling
	b.frame = append(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(b.frame, at), uint64(len(record))), record...)
	if synchronous && b.firstAwaited == 0 {
		b.firstAwaited = at
		l.settled.Store(min(l.settled.Load(), at-1))
	}
	l.mu.Unlock()
	return nil
}

// flush makes the filling batch durable. If that is empty, confirm asks for an empty frame after the last commits.
func (l *Log) flush(kind frameKind, confirm bool) error {
	l.flushMu.Lock()
	defer l.flushMu.Unlock()
	l.mu.Lock()
	b, f, offset := l.filling, l.file, l.file.end
	hasRecords := len(b.frame) > frameHeaderSize
	if !hasRecords && kind == recordsFrame && (!confirm || !l.unconfirmed) {
		l.mu.Unlock()
		return l.dir.Failure()
	}
	l.filling, f.end = newBatch(l.spare), offset+int64(len(b.frame))
	l.mu.Unlock()

	err := l.write(f, b.frame, kind, offset)
	if l.spare, l.unconfirmed = nil, hasRecords; cap(b.frame) <= keptBuffer {
		l.spare = b.frame
	}
	l.mu.Lock()
	// After a failure settled stays where it is for good, so the lost commits are never shown.
	if l.lost = err; err == nil {
		l.settled.Store(l.filling.firstAwaited - 1) // wraps to "everything" if none waits
	}
	l.release()
	l.mu.Unlock()
	return err
}

func (l *Log) write(f *logFile, frame []byte, kind frameKind, offset int64) error {
	if err := l.dir.Failure(); err != nil {
		return err
	}
	defer l.dir.metrics.LogSync.Since(metrics.Now())
	sealFrame(frame, kind, f.salt, offset)
	if _, err := f.WriteAt(frame, offset); err != nil {
		return l.dir.fail("write the log", err)
	}
	return l.dir.sync(f)
}

// NextFile is a log file that is ready to take over.
type NextFile struct{ file *logFile }

// PrepareSwitch does the slow part of Switch, which commits need not wait for. Only one may be under way.
func (l *Log) PrepareSwitch() (NextFile, error) {
	l.mu.Lock()
	number := l.file.number + 1
	l.mu.Unlock()
	if err := l.dir.createLog(number); err != nil {
		return NextFile{}, err
	}
	f, err := l.dir.openLog(number, headerSize)
	return NextFile{f}, err
}

// Switch makes all appended commits durable and sends later ones to the next file, whose number it returns.
func (l *Log) Switch(next NextFile) (uint64, error) {
	err := l.allocate(0)
	if err == nil {
		err = l.flush(recordsFrame, false)
	}
	if err == nil {
		err = l.flush(endFrame, false)
	}
	retired := next.file
	if err == nil {
		l.mu.Lock()
		retired, l.file = l.file, next.file
		l.mu.Unlock()
	}
	_ = retired.Close() // all in it is synced
	return next.file.number, err
}

// Close makes all commits durable and gives the unused space back.
func (l *Log) Close() error {
	close(l.stop)
	<-l.stopped
	err := l.flush(recordsFrame, false)
	if err == nil {
		err = l.flush(recordsFrame, true)
	}
	if err == nil {
		err = l.file.Truncate(l.file.end)
	}
	return errors.Join(err, l.file.Close())
}
