package order

import (
	"slices"

	"ankerdb/olap/spill"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
)

const (
	// mostWriters bounds the runs that are sorted at once. They divide the memory, and short runs are dear to merge.
	mostWriters = 4
	// blockBytes is about the most that a block of a run takes in memory, unless a single row is larger.
	blockBytes = 256 << 10
	// mostMerged bounds the runs that are merged at once.
	mostMerged = 256
)

// sortedRun is rows in order, in the sorter's file.
type sortedRun struct {
	blocks []spill.Block
	// rowBytes is the average memory of a row.
	rowBytes int
}

func (r *sortedRun) blockRows() int { return min(max(blockBytes/r.rowBytes, 1), vector.Size) }

// Spilled reports whether the rows must be read with Merge. No sink may be running.
func (s *Sorter) Spilled() bool { return s.file != nil }

// isFull reports whether the current load should become a run. The caller holds mu.
func (s *Sorter) isFull() bool {
	if s.Spilled() {
		return s.load.Exceeds(cap(s.writers))
	}
	return s.load.Exceeds(1)
}

// detach starts a new load, and returns the function that writes the old one as a run. The caller holds mu.
// The first run has all of the sort's memory, so it is written at once, while the other goroutines wait.
func (s *Sorter) detach() (write func()) {
	first := !s.Spilled()
	if first {
		s.file, s.writers = s.load.Budget().NewFile(), make(chan struct{}, min(s.workers, mostWriters))
		s.load.Budget().Metrics.Spills.Sort.Inc()
	}
	s.writers <- struct{}{}
	full, run := s.load, new(sortedRun)
	s.load, s.runs = s.newLoad(full.Account), append(s.runs, run)
	write = func() {
		defer func() {
			full.release()
			<-s.writers
		}()
		s.writeRun(full, run)
	}
	if first {
		write()
		return nil
	}
	return write
}

func (s *Sorter) writeRun(l *load, run *sortedRun) {
	writer := s.file.NewWriter()
	run.rowBytes = 1 + decodedBytes(l.rows)/l.rows.Rows
	for rows := range slices.Chunk(s.sort(l, nil), run.blockRows()) {
		s.poll()
		writer.Add(l.rows.Columns, rows)
		run.blocks = append(run.blocks, writer.Flush()...)
	}
}

// decodedBytes is the memory of a store's rows when they are read back, with strings in place of codes.
func decodedBytes(rows *vector.Store) int {
	bytes := rows.Bytes()
	for _, column := range rows.Columns {
		if column.Form == vector.Coded {
			for _, code := range column.Words {
				bytes += len(column.Codes[code])
			}
		}
	}
	return bytes
}

// Merge pushes the wanted rows in order, once the sorter has spilled. No sink may be running.
func (s *Sorter) Merge(pool *vector.Pool, push func(*vector.Batch)) {
	if s.load.rows.Rows > 0 {
		s.detach()()
	}
	// A reader holds a block as it is in the file and decoded.
	perRun := 1
	for _, run := range s.runs {
		perRun = max(perRun, 2*run.rowBytes*run.blockRows())
	}
	width := min(max(s.load.Allowance()/perRun, 2), mostMerged)
	s.load.Set(min(width, len(s.runs)) * perRun)
	for len(s.runs) > width {
		s.mergePass(width)
	}
	m := s.newMerger(pool, s.runs)
	batch := vector.NewBatch(pool, func(id plan.ColumnID, v *vector.Vector) *vector.Vector { return m.load(v, slices.Index(s.stored, id)) })
	for rows := range m.batches(vector.Size) {
		push(batch.Reset(rows))
	}
}

// mergePass merges each width neighbouring runs into one, in a new file.
func (s *Sorter) mergePass(width int) {
	file := s.load.Budget().NewFile()
	defer func() { file.Close() }()
	var merged []*sortedRun
	for runs := range slices.Chunk(s.runs, width) {
		merged = append(merged, s.mergeInto(file, runs))
	}
	s.runs, s.file, file = merged, file, s.file
}

func (s *Sorter) mergeInto(file *spill.File, runs []*sortedRun) *sortedRun {
	var pool vector.Pool
	defer pool.Release()
	merged, m, writer := new(sortedRun), s.newMerger(&pool, runs), file.NewWriter()
	for _, run := range runs {
		merged.rowBytes = max(merged.rowBytes, run.rowBytes)
	}
	buffers, columns := pool.Vectors(len(s.stored)), make([]vector.Data, len(s.stored))
	for rows := range m.batches(merged.blockRows()) {
		for i, v := range buffers {
			columns[i] = m.load(v, i).Data
		}
		writer.Add(columns, vector.AllRows(rows))
		merged.blocks = append(merged.blocks, writer.Flush()...)
	}
	return merged
}
