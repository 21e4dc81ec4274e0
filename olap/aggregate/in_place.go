package aggregate

import (
	"slices"

	"ankerdb/column"
	"ankerdb/olap/expr"
	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
)

// groupsInPlace is the most groups in one window for which a pass over the cells for each pays, by SIMD level.
var groupsInPlace = [...]int{kernel.Portable: 1, kernel.AVX2: 6, kernel.AVX512: 6}

// fewRows is the most rows of a group that are read one by one, rather than by a pass over the window.
const fewRows = 64

// inPlace aggregates windows with few groups where their cells lie. Each group gets a mask by comparing the cells
// of the keys, and each state passes over its narrow cells under that mask, so no row is numbered or moved.
type inPlace struct {
	*bank
	members []memberInPlace

	keyCells     []vector.Stored
	dictionaries []*column.Dictionary
	keyRow       []*vector.Vector
	// known holds the keys of recent windows, under dictionaries.
	known     []maskedGroup
	positions []uint32
}

// maskedGroup is a key as it is stored, and its rows in the current window.
type maskedGroup struct {
	key []storedWord
	// number is valid once numbered is set.
	number   uint32
	numbered bool
	mask     vector.Mask
	rows     int
	// listed holds the positions of the rows if they are few, and is otherwise empty.
	listed []uint32
}

type storedWord struct {
	word    int64
	present bool
}

// maskedState is a state that can take cells under a mask.
type maskedState interface {
	// accepts reports whether addMasked can take an argument.
	accepts(arg *argument) bool
	addMasked(g *maskedGroup, arg *argument)
}

// argument is a column or a computed vector as cells. It has no Segment for count(*).
type argument struct {
	vector.Stored
	scale int16
}

type memberInPlace struct {
	state maskedState
	// source is nil for count(*). compute is nil unless the source is more than a column.
	source   *plan.Expr
	compute  expr.Func
	computed column.Segment
	current  argument
}

// newInPlace returns nil unless all keys are columns and all calls have a form under a mask.
func newInPlace(p *Partial) *inPlace {
	isComputed := func(e *plan.Expr) bool { return e.Kind != plan.ColumnRef }
	if len(p.banks) != 1 || p.banks[0].filter != nil || p.banks[0].isDistinct() || slices.ContainsFunc(p.node.Keys, isComputed) {
		return nil
	}
	a, scope := &inPlace{bank: p.banks[0], positions: p.pool.Positions()}, p.context.NewScope(p.pool)
	for _, m := range a.bank.members {
		state, ok := m.state.(maskedState)
		if !ok {
			return nil
		}
		member := memberInPlace{state: state}
		switch args := m.call.Args; {
		case len(args) == 0:
		case isComputed(args[0]):
			if member.source, member.compute = args[0], scope.CompileHarmless(args[0]); member.compute == nil {
				return nil
			}
		case args[0].Type.IsWord() || m.call.Func.Op == builtin.Count:
			member.source = args[0]
		default:
			return nil
		}
		a.members = append(a.members, member)
	}
	keys := len(p.node.Keys)
	a.keyCells, a.dictionaries, a.keyRow = make([]vector.Stored, keys), make([]*column.Dictionary, keys), p.pool.Vectors(keys)
	return a
}

// add adds a window's live rows. If they do not suit, it returns false and has made no group, since the table
// is much faster while keys reach it in order.
func (a *inPlace) add(w *vector.Window, rows int) bool {
	if !a.loadKeys(w) || !a.maskGroups(w, rows) {
		return false
	}
	for i := range a.members {
		if m := &a.members[i]; !m.load(w) || !m.state.accepts(&m.current) {
			return false
		}
	}
	for i := range a.known {
		g := &a.known[i]
		if !g.numbered {
			g.number, g.numbered = a.numberRow(w, g.mask.First()), true
		}
		if a.countsRows {
			a.rows[g.number] += int64(g.rows)
		}
	}
	for i := range a.members {
		m := &a.members[i]
		for j := range a.known {
			if g := &a.known[j]; g.rows > 0 {
				m.state.addMasked(g, &m.current)
			}
		}
	}
	return true
}

// loadKeys reports whether the words of the window's keys stand for their values.
func (a *inPlace) loadKeys(w *vector.Window) bool {
	for i, key := range a.node.Keys {
		cells := w.Stored(key.Column)
		if !key.Type.IsWord() && !cells.IsCoded() {
			return false
		}
		if a.keyCells[i] = cells; a.dictionaries[i] != cells.Dictionary {
			a.dictionaries[i], a.known = cells.Dictionary, a.known[:0]
		}
	}
	return true
}

// maskGroups shares out that many live rows among the known groups, unless it would take too many.
func (a *inPlace) maskGroups(w *vector.Window, rows int) bool {
	rest := w.Live
	for i := 0; rows > 0 || i < len(a.known); i++ {
		if i == groupsInPlace[kernel.Active()] {
			a.known = slices.DeleteFunc(a.known, func(g maskedGroup) bool { return g.rows == 0 })
			if i == len(a.known) {
				return false
			}
			i = len(a.known)
		}
		if i == len(a.known) {
			a.learn(rest.First())
		}
		g := &a.known[i]
		if g.rows = 0; rows > 0 {
			a.match(g, &rest)
			rest.Remove(&g.mask)
			rows -= g.rows
		}
	}
	return true
}

// match gives a group those rows of a mask that have its key.
func (a *inPlace) match(g *maskedGroup, rows *vector.Mask) {
	g.mask = *rows
	for i, part := range g.key {
		if part.present {
			a.keyCells[i].KeepWords(g.mask[:], part.word, part.word)
		} else {
			a.keyCells[i].KeepNulls(g.mask[:])
		}
	}
	if g.rows, g.listed = g.mask.Count(), g.listed[:0]; g.rows > 0 && g.rows <= fewRows {
		g.listed = append(g.listed, g.mask.Positions(a.positions)...)
	}
}

// learn adds the key of one of the window's rows to the known ones.
func (a *inPlace) learn(row int) {
	key := make([]storedWord, len(a.keyCells))
	for i, cells := range a.keyCells {
		key[i].word, key[i].present = cells.WordAt(row)
	}
	a.known = append(a.known, maskedGroup{key: key})
}

// numberRow returns the group of one of the window's rows.
func (a *inPlace) numberRow(w *vector.Window, row int) uint32 {
	for i, key := range a.node.Keys {
		a.keyRow[i].View(&w.All.Column(key.Column).Data, row, 1)
	}
	return a.number(a.keyRow, 1)[0]
}

// load sets current, or reports that the argument cannot be shown as cells.
func (m *memberInPlace) load(w *vector.Window) bool {
	switch {
	case m.source == nil:
	case m.compute == nil:
		m.current = argument{w.Stored(m.source.Column), m.source.Type.Scale}
	default:
		v := m.compute(w.All)
		if v == nil || v.Form != vector.Words || v.Nulls != nil {
			return false
		}
		m.computed = column.Segment{Width: 8, Min: v.Min, Max: v.Max}
		m.current = argument{vector.Stored{Segment: &m.computed, Run: vector.Cells(v.Words)}, v.Scale}
	}
	return true
}

// present returns the rows of a group in which the argument is not NULL, perhaps in buffer, and their number.
func (arg *argument) present(g *maskedGroup, buffer *vector.Mask) (*vector.Mask, int) {
	if arg.Segment == nil || !arg.HasNulls && arg.Min <= arg.Max {
		return &g.mask, g.rows
	}
	*buffer = g.mask
	arg.RemoveNulls(buffer[:])
	return buffer, buffer.Count()
}
