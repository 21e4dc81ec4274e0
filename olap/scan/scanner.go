// Package scan turns a table's morsels into batches of the rows that pass its filters.
//
// Filters narrow a bit mask over the morsel, as far as possible on the stored cells, and only the surviving rows
// are decoded. Steps that cannot fail run in the order that has paid best so far. The remaining predicates then
// run in the plan's order, and see only visible rows.
package scan

import (
	"cmp"
	"slices"

	"ankerdb/column"
	"ankerdb/olap/expr"
	"ankerdb/olap/kernel"
	"ankerdb/olap/keys"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// RuntimeFilter allows, but does not oblige, dropping the rows whose column is NULL or outside a set.
type RuntimeFilter struct {
	Column plan.ColumnID
	Set    *keys.Set
}

// Scanner reads morsels on one goroutine.
type Scanner struct {
	node    *plan.Scan
	columns []plan.ColumnInfo
	source  column.Source
	context *expr.Context
	pool    *vector.Pool

	steps   []*step
	general []generalFilter
	zones   []zoneTest
	morsels int

	morsel column.Morsel
	// mask holds the morsel's rows that are still in, and live counts them.
	mask    []uint64
	live    int
	storage [column.MorselRows / 64]uint64

	batch *vector.Batch
	dense vector.Window
	// The batch is the listed rows or, if rows is nil, those of mask in the window that starts at from.
	from            int
	rows            []uint32
	listed, scratch []uint32
	left, right     []int64
}

// step is a filter with a fast form that cannot fail.
type step struct {
	// apply narrows the mask, or returns false if the morsel does not suit it.
	apply func() bool
	// covers lists the scan's filters that apply stands for. A runtime filter has none.
	covers []int
	// cost is the relative work for a row, and passing the share of rows that passed lately.
	cost, passing float64
}

// zoneTest tells from a zone map alone that no row passes.
type zoneTest struct {
	column  plan.ColumnID
	rejects func(low, high int64) bool
}

type generalFilter struct {
	compiled expr.Filter
	// done tells that a step has applied the filter to the current morsel.
	done bool
}

const (
	// A runtime filter that passes more than uselessShare of its rows runs only on every retryInterval-th morsel.
	uselessShare  = 0.9
	retryInterval = 16
	// denseShare is the reciprocal of the share of live rows above which whole windows are decoded.
	denseShare = 4
)

// New makes a scanner. columns describes the query's columns.
func New(node *plan.Scan, columns []plan.ColumnInfo, source column.Source, filters []RuntimeFilter,
	context *expr.Context, pool *vector.Pool,
) *Scanner {
	s := &Scanner{
		node: node, columns: columns, source: source, context: context, pool: pool,
		general: make([]generalFilter, len(node.Filters)),
	}
	s.batch = vector.NewBatch(pool, func(id plan.ColumnID, v *vector.Vector) *vector.Vector { return s.load(id, v, s.batch.Rows) })
	s.dense.All = vector.NewBatch(pool, func(id plan.ColumnID, v *vector.Vector) *vector.Vector { return s.load(id, v, s.dense.All.Rows) })
	s.dense.Stored = s.stored
	if s.planSteps(filters); len(s.zones) > 0 {
		s.morsel.Rejects = s.rejects
	}
	return s
}

func (s *Scanner) rejects(index int, low, high int64) bool {
	return slices.ContainsFunc(s.zones, func(z zoneTest) bool { return z.column == s.node.Columns[index] && z.rejects(low, high) })
}

// Scan pushes the passing rows of one morsel, in order.
func (s *Scanner) Scan(morsel int, push func(*vector.Batch)) {
	if s.source.Read(morsel, &s.morsel); s.morsel.Rows == 0 {
		return
	}
	s.mask, s.live = s.storage[:(s.morsel.Rows+63)/64], s.morsel.Rows
	kernel.FillMask(s.mask, s.live)
	if s.morsel.Visible != nil {
		kernel.KeepRange(s.mask, s.morsel.Visible[:s.live], 1, 1, 254)
		s.live = kernel.CountMask(s.mask)
	}
	s.runSteps()
	for i := range s.general {
		f := &s.general[i]
		if !f.done && s.live > 0 {
			if f.compiled == nil {
				f.compiled = s.context.NewScope(s.pool).CompileFilter(s.node.Filters[i : i+1])
			}
			s.keepDecoded(f.compiled)
			s.live = kernel.CountMask(s.mask)
		}
		f.done = false
	}
	s.eachBatch(push)
}

func (s *Scanner) runSteps() {
	rank := func(st *step) float64 { return st.cost / (1.01 - st.passing) }
	slices.SortStableFunc(s.steps, func(a, b *step) int { return cmp.Compare(rank(a), rank(b)) })
	s.morsels++
	for _, st := range s.steps {
		resting := st.covers == nil && st.passing > uselessShare && s.morsels%retryInterval != 0
		if s.live == 0 || resting || !st.apply() {
			continue
		}
		live := kernel.CountMask(s.mask)
		st.passing, s.live = (st.passing+float64(live)/float64(s.live))/2, live
		for _, i := range st.covers {
			s.general[i].done = true
		}
	}
}

// window returns the part of the mask for up to vector.Size rows from a row on.
func (s *Scanner) window(from int) []uint64 {
	return s.mask[from/64 : min((from+vector.Size)/64, len(s.mask))]
}

// eachBatch visits the live rows. visit may change the mask for the rows that it is given.
func (s *Scanner) eachBatch(visit func(*vector.Batch)) {
	if s.live == 0 {
		return
	}
	dense, rows := s.live*denseShare > s.morsel.Rows, s.listed[:0]
	if !dense && rows == nil {
		s.listed = s.pool.Positions()
		rows = s.listed[:0]
	}
	flush := func() {
		s.rows, rows = rows, rows[:0]
		visit(s.batch.Reset(len(s.rows)))
	}
	for from := 0; from < s.morsel.Rows; from += vector.Size {
		count := kernel.CountMask(s.window(from))
		switch {
		case count == 0:
		case dense:
			visit(s.denseBatch(from, count))
		default:
			if len(rows)+count > vector.Size {
				flush()
			}
			rows = append(rows, s.windowRows(from)...)
		}
	}
	if len(rows) > 0 {
		flush()
	}
}

// denseBatch starts the batch of a window's live rows.
func (s *Scanner) denseBatch(from, count int) *vector.Batch {
	s.from, s.rows = from, nil
	w := &s.dense
	clear(w.Live[copy(w.Live[:], s.window(from)):])
	w.All.Reset(min(vector.Size, s.morsel.Rows-from))
	s.batch.Reset(count).Window = w
	return s.batch
}

func (s *Scanner) stored(id plan.ColumnID) vector.Stored {
	segment := s.segment(id)
	return vector.Stored{Segment: segment, Run: s.windowCells(segment, s.from)}
}

// windowRows lists the live rows of a window.
func (s *Scanner) windowRows(from int) []uint32 {
	if s.scratch == nil {
		s.scratch = s.pool.Positions()
	}
	rows := s.scratch[:kernel.Positions(s.scratch, s.window(from))]
	for i := range rows {
		rows[i] += uint32(from)
	}
	return rows
}

// keepDecoded narrows the mask by a filter over batches.
func (s *Scanner) keepDecoded(filter expr.Filter) {
	s.eachBatch(func(b *vector.Batch) {
		kept, rows := filter(b), s.rows
		if rows == nil {
			if b.Rows == min(vector.Size, s.morsel.Rows-s.from) {
				copy(s.window(s.from), kept[:])
				return
			}
			rows = s.windowRows(s.from)
		}
		s.keepListed(rows, kept)
	})
}

// keepListed drops rows[i] unless kept has i.
func (s *Scanner) keepListed(rows []uint32, kept *vector.Mask) {
	var dropped vector.Mask
	dropped.Fill(len(rows))
	dropped.Remove(kept)
	for i := range dropped.Rows() {
		s.mask[rows[i]/64] &^= 1 << (rows[i] % 64)
	}
}

func (s *Scanner) segment(id plan.ColumnID) *column.Segment {
	return &s.morsel.Columns[slices.Index(s.node.Columns, id)]
}

// windowCells returns the cells of up to vector.Size rows from a row on.
func (s *Scanner) windowCells(segment *column.Segment, from int) []byte {
	return segment.Cells[from*segment.Width : min(from+vector.Size, s.morsel.Rows)*segment.Width]
}

// load decodes the current batch, which has that many rows, or all of its window.
func (s *Scanner) load(id plan.ColumnID, v *vector.Vector, rows int) *vector.Vector {
	segment, t := s.segment(id), s.columns[id].Type
	if segment.Min > segment.Max {
		v.Fill(t, types.Null, rows)
		return v
	}
	words := v.ResetWords(rows, t.Scale)
	if s.rows != nil {
		kernel.DecodeAt(words, segment.Cells, segment.Width, segment.Base, s.rows)
	} else if cells := s.windowCells(segment, s.from); len(cells) == len(words)*segment.Width {
		kernel.Decode(words, cells, segment.Width, segment.Base)
	} else {
		kernel.DecodeMasked(words[:vector.Size], cells, segment.Width, segment.Base, s.window(s.from))
	}
	v.Min, v.Max = segment.Min, segment.Max
	if segment.HasNulls {
		markNulls(v, int64(segment.NullCell)+segment.Base)
	}
	switch {
	case t.IsWord():
	case t.ID == types.Numeric:
		unpackNumerics(v, segment, t)
	case segment.IsCoded():
		v.Form, v.Codes, v.Dictionary = vector.Coded, segment.Codes, segment.Dictionary
	default:
		nulls := v.Nulls
		strings := v.ResetStrings(len(words))
		v.Nulls = nulls
		for i, word := range words {
			if strings[i] = ""; !v.IsNull(i) {
				strings[i] = segment.BytesOf(word)
			}
		}
	}
	return v
}

func markNulls(v *vector.Vector, null int64) {
	var nulls vector.Mask
	nulls.Fill(v.Len)
	kernel.KeepCompareConst(nulls[:], kernel.Equal, v.Words, null)
	for row := range nulls.Rows() {
		v.WritableNulls()[row], v.Words[row] = true, v.Min
	}
}

func unpackNumerics(v *vector.Vector, segment *column.Segment, t types.Type) {
	words, nulls := v.Words, v.Nulls
	v.Reset(t, len(words))
	v.Nulls = nulls
	for i, word := range words {
		if v.Values[i] = types.Null; !v.IsNull(i) {
			v.Values[i] = t.Unpack(segment.BytesOf(word))
		}
	}
	v.Finish()
}
