package vector

import "ankerdb/sql/plan"

// Loader produces one column of a batch, in buffer or elsewhere.
type Loader func(id plan.ColumnID, buffer *Vector) *Vector

// Batch is between 1 and Size rows. A column is produced when it is first asked for, so one that nothing
// reads costs nothing. The batch and its vectors are valid until its producer calls Reset again.
type Batch struct {
	Rows int
	// Window is nil unless the batch is a large part of a run of stored rows.
	Window *Window

	pool    *Pool
	load    Loader
	columns []loadedColumn
	epoch   uint64
}

type loadedColumn struct {
	id             plan.ColumnID
	epoch          uint64
	vector, buffer *Vector
}

// NewBatch makes a batch whose columns come from load.
func NewBatch(pool *Pool, load Loader) *Batch { return &Batch{pool: pool, load: load} }

// Reset starts the next run of rows and returns b.
func (b *Batch) Reset(rows int) *Batch {
	b.Rows, b.Window = rows, nil
	b.epoch++
	return b
}

// Epoch changes with every Reset.
func (b *Batch) Epoch() uint64 { return b.epoch }

// Column returns one column's values.
func (b *Batch) Column(id plan.ColumnID) *Vector {
	i := 0
	for i < len(b.columns) && b.columns[i].id != id {
		i++
	}
	if i == len(b.columns) {
		b.columns = append(b.columns, loadedColumn{id: id, buffer: b.pool.Vector()})
	}
	c := &b.columns[i]
	if c.epoch != b.epoch {
		c.vector, c.epoch = b.load(id, c.buffer), b.epoch
	}
	return c.vector
}

// Preload produces some columns now, so that a reader that holds a lock only has to copy them.
func (b *Batch) Preload(ids []plan.ColumnID) {
	for _, id := range ids {
		b.Column(id)
	}
}

// Subset shows some rows of a batch as a batch.
type Subset struct {
	// Positions lists the parent's rows that were last chosen.
	Positions []uint32

	pool   *Pool
	batch  *Batch
	parent *Batch
	buffer []uint32
}

// NewSubset makes a subset, which takes memory only once it has to leave out a row.
func NewSubset(pool *Pool) *Subset { return &Subset{pool: pool} }

// Where returns the parent's rows in mask, or nil if there are none.
func (s *Subset) Where(parent *Batch, mask *Mask) *Batch {
	switch mask.Count() {
	case 0:
		s.Positions = nil
		return nil
	case parent.Rows:
		s.Positions = AllRows(parent.Rows)
		return parent
	}
	if s.batch == nil {
		s.batch, s.buffer = NewBatch(s.pool, s.gather), s.pool.Positions()
	}
	s.parent, s.Positions = parent, mask.Positions(s.buffer)
	return s.batch.Reset(len(s.Positions))
}

func (s *Subset) gather(id plan.ColumnID, buffer *Vector) *Vector {
	return buffer.Gather(&s.parent.Column(id).Data, s.Positions)
}
