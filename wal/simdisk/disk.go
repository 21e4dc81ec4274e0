// Package simdisk is a data directory in memory that fails as disks do, for tests.
//
// It keeps apart what a process reads and what is durable. Only a sync moves the one to the other;
// of all else, a power cut keeps any part. Every call that reaches the disk is one numbered step.
package simdisk

import (
	"bytes"
	"io"
	"io/fs"
	"maps"
	"math"
	"slices"
	"sync"
	"syscall"

	"ankerdb/wal"
)

// Fault is what goes wrong at a step.
type Fault int

// The faults.
const (
	// Error fails one call with EIO. A failed sync leaves its data readable, but never writes it, as Linux does.
	Error Fault = iota + 1
	// ShortWrite is Error, except that a write stores its first half.
	ShortWrite
	// Halt fails the call and all later ones. AfterPowerCut or AfterKill then tells what is left.
	Halt
)

// Disk implements wal.FS. It is safe for concurrent use.
type Disk struct {
	mu                  sync.Mutex
	names, durableNames map[string]*inode
	unsynced            []nameChange
	locked, halted      bool
	steps, faultStep    int
	fault               Fault
	capacity            int64
	observe             func(frozen *Disk)
	written             map[string]int64
	syncs, blockedSyncs int
	// gate is set while syncs are blocked.
	gate chan struct{}
}

// nameChange removes one name and binds another, at once. Either may be empty.
type nameChange struct {
	from, to string
	file     *inode
}

func (c nameChange) applyTo(names map[string]*inode) {
	if delete(names, c.from); c.to != "" {
		names[c.to] = c.file
	}
}

// New returns an empty disk without a limit.
func New() *Disk {
	return &Disk{names: map[string]*inode{}, durableNames: map[string]*inode{}, written: map[string]int64{}, capacity: math.MaxInt64}
}

func (d *Disk) with(change func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	change()
}

// FailAt plans a fault for the nth step from now, counting from 1. It replaces any earlier plan.
func (d *Disk) FailAt(n int, fault Fault) { d.with(func() { d.faultStep, d.fault = d.steps+n, fault }) }

// Observe passes a copy of the disk to a function before each step that changes it. The function must not use d.
func (d *Disk) Observe(observe func(frozen *Disk)) { d.with(func() { d.observe = observe }) }

// SetCapacity makes writes fail with ENOSPC where the files together would grow past a size.
func (d *Disk) SetCapacity(bytes int64) { d.with(func() { d.capacity = bytes }) }

// BlockSyncs makes syncs wait until release is called, which may happen more than once.
func (d *Disk) BlockSyncs() (release func()) {
	gate := make(chan struct{})
	d.with(func() { d.gate = gate })
	return sync.OnceFunc(func() {
		d.with(func() { d.gate = nil })
		close(gate)
	})
}

// Stats counts what a disk has been through.
type Stats struct {
	Steps, Syncs int
	// BlockedSyncs are waiting now.
	BlockedSyncs int
	// Used is the size of all files.
	Used int64
	// Written is the bytes written, by the name that the file was opened with.
	Written map[string]int64
}

// Stats returns the counts so far.
func (d *Disk) Stats() Stats {
	d.mu.Lock()
	defer d.mu.Unlock()
	return Stats{d.steps, d.syncs, d.blockedSyncs, d.used(), maps.Clone(d.written)}
}

func (d *Disk) used() (total int64) {
	for _, f := range d.names {
		total += int64(len(f.cached))
	}
	return total
}

// Contents returns a copy of every file, as a process would read it.
func (d *Disk) Contents() map[string][]byte {
	d.mu.Lock()
	defer d.mu.Unlock()
	contents := map[string][]byte{}
	for name, f := range d.names {
		contents[name] = bytes.Clone(f.cached)
	}
	return contents
}

// Holding returns a disk on which the files are durable.
func Holding(contents map[string][]byte) *Disk {
	d := New()
	for name, data := range contents {
		d.names[name] = &inode{cached: bytes.Clone(data), durable: bytes.Clone(data)}
	}
	d.durableNames = maps.Clone(d.names)
	return d
}

// Flipped returns a durable copy of the disk in which one byte is inverted.
func (d *Disk) Flipped(name string, offset int) *Disk {
	contents := d.Contents()
	contents[name][offset] ^= 0xff
	return Holding(contents)
}

func (d *Disk) failure(op, name string, cause error) error {
	return &fs.PathError{Op: op, Path: d.Path(name), Err: cause}
}

// step counts a call and returns its planned error. It needs mu.
func (d *Disk) step(op, name string) error {
	d.steps++
	if d.steps == d.faultStep || d.halted {
		d.halted = d.halted || d.fault == Halt
		return d.failure(op, name, syscall.EIO)
	}
	return nil
}

// changingStep is step for a call that changes what a crash may leave.
func (d *Disk) changingStep(op, name string) error {
	if d.observe != nil {
		d.observe(d.clone())
	}
	return d.step(op, name)
}

// syncStep lets go of mu while syncs are blocked.
func (d *Disk) syncStep(name string) error {
	if gate := d.gate; gate != nil {
		d.blockedSyncs++
		d.mu.Unlock()
		<-gate
		d.mu.Lock()
		d.blockedSyncs--
	}
	d.syncs++
	return d.changingStep("sync", name)
}

// Path implements wal.FS.
func (d *Disk) Path(name string) string { return "simdisk/" + name }

type lock struct{ disk *Disk }

func (l lock) Close() error {
	l.disk.with(func() { l.disk.locked = false })
	return nil
}

// Lock implements wal.FS.
func (d *Disk) Lock() (io.Closer, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if err := d.step("lock", ""); err != nil {
		return nil, err
	}
	if d.locked {
		return nil, wal.ErrLocked
	}
	d.locked = true
	return lock{d}, nil
}

// List implements wal.FS.
func (d *Disk) List() ([]string, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if err := d.step("list", ""); err != nil {
		return nil, err
	}
	return slices.Sorted(maps.Keys(d.names)), nil
}

func (d *Disk) changeName(c nameChange) {
	c.applyTo(d.names)
	d.unsynced = append(d.unsynced, c)
}

// Create implements wal.FS.
func (d *Disk) Create(name string) (wal.File, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if err := d.changingStep("create", name); err != nil {
		return nil, err
	}
	if existing := d.names[name]; existing != nil {
		existing.change(change{truncates: true})
	} else {
		d.changeName(nameChange{to: name, file: &inode{}})
	}
	return &file{disk: d, inode: d.names[name], name: name, writable: true}, nil
}

// Open implements wal.FS.
func (d *Disk) Open(name string, writable bool) (wal.File, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if err := d.step("open", name); err != nil {
		return nil, err
	}
	if d.names[name] == nil {
		return nil, d.failure("open", name, syscall.ENOENT)
	}
	return &file{disk: d, inode: d.names[name], name: name, writable: writable}, nil
}

// Rename implements wal.FS.
func (d *Disk) Rename(from, to string) error { return d.move("rename", from, to) }

// Remove implements wal.FS.
func (d *Disk) Remove(name string) error { return d.move("remove", name, "") }

func (d *Disk) move(op, from, to string) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if err := d.changingStep(op, from); err != nil {
		return err
	}
	if d.names[from] == nil {
		return d.failure(op, from, syscall.ENOENT)
	}
	d.changeName(nameChange{from, to, d.names[from]})
	return nil
}

// SyncDir implements wal.FS.
func (d *Disk) SyncDir() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if err := d.syncStep(""); err != nil {
		return err
	}
	d.durableNames, d.unsynced = maps.Clone(d.names), nil
	return nil
}
