package wal

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"sync/atomic"
)

const temporaryPrefix = "temporary."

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
	return f, nil
}

// isTemporary tells the name that a crash may have left of a temporary file.
func isTemporary(name string) bool { return strings.HasPrefix(name, temporaryPrefix) }
