package simdisk

import (
	"bytes"
	"io"
	"io/fs"
	"syscall"
)

// inode is a file's contents. durable and the data of changes are never written to, so copies of a disk share them.
type inode struct {
	cached, durable []byte
	unsynced        []change
}

// change is a write at an offset, or a truncation to it.
type change struct {
	offset    int
	data      []byte
	truncates bool
}

func (c change) appliedTo(contents []byte) []byte {
	if missing := c.offset + len(c.data) - len(contents); missing > 0 {
		contents = append(contents, make([]byte, missing)...)
	}
	if c.truncates {
		return contents[:c.offset]
	}
	copy(contents[c.offset:], c.data)
	return contents
}

func (n *inode) change(c change) {
	n.cached, n.unsynced = c.appliedTo(n.cached), append(n.unsynced, c)
}

func (n *inode) durableWith(changes []change) []byte {
	contents := bytes.Clone(n.durable)
	for _, c := range changes {
		contents = c.appliedTo(contents)
	}
	return contents
}

type file struct {
	disk             *Disk
	inode            *inode
	name             string
	writable, closed bool
}

// use runs a call on the open file, under the disk's lock.
func (f *file) use(op string, writes bool, call func(d *Disk) error) error {
	f.disk.mu.Lock()
	defer f.disk.mu.Unlock()
	if f.closed {
		return f.disk.failure(op, f.name, fs.ErrClosed)
	}
	if writes && !f.writable {
		return f.disk.failure(op, f.name, syscall.EBADF)
	}
	return call(f.disk)
}

func (f *file) ReadAt(into []byte, offset int64) (n int, err error) {
	err = f.use("read", false, func(d *Disk) error {
		if err := d.step("read", f.name); err != nil {
			return err
		}
		if n = copy(into, f.inode.cached[min(int(offset), len(f.inode.cached)):]); n < len(into) {
			return io.EOF
		}
		return nil
	})
	return n, err
}

func (f *file) WriteAt(data []byte, offset int64) (n int, err error) {
	err = f.use("write", true, func(d *Disk) error {
		err := d.changingStep("write", f.name)
		if err == nil {
			n = len(data)
		} else if d.fault == ShortWrite && !d.halted {
			n = len(data) / 2
		}
		within := int64(len(f.inode.cached)) - offset
		if free := max(0, d.capacity-d.used()); int64(n)-within > free {
			n, err = int(max(0, within+free)), d.failure("write", f.name, syscall.ENOSPC)
		}
		if n > 0 {
			f.inode.change(change{offset: int(offset), data: bytes.Clone(data[:n])})
			d.written[f.name] += int64(n)
		}
		return err
	})
	return n, err
}

func (f *file) Size() (size int64, err error) {
	err = f.use("stat", false, func(d *Disk) error {
		size = int64(len(f.inode.cached))
		return d.step("stat", f.name)
	})
	return size, err
}

func (f *file) Truncate(size int64) error {
	return f.use("truncate", true, func(d *Disk) error {
		err := d.changingStep("truncate", f.name)
		if err == nil {
			f.inode.change(change{offset: int(size), truncates: true})
		}
		return err
	})
}

func (f *file) Sync() error {
	return f.use("sync", false, func(d *Disk) error {
		err := d.syncStep(f.name)
		if err == nil {
			f.inode.durable = f.inode.durableWith(f.inode.unsynced)
		}
		if !d.halted {
			f.inode.unsynced = nil
		}
		return err
	})
}

func (f *file) Close() error {
	return f.use("close", false, func(*Disk) error {
		f.closed = true
		return nil
	})
}
