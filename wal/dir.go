package wal

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"ankerdb/metrics"
	"ankerdb/sqlstate"
)

// Dir is an open data directory.
type Dir struct {
	fs      FS
	metrics *metrics.Set
	lock    io.Closer
	// failure is set for good by a failed sync or log write. The kernel may have dropped
	// the dirty pages, so a later sync that succeeds would prove nothing.
	failure atomic.Pointer[sqlstate.Error]

	mu          sync.Mutex
	lastSegment uint64
	// held maps segment files that no manifest has to know yet to the commit whose log record needs them.
	held map[uint64]uint64
	// lent and pruning, the segment files that the last Prune chose, never share one.
	lent    map[uint64]*lentFile
	pruning map[uint64]bool
}

// unfinished holds a segment file that is still being written, or whose commit is still to come.
const unfinished = math.MaxUint64

// OpenDir locks a directory.
func OpenDir(files FS, set *metrics.Set) (*Dir, error) {
	lock, err := files.Lock()
	if errors.Is(err, ErrLocked) {
		return nil, fmt.Errorf("the data directory %s is %w; stop that server or choose another directory", files.Path(""), err)
	} else if err != nil {
		return nil, err
	}
	d := &Dir{fs: files, metrics: set, lock: lock, held: map[uint64]uint64{}, lent: map[uint64]*lentFile{}}
	segments, err := d.numbers(segmentsKind)
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	if len(segments) > 0 {
		d.lastSegment = segments[len(segments)-1]
	}
	return d, nil
}

// Close unlocks the directory.
func (d *Dir) Close() error { return d.lock.Close() }

// ManifestPath returns what to call the manifest in a message.
func (d *Dir) ManifestPath() string { return d.fs.Path(manifestName) }

func (d *Dir) numbers(kind fileKind) ([]uint64, error) {
	names, err := d.fs.List()
	var numbers []uint64
	for _, name := range names {
		if number, ok := kind.number(name); ok {
			numbers = append(numbers, number)
		}
	}
	slices.Sort(numbers)
	return numbers, err
}

// Manifest returns the current checkpoint, or nil for a directory that has never held any data.
func (d *Dir) Manifest() (*Manifest, error) {
	names, err := d.fs.List()
	if err != nil {
		return nil, err
	}
	if slices.Contains(names, manifestName) {
		return d.readManifest()
	}
	// A first start that was cut short leaves at most an empty first log.
	for _, name := range names {
		_, isLog := logKind.number(name)
		if _, isSegments := segmentsKind.number(name); isSegments || isLog && (name != logKind.name(1) || !d.isEmptyLog(name)) {
			return nil, &Damage{d.ManifestPath(), 0, "the file is missing, though " + name + " exists"}
		}
	}
	return nil, nil
}

func (d *Dir) isEmptyLog(name string) bool {
	f, err := d.fs.Open(name, false)
	if err != nil {
		return false
	}
	defer f.Close()
	size, err := f.Size()
	return err == nil && size <= headerSize
}

// Initialize completes a directory without a log: it gives the manifest an empty one, then writes it.
func (d *Dir) Initialize(m *Manifest) error {
	m.FirstLog = 1
	if err := d.createLog(m.FirstLog); err != nil {
		return err
	}
	return d.WriteManifest(m)
}

// Failure returns why nothing more can be made durable, or nil.
func (d *Dir) Failure() error {
	if failure := d.failure.Load(); failure != nil {
		return failure
	}
	return nil
}

func (d *Dir) fail(action string, err error) error {
	d.failure.CompareAndSwap(nil, ioFailure(action, err).
		WithDetail("Commits that were under way may or may not be there after a restart. No more are accepted; reads go on.").
		WithHint("Repair the disk and restart the server."))
	return d.Failure()
}

func (d *Dir) sync(f File) error {
	if err := f.Sync(); err != nil {
		return d.fail("sync a file", err)
	}
	return d.Failure()
}

func (d *Dir) syncDir() error {
	if err := d.fs.SyncDir(); err != nil {
		return d.fail("sync the data directory", err)
	}
	return d.Failure()
}

// install gives a name its whole contents or leaves it as it was.
func (d *Dir) install(draft, name string, contents []byte) error {
	f, err := d.fs.Create(draft)
	if err != nil {
		return ioFailure("create a file", err)
	}
	defer f.Close()
	if _, err := f.WriteAt(contents, 0); err != nil {
		return ioFailure("write a file", err)
	}
	if err := d.sync(f); err != nil {
		return err
	}
	if err := d.fs.Rename(draft, name); err != nil {
		return ioFailure("rename a file", err)
	}
	return d.syncDir()
}

// Hold keeps a segment file until a checkpoint covers the commit that refers to it.
func (d *Dir) Hold(file, commit uint64) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.held[file] = commit
}

// Prune deletes the files that a durable manifest and the log after it do not need. pace is as for a SegmentWriter.
func (d *Dir) Prune(m *Manifest, pace func() error) error {
	needed := map[uint64]bool{}
	for i := range m.Tables {
		m.Tables[i].EachExtent(func(e Extent) { needed[e.File] = true })
	}
	// Listing comes first: a file is held before it exists.
	names, err := d.fs.List()
	d.mu.Lock()
	for file, commit := range d.held {
		if commit <= m.Timestamp {
			delete(d.held, file)
		} else {
			needed[file] = true
		}
	}
	outdated := map[uint64]bool{}
	for _, name := range names {
		if file, isSegments := segmentsKind.number(name); isSegments && !needed[file] && d.lent[file] == nil {
			outdated[file] = true
		}
	}
	d.pruning = outdated
	d.mu.Unlock()
	for _, name := range names {
		log, isLog := logKind.number(name)
		segments, isSegments := segmentsKind.number(name)
		if isLog && log < m.FirstLog || isSegments && outdated[segments] || name == manifestDraftName || name == logDraftName {
			d.shrink(name, pace)
		} else if !isTemporary(name) { // one of those may be in use, so it only loses its name
			continue
		}
		if removal := d.fs.Remove(name); removal != nil && !errors.Is(removal, fs.ErrNotExist) {
			err = errors.Join(err, removal)
		}
	}
	if err != nil {
		return ioFailure("delete outdated files", err)
	}
	return nil
}

// shrinkStep is how much of a file is freed at a time. Freeing many blocks at once can stall the disk, and the log with it.
const shrinkStep = 1 << 20

// shrink frees most of an outdated file. It gives up at any error, since removing the file does the rest.
func (d *Dir) shrink(name string, pace func() error) {
	if pace == nil {
		return
	}
	f, err := d.fs.Open(name, true)
	if err != nil {
		return
	}
	defer f.Close()
	for size, _ := f.Size(); size > shrinkStep && f.Truncate(size-shrinkStep) == nil && pace() == nil; {
		size -= shrinkStep
	}
}
