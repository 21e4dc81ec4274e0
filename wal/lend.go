package wal

import (
	"ankerdb/cache"
	"ankerdb/column"
)

// maxLent bounds the descriptors that evicted segments take. Those of further files go to the swap file.
const maxLent = 64

// lentFile is a segment file from which evicted segments are read. Prune spares it.
type lentFile struct {
	File
	dir    *Dir
	number uint64
	// loans is guarded by Dir.mu.
	loans int
}

// Offer tells a column which durable extent holds one of its segments as it is now, or with a zero extent that none does.
// Nobody else may be using that segment.
func (d *Dir) Offer(c *column.Column, index int, e Extent) {
	c.SetOrigin(index, cache.Origin{Lender: d, File: e.File, Offset: e.Offset, Size: int(e.Length), Checksum: e.Checksum})
}

// Lend implements cache.Lender.
func (d *Dir) Lend(number uint64) cache.Loan {
	d.mu.Lock()
	defer d.mu.Unlock()
	lent := d.lent[number]
	if lent == nil {
		if len(d.lent) == maxLent || d.pruning[number] {
			return nil
		}
		f, err := d.fs.Open(segmentsKind.name(number), false)
		if err != nil {
			return nil
		}
		lent = &lentFile{File: f, dir: d, number: number}
		d.lent[number] = lent
	}
	lent.loans++
	return lent
}

func (f *lentFile) Path() string { return f.dir.fs.Path(segmentsKind.name(f.number)) }

func (f *lentFile) ReadAhead(offset, length int64) {
	if onDisk, ok := f.File.(diskFile); ok {
		onDisk.ReadAhead(offset, length)
	}
}

// Close ends one loan.
func (f *lentFile) Close() error {
	f.dir.mu.Lock()
	defer f.dir.mu.Unlock()
	if f.loans--; f.loans > 0 {
		return nil
	}
	delete(f.dir.lent, f.number)
	return f.File.Close()
}
