package engine

import "ankerdb/olap/spill"

// temporaryDisk gives queries files in the engine's data directory.
type temporaryDisk Engine

// CreateTemporary implements spill.Disk.
func (d *temporaryDisk) CreateTemporary() (spill.Storage, error) {
	return d.storage.dir.CreateTemporary()
}

func (s *Session) spillOptions() spill.Options {
	if s.engine.storage == nil {
		return spill.Options{}
	}
	return spill.Options{Disk: (*temporaryDisk)(s.engine), Share: s.settings.QueryMemory, FileLimit: s.settings.TempFileLimit, Metrics: s.engine.metrics}
}
