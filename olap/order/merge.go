package order

import (
	"iter"
	"slices"

	"ankerdb/olap/spill"
	"ankerdb/olap/vector"
	"ankerdb/types"
)

// merger reads runs as one. Of rows that compare equal, that of the earlier run comes first.
type merger struct {
	*Sorter
	// keyColumns holds the place of each key among the stored columns.
	keyColumns []int
	// heap holds the cursors that have a row, with the least row on top.
	heap []*cursor
	// picks holds the rows of the current batch.
	picks []pick
}

// cursor stands on one row of a run.
type cursor struct {
	*spill.Reader
	number    int
	unread    []spill.Block
	row, rows int
	// prefix is the Prefix of the row's first key.
	prefix uint64
}

type pick struct {
	from *cursor
	row  int
}

func (s *Sorter) newMerger(pool *vector.Pool, runs []*sortedRun) *merger {
	m := &merger{Sorter: s}
	for _, key := range s.keys {
		m.keyColumns = append(m.keyColumns, slices.Index(s.stored, key.Column))
	}
	for number, run := range runs {
		c := &cursor{Reader: s.file.NewReader(pool, len(s.stored)), number: number, unread: run.blocks}
		m.refill(c)
		m.heap = append(m.heap, c)
	}
	for at := len(m.heap)/2 - 1; at >= 0; at-- {
		m.sink(at)
	}
	return m
}

func (m *merger) refill(c *cursor) {
	m.poll()
	c.rows, c.unread = c.Read(c.unread[0]), c.unread[1:]
	m.place(c, 0)
}

func (m *merger) place(c *cursor, row int) {
	key := &m.keys[0]
	c.row, c.prefix = row, Prefix(m.columns[key.Column].Type, c.Columns[m.keyColumns[0]].Value(row), key.Descending, key.NullsFirst)
}

// batches yields the sizes of batches of at most that many rows, whose columns load produces.
// A batch ends with any run's block, since the next block takes its place.
func (m *merger) batches(most int) iter.Seq[int] {
	return func(yield func(int) bool) {
		m.picks = m.picks[:0]
		for wanted := m.limit; wanted > 0 && len(m.heap) > 0; wanted-- {
			c := m.heap[0]
			m.picks = append(m.picks, pick{c, c.row})
			if c.row+1 == c.rows || len(m.picks) == most || wanted == 1 {
				if !yield(len(m.picks)) {
					return
				}
				m.picks = m.picks[:0]
			}
			switch last := len(m.heap) - 1; {
			case c.row+1 < c.rows:
				m.place(c, c.row+1)
			case len(c.unread) > 0:
				m.refill(c)
			default:
				m.heap[0], m.heap = m.heap[last], m.heap[:last]
			}
			m.sink(0)
		}
	}
}

// load makes v hold a stored column of the current batch.
func (m *merger) load(v *vector.Vector, column int) *vector.Vector {
	v.Reset(m.columns[m.stored[column]].Type, len(m.picks))
	for i, p := range m.picks {
		v.Set(i, p.from.Columns[column].Value(p.row))
	}
	v.Finish()
	return v
}

func (m *merger) sink(at int) {
	heap := m.heap
	for child := 2*at + 1; child < len(heap); at, child = child, 2*child+1 {
		if child+1 < len(heap) && m.precedes(heap[child+1], heap[child]) {
			child++
		}
		if m.precedes(heap[at], heap[child]) {
			return
		}
		heap[at], heap[child] = heap[child], heap[at]
	}
}

func (m *merger) precedes(a, b *cursor) bool {
	if a.prefix != b.prefix {
		return a.prefix < b.prefix
	}
	return m.precedesByKeys(a, b)
}

func (m *merger) precedesByKeys(a, b *cursor) bool {
	for i, column := range m.keyColumns {
		key, x, y := &m.keys[i], a.Columns[column].Value(a.row), b.Columns[column].Value(b.row)
		if x.Null != y.Null {
			return x.Null == key.NullsFirst
		}
		if x != y {
			if order := types.Compare(m.columns[key.Column].Type.ID, x, y); order != 0 {
				return order < 0 != key.Descending
			}
		}
	}
	return a.number < b.number
}
