package wal

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

const (
	temporaryPrefix = "temporary."
	// diskReserve is the space that temporary files leave free, so that work that fills the disk fails before commits do.
	diskReserve = 256 << 20
)

var temporaryFiles atomic.Uint64

// CreateTemporary returns an empty file that has no name any more, so it goes when it is closed or the process ends.
// Recovery never reads one, and nothing syncs it.
func (d *Dir) CreateTemporary() (File, error) {
	name := fmt.Sprint(temporaryPrefix, temporaryFiles.Add(1))
	f, err := d.fs.Create(name)
	if err != nil {
		return nil, ioFailure("create a temporary file", err)
	}
	if err := d.fs.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) { // Prune may have come first
		return nil, ioFailure("create a temporary file", errors.Join(err, f.Close()))
	}
	if onDisk, ok := f.(diskFile); ok {
		return sparingFile{onDisk, diskReserve}, nil
	}
	return f, nil
}

// sparingFile refuses writes that would leave less than reserve bytes free on its disk.
type sparingFile struct {
	diskFile
	reserve uint64
}

func (f sparingFile) WriteAt(data []byte, offset int64) (int, error) {
	// A file system that does not tell its size is left to refuse the write itself.
	var disk unix.Statfs_t
	if unix.Fstatfs(int(f.Fd()), &disk) == nil && disk.Blocks > 0 && disk.Bavail*uint64(disk.Bsize) < f.reserve+uint64(len(data)) {
		return 0, fmt.Errorf("%w beyond the %d MiB that are kept for commits", unix.ENOSPC, f.reserve>>20)
	}
	return f.diskFile.WriteAt(data, offset)
}

// isTemporary tells the name that a crash may have left of a temporary file.
func isTemporary(name string) bool { return strings.HasPrefix(name, temporaryPrefix) }
