package engine

import (
	"fmt"

	"golang.org/x/sys/unix"

	"ankerdb/olap/spill"
)

// diskReserve is the space that temporary files leave free, so that a query that fills the disk fails before commits do.
const diskReserve = 256 << 20

// temporaryDisk gives queries files in the engine's data directory.
type temporaryDisk Engine

// CreateTemporary implements spill.Disk.
func (d *temporaryDisk) CreateTemporary() (spill.Storage, error) {
	file, err := d.storage.dir.CreateTemporary()
	if err != nil || d.config.DataDir == "" {
		return file, err
	}
	return sparingFile{file, d.config.DataDir, diskReserve}, nil
}

// sparingFile refuses writes that would leave less than reserve bytes free on the disk of a directory.
type sparingFile struct {
	spill.Storage
	directory string
	reserve   uint64
}

func (f sparingFile) WriteAt(data []byte, offset int64) (int, error) {
	// A file system that does not tell its size is left to refuse the write itself.
	var disk unix.Statfs_t
	if unix.Statfs(f.directory, &disk) == nil && disk.Blocks > 0 && disk.Bavail*uint64(disk.Bsize) < f.reserve+uint64(len(data)) {
		return 0, fmt.Errorf("%w beyond the %d MiB that are kept for commits", unix.ENOSPC, f.reserve>>20)
	}
	return f.Storage.WriteAt(data, offset)
}

func (s *Session) spillOptions() spill.Options {
	if s.engine.storage == nil {
		return spill.Options{}
	}
	return spill.Options{Disk: (*temporaryDisk)(s.engine), Share: s.settings.QueryMemory, FileLimit: s.settings.TempFileLimit, Metrics: s.engine.metrics}
}
