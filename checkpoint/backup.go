package checkpoint

import (
	"io"

	"ankerdb/metrics"
	"ankerdb/wal"
)

// Backup streams a whole data directory, as of the newest commit, for wal.Receive to write out.
func (s Source) Backup(out io.Writer, interrupted func() error) error {
	dir, err := wal.OpenDir(wal.NewSender(out), metrics.New())
	if err != nil {
		return err
	}
	cut, err := s.Versions.Cut(nil)
	if err != nil {
		return err
	}
	defer cut.Release()
	m := manifestOf(cut)
	forget(m, func(wal.Extent) bool { return true })
	w := dir.NewSegmentWriter()
	w.Pace = interrupted
	if err := s.complete(m, cut, w); err != nil {
		return err
	}
	return dir.Initialize(m)
}
