package scan

import (
	"math"

	"ankerdb/column"
	"ankerdb/olap/expr"
	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// codeTable holds a predicate's verdict on each code of a dictionary.
type codeTable struct {
	eval func(types.Value) (types.Value, error)
	// failed is set once an entry raises an error, which only a row that holds the entry may do.
	failed bool

	dictionary *column.Dictionary
	known      int
	passing    []uint64
	nullPasses bool
	cells      [256]byte
}

// codesARow is the ratio of new codes to live rows past which judging the rows is cheaper.
const codesARow = 2

func (s *Scanner) addStringStep(p *plan.Expr, id plan.ColumnID, filter int) {
	table := &codeTable{eval: s.context.Unary(p, id)}
	like, isLike := s.context.Like(p)
	isLike = isLike && like.Subject.Kind == plan.ColumnRef
	var st *step
	st = s.addStep(codeCost, []int{filter}, func() bool {
		segment := s.segment(id)
		if segment.IsCoded() {
			st.cost = codeCost * float64(segment.Width*segment.Width)
			return table.learn(segment, s.live) && s.keepCodes(segment, table)
		}
		if st.cost = stringCost; isLike {
			s.keepLike(segment, like)
		}
		return isLike
	})
}

func (t *codeTable) judge(v types.Value) bool {
	result, err := t.eval(v)
	t.failed = t.failed || err != nil
	return result.IsTrue()
}

// learn judges the segment's new codes, and reports whether the table can serve it.
func (t *codeTable) learn(segment *column.Segment, live int) bool {
	if t.dictionary != segment.Dictionary {
		t.dictionary, t.known, t.passing = segment.Dictionary, 0, t.passing[:0]
		t.nullPasses = t.judge(types.Null)
	}
	if len(segment.Codes)-t.known > codesARow*live {
		return false
	}
	for ; t.known < len(segment.Codes) && !t.failed; t.known++ {
		if t.known%64 == 0 {
			t.passing = append(t.passing, 0)
		}
		t.passing[t.known/64] |= uint64(vector.Bit(t.judge(types.NewString(segment.Codes[t.known])))) << (t.known % 64)
	}
	return !t.failed
}

func (s *Scanner) keepCodes(segment *column.Segment, t *codeTable) bool {
	if segment.Width > 1 {
		if segment.HasNulls && t.nullPasses {
			return false
		}
		s.dropNulls(segment)
		kernel.KeepMembers(s.mask, segment.Cells, segment.Width, segment.Base, t.passing)
		return true
	}
	low, high := segment.Storable(0, int64(t.known-1))
	for code := low; code <= high; code++ {
		t.cells[code-segment.Base] = byte(t.passing[code/64] >> (code % 64) & 1)
	}
	if segment.HasNulls {
		t.cells[byte(segment.NullCell)] = byte(vector.Bit(t.nullPasses))
	}
	kernel.KeepByteSet(s.mask, segment.Cells, &t.cells)
	return true
}

const (
	// A literal shorter than shortestLiteral occurs too often for a search of the heap to skip rows.
	shortestLiteral = 3
	// nearBytes is the distance up to which two rows count as neighbours in the heap.
	nearBytes = 512
)

// keepLike applies a LIKE to a segment with strings on the heap.
func (s *Scanner) keepLike(segment *column.Segment, like expr.Like) {
	if s.left == nil {
		s.left, s.right = s.pool.Words(), s.pool.Words()
	}
	s.dropNulls(segment)
	literal := like.Pattern.LongestLiteral()
	if len(literal) < shortestLiteral || s.live*denseShare < s.morsel.Rows {
		literal = ""
	}
	for from := 0; from < s.morsel.Rows; from += vector.Size {
		rows := s.windowRows(from)
		words := s.left[:len(rows)]
		kernel.DecodeAt(words, segment.Cells, segment.Width, segment.Base, rows)
		var matches vector.Mask
		for i := 0; i < len(words); i++ {
			if literal != "" {
				i += rowsWithout(literal, segment.Heap, words[i:])
			}
			matches.SetIf(int(rows[i])-from, like.Pattern.Match(segment.BytesOf(words[i])))
		}
		for w, window := 0, s.window(from); w < len(window); w++ {
			if like.Negated {
				matches[w] ^= math.MaxUint64
			}
			window[w] &= matches[w]
		}
	}
}

// searchRows bounds the rows that one search of the heap covers.
const searchRows = 32

// rowsWithout counts leading rows, never the last, whose strings cannot contain the literal. It relies on entries
// not overlapping: where offsets ascend, each string ends before the next one's offset.
func rowsWithout(literal string, heap []byte, words []int64) int {
	done := 0
	for words[done] >= column.DictionaryLimit {
		end, limit := done, min(done+searchRows, len(words)-1)
		for end < limit && uint64(words[end+1]-words[end]-1) < nearBytes {
			end++
		}
		if end == done {
			break
		}
		if at := kernel.Index(heap[words[done]-column.DictionaryLimit:words[end]-column.DictionaryLimit], literal); at >= 0 {
			for hit := words[done] + int64(at); words[done+1] <= hit; {
				done++
			}
			break
		}
		done = end
	}
	return done
}
