package window

import (
	"math"

	"ankerdb/olap/abort"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

const invalidOffset sqlstate.Code = "22013"

// span is the positions from one up to another. It is empty unless from is less than to.
type span struct{ from, to int }

func (s span) size() int { return max(s.to-s.from, 0) }

// frame is the rows that a function sees, in order. An exclusion cuts them into several spans.
type frame [3]span

// A border gives the position at which a place's frame starts, or the one before which it ends.
type border func(p *place) int

func (w *Window) offset(unit plan.FrameUnit, bound plan.FrameBound, side string) types.Value {
	if bound.Offset == nil {
		return types.Value{}
	}
	v := abort.Value(w.context.Eval(bound.Offset))
	if v.Null {
		abort.On(sqlstate.Errorf(sqlstate.NullValueNotAllowed, "frame %s offset must not be null", side))
	}
	if unit != plan.RangeFrame && v.Word < 0 {
		abort.On(sqlstate.Errorf(invalidOffset, "frame %s offset must not be negative", side))
	}
	return v
}

// newFramer returns the function that finds a call's frames in the current stretch.
func (r *reader) newFramer(c int) func(p *place) frame {
	f := r.calls[c].Frame
	start, end := r.newBorder(c, f.Start, 0), r.newBorder(c, f.End, 1)
	return func(p *place) frame {
		from, to := start(p), end(p)
		if f.Exclude == plan.ExcludeNothing {
			return frame{{from, to}}
		}
		var own span
		hole := p.peers()
		if f.Exclude == plan.ExcludeCurrentRow {
			hole = span{p.row, p.row + 1}
		} else if f.Exclude == plan.ExcludeTies && from <= p.row && p.row < to {
			own = span{p.row, p.row + 1}
		}
		return frame{{from, min(to, hole.from)}, own, {max(from, hole.to), to}}
	}
}

// newBorder makes a frame's start for side 0, and its end for side 1.
func (r *reader) newBorder(c int, bound plan.FrameBound, side int) border {
	unit, distance := r.calls[c].Frame.Unit, int(min(r.offsets[c][side].Word, math.MaxInt32))
	if bound.Kind == plan.Preceding {
		distance = -distance
	}
	switch {
	case bound.Kind == plan.UnboundedPreceding:
		return func(p *place) int { return p.start }
	case bound.Kind == plan.UnboundedFollowing:
		return func(p *place) int { return p.end }
	case unit == plan.RowsFrame:
		return func(p *place) int { return min(max(p.row+distance+side, p.start), p.end) }
	case unit == plan.GroupsFrame || bound.Kind == plan.CurrentRow:
		return func(p *place) int { return int(p.groups[min(max(p.group+distance+side, 0), len(p.groups)-1)]) }
	}
	order := r.node.Order[0]
	b := &rangeBorder{
		SortKey: order, side: side, following: bound.Kind == plan.Following, typ: bound.Edge.Type,
		keys: &r.operands[c][len(r.operands[c])-1], ordering: r.store.Column(order.Column), rows: r.rows,
		edgeOf: r.context.Unary(bound.Edge, order.Column), offsetIsValid: isDistance(bound.Offset.Type, r.offsets[c][side]),
	}
	return b.find
}

func isNaN(t types.Type, v types.Value) bool {
	if t.ID == types.Numeric && !types.NumericIsFinite(v) {
		return v == abort.Value(types.Parse(types.Of(types.Numeric), "NaN", nil))
	}
	return t.IsFloat() && math.IsNaN(v.Float())
}

func isDistance(t types.Type, v types.Value) bool {
	return !isNaN(t, v) && types.Compare(t.ID, v, abort.Value(types.Parse(t.Unmodified(), "0", nil))) >= 0
}

// rangeBorder is a border at a distance in value. It only moves forward.
type rangeBorder struct {
	plan.SortKey
	side                     int
	following, offsetIsValid bool
	// keys holds the ordering column by position, in the type typ of the edges.
	typ  types.Type
	keys *vector.Data
	// edgeOf takes values of ordering, in which rows finds a position.
	edgeOf   func(types.Value) (types.Value, error)
	ordering *vector.Data
	rows     []uint32
	at       int
}

func (b *rangeBorder) find(p *place) int {
	if b.keys.IsNull(p.row) {
		return int(p.groups[p.group+b.side])
	}
	if p.row > p.peers().from {
		return b.at
	}
	if !b.offsetIsValid {
		abort.On(sqlstate.Errorf(invalidOffset, "invalid preceding or following size in window function"))
	}
	edge, err := b.edgeOf(b.ordering.Value(int(b.rows[p.row])))
	// An edge that overflows lies beyond all numbers. So does the difference of two infinities, on the side that admits them.
	beyond, behind := sqlstate.Is(err, sqlstate.NumericValueOutOfRange), b.following
	if !beyond {
		abort.On(err)
		beyond, behind = isNaN(b.typ, edge) && !isNaN(b.typ, b.keys.Value(p.row)), b.side == 1
	}
	for b.at = max(b.at, p.start); b.at < p.end && b.passes(b.keys.Value(b.at), edge, beyond, behind); {
		b.at++
	}
	return b.at
}

// passes reports whether the border lies behind a row with this key.
func (b *rangeBorder) passes(key, edge types.Value, beyond, behind bool) bool {
	switch {
	case key.Null:
		return b.NullsFirst
	case beyond && isNaN(b.typ, key):
		return b.Descending
	case beyond:
		return behind
	case b.Descending:
		key, edge = edge, key
	}
	return types.Compare(b.typ.ID, key, edge) < b.side
}
