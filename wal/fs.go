// Package wal owns the files of a data directory: the write-ahead log, the segment files and the
// manifest that ties a checkpoint together. docs/formats.md gives their layouts.
//
// A file is synced, and then its directory, before anything durable refers to it. The manifest is
// replaced by renaming, and files are deleted only once a durable manifest no longer needs them.
// So after a power cut at any point, the manifest on disk and the log that follows it are whole,
// except perhaps for the log's last frame, which was never acknowledged.
package wal

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// FS is one flat directory. All file I/O goes through it. Writes count as durable only after File.Sync,
// and new, renamed or removed names only after SyncDir.
type FS interface {
	// Path returns what to call a file, or with an empty name the directory, in a message.
	Path(name string) string
	// Lock claims the directory until the result is closed or the process ends. It fails with ErrLocked.
	Lock() (io.Closer, error)
	List() ([]string, error)
	// Create returns an empty file, replacing any of that name.
	Create(name string) (File, error)
	Open(name string, writable bool) (File, error)
	Rename(from, to string) error
	Remove(name string) error
	SyncDir() error
}

// File is an open file. It is safe for concurrent use.
type File interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
	Size() (int64, error)
	Truncate(size int64) error
	Sync() error
}

// ErrLocked says that another process is using the directory.
var ErrLocked = errors.New("in use by another process")

// Disk is a directory of the operating system, by its path.
type Disk string

// Make creates the directory and its missing parents, durably and for their owner alone.
func (d Disk) Make() error {
	path, err := filepath.Abs(string(d))
	if err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err == nil && !info.IsDir() {
		return fmt.Errorf("%s is not a directory", d)
	}
	if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	parent := Disk(filepath.Dir(path))
	if err := parent.Make(); err != nil {
		return err
	}
	if err := os.Mkdir(path, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return parent.SyncDir()
}

// Path implements FS.
func (d Disk) Path(name string) string { return filepath.Join(string(d), name) }

// Lock implements FS. It locks the directory itself, so there is no lock file to go stale or be deleted.
func (d Disk) Lock() (io.Closer, error) {
	dir, err := os.Open(string(d))
	if err != nil {
		return nil, err
	}
	if err := unix.Flock(int(dir.Fd()), unix.LOCK_EX|unix.LOCK_NB); err != nil {
		_ = dir.Close()
		if errors.Is(err, unix.EWOULDBLOCK) {
			return nil, ErrLocked
		}
		return nil, err
	}
	return dir, nil
}

// List implements FS.
func (d Disk) List() ([]string, error) {
	entries, err := os.ReadDir(string(d))
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, err
}

// Create implements FS.
func (d Disk) Create(name string) (File, error) {
	return d.open(name, os.O_RDWR|os.O_CREATE|os.O_TRUNC)
}

// Open implements FS.
func (d Disk) Open(name string, writable bool) (File, error) {
	if writable {
		return d.open(name, os.O_RDWR)
	}
	return d.open(name, os.O_RDONLY)
}

func (d Disk) open(name string, flags int) (File, error) {
	f, err := os.OpenFile(d.Path(name), flags, 0o600)
	if err != nil {
		return nil, err
	}
	return diskFile{f}, nil
}

// Rename implements FS.
func (d Disk) Rename(from, to string) error { return os.Rename(d.Path(from), d.Path(to)) }

// Remove implements FS.
func (d Disk) Remove(name string) error { return os.Remove(d.Path(name)) }

// SyncDir implements FS.
func (d Disk) SyncDir() error {
	dir, err := os.Open(string(d))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

type diskFile struct{ *os.File }

func (f diskFile) Size() (int64, error) {
	info, err := f.Stat()
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

func (f diskFile) Sync() error {
	for {
		if err := unix.Fdatasync(int(f.Fd())); err == nil {
			return nil
		} else if !errors.Is(err, unix.EINTR) {
			return &fs.PathError{Op: "fdatasync", Path: f.Name(), Err: err}
		}
	}
}

// WriteBack starts writing a range to the disk without waiting, so that a later Sync has little left to do.
func (f diskFile) WriteBack(offset, length int64) {
	_ = unix.SyncFileRange(int(f.Fd()), offset, length, unix.SYNC_FILE_RANGE_WRITE) // only a hint
}

// ReadAhead starts reading a range into the kernel's cache.
func (f diskFile) ReadAhead(offset, length int64) {
	_ = unix.Fadvise(int(f.Fd()), offset, length, unix.FADV_WILLNEED) // only a hint
}
