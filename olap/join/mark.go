package join

import (
	"ankerdb/olap/expr"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
)

// marker computes the column of a Mark join.
type marker struct {
	*Prober
	out *vector.Batch
	// test is a MarkTest that has to run on each pair.
	test                  expr.Func
	nullLookup, anyLookup *lookup
	open                  vector.Mask
}

func (p *Prober) newMarker() *marker {
	m := &marker{Prober: p}
	m.out = vector.NewBatch(p.pool, m.load)
	if p.markKey != nil {
		m.nullLookup = p.withNull.newLookup(p.pool)
	} else if p.node.MarkTest != nil {
		m.test = p.context.NewScope(p.pool).Compile(p.node.MarkTest)
	}
	return m
}

func (m *marker) mark(columns []*vector.Vector) *vector.Batch {
	switch {
	case m.rows == 0:
	case m.test != nil:
		m.testPairs(columns)
	default:
		m.findPartners(m.lookup, columns, &m.all, &m.found)
		if m.markKey != nil {
			m.findUnknown(columns)
		}
	}
	m.unknown.Remove(&m.found)
	return m.out.Reset(m.input.Rows)
}

func (m *marker) testPairs(columns []*vector.Vector) {
	rows, numbers := m.lookup.find(columns, &m.all)
	m.expand(m.main, rows, numbers, &m.found, func(n int, _ bool) {
		if n == 0 {
			return
		}
		verdicts := m.test(m.paired)
		for i, row := range m.probeRows[:n] {
			null := verdicts.IsNull(i)
			m.unknown.SetIf(int(row), null)
			m.found.SetIf(int(row), !null && verdicts.Words[i] != 0)
		}
	})
}

// findUnknown finds the partners, by the other keys alone, for which one side of the hashed test is NULL.
func (m *marker) findUnknown(columns []*vector.Vector) {
	m.open = m.all
	m.open.Remove(&m.found)
	m.findPartners(m.nullLookup, columns, &m.open, &m.unknown)

	tested := columns[len(columns)-1]
	if tested.Nulls == nil {
		return
	}
	if m.anyLookup == nil {
		m.anyLookup = m.wholeIndex(m.pool).newLookup(m.pool)
	}
	m.open = vector.Mask{}
	for row, null := range tested.Nulls {
		m.open.SetIf(row, null)
	}
	m.findPartners(m.anyLookup, columns, &m.open, &m.unknown)
}

// wholeIndex is built only once a probe row's tested value is NULL. The other workers are then busy probing.
func (j *Join) wholeIndex(pool *vector.Pool) *index {
	j.wholeLock.Lock()
	defer j.wholeLock.Unlock()
	if j.whole == nil {
		j.whole = j.newIndex(alone, pool, j.keys, nil)
	}
	return j.whole
}

func (m *marker) load(id plan.ColumnID, v *vector.Vector) *vector.Vector {
	if id != m.node.Mark {
		return m.input.Column(id)
	}
	for i := range v.ResetWords(m.input.Rows, 0) {
		v.Words[i] = int64(vector.Bit(m.found.Has(i)))
	}
	v.Max = 1
	for row := range m.unknown.Rows() {
		v.WritableNulls()[row] = true
	}
	return v
}
