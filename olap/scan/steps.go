package scan

import (
	"ankerdb/column"
	"ankerdb/olap/expr"
	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
)

// The relative costs of steps.
const (
	rangeCost   = 1
	codeCost    = 1.5
	compareCost = 6
	bitmapCost  = 8
	bloomCost   = 40
	stringCost  = 100
)

func (s *Scanner) addStep(cost float64, covers []int, apply func() bool) *step {
	st := &step{apply: apply, covers: covers, cost: cost, passing: 0.5}
	s.steps = append(s.steps, st)
	return st
}

func (s *Scanner) planSteps(filters []RuntimeFilter) {
	var ranges []*wordRange
	for i, p := range s.node.Filters {
		if b, ok := s.recogniseBound(p); ok {
			ranges = s.addBound(ranges, b, i)
		} else if ref := s.context.SoleColumn(p); ref != nil && ref.Type.IsString() {
			s.addStringStep(p, ref.Column, i)
		} else if apply := s.recogniseCellTest(p); apply != nil {
			s.addStep(compareCost, []int{i}, apply)
		}
	}
	for _, f := range filters {
		s.addRuntimeFilter(f)
	}
}

// recogniseCellTest handles IS NOT NULL, and a comparison of two columns of words or of strings.
func (s *Scanner) recogniseCellTest(p *plan.Expr) func() bool {
	if p.Kind == plan.Not && p.Args[0].Kind == plan.IsNull && p.Args[0].Args[0].Kind == plan.ColumnRef {
		return func() bool {
			s.dropNulls(s.segment(p.Args[0].Args[0].Column))
			return true
		}
	}
	if p.Kind != plan.Compare || p.Op == plan.NotDistinct {
		return nil
	}
	a, b := p.Args[0], p.Args[1]
	switch {
	case a.Kind != plan.ColumnRef || b.Kind != plan.ColumnRef:
		return nil
	case a.Type.IsString():
		pairs := &codePairs{op: p.Op, of: a.Type.ID}
		return func() bool { return pairs.keep(s.mask, s.segment(a.Column), s.segment(b.Column)) }
	case !a.Type.IsOrderedWord() || !b.Type.IsOrderedWord() || a.Type.Scale != b.Type.Scale:
		return nil
	}
	return func() bool { return s.keepCompared(expr.Comparison(p.Op), s.segment(a.Column), s.segment(b.Column)) }
}

// sparseShare is the reciprocal of the share of live rows below which picking them beats decoding all.
const sparseShare = 12

func (s *Scanner) keepCompared(op kernel.Comparison, a, b *column.Segment) bool {
	if s.live*sparseShare < s.morsel.Rows {
		return false
	}
	if s.left == nil {
		s.left, s.right = s.pool.Words(), s.pool.Words()
	}
	s.dropNulls(a)
	s.dropNulls(b)
	for from := 0; from < s.morsel.Rows; from += vector.Size {
		kernel.Decode(s.left, s.windowCells(a, from), a.Width, a.Base)
		kernel.Decode(s.right, s.windowCells(b, from), b.Width, b.Base)
		kernel.KeepCompare(s.window(from), op, s.left[:min(vector.Size, s.morsel.Rows-from)], s.right)
	}
	return true
}

func (s *Scanner) addRuntimeFilter(f RuntimeFilter) {
	set := f.Set
	s.zones = append(s.zones, zoneTest{f.Column, func(low, high int64) bool { return high < set.Low || low > set.High }})
	// The range runs apart, so that zone maps still prune while the costlier step rests.
	s.addStep(rangeCost, []int{}, func() bool {
		segment := s.segment(f.Column)
		low, high := max(set.Low, segment.Min), min(set.High, segment.Max)
		// A bitmap tests the range too, so a pass of its own must promise to drop many rows.
		if set.Bitmap == nil || set.IsRange() || low > high || uint64(high-low) < uint64(segment.Max-segment.Min)/2 {
			s.keepWords(segment, set.Low, set.High)
		}
		return true
	})
	switch {
	case set.IsRange():
	case set.Bitmap != nil:
		s.addStep(bitmapCost, nil, func() bool {
			segment := s.segment(f.Column)
			s.dropNulls(segment)
			kernel.KeepMembers(s.mask, segment.Cells, segment.Width, segment.Base-set.Low, set.Bitmap)
			return true
		})
	default:
		var kept vector.Mask
		s.addStep(bloomCost, nil, func() bool {
			s.keepDecoded(func(b *vector.Batch) *vector.Mask {
				kept.Fill(b.Rows)
				set.Keep(&kept, b.Column(f.Column))
				return &kept
			})
			return true
		})
	}
}

func whole(segment *column.Segment) vector.Stored {
	return vector.Stored{Segment: segment, Run: segment.Cells}
}

func (s *Scanner) dropNulls(segment *column.Segment) { whole(segment).RemoveNulls(s.mask) }

func (s *Scanner) keepWords(segment *column.Segment, low, high int64) {
	whole(segment).KeepWords(s.mask, low, high)
}

// dropWords keeps the rows whose word is not from low to high.
func (s *Scanner) dropWords(segment *column.Segment, low, high int64) {
	switch low, high = segment.Storable(low, high); {
	case low > high:
	case uint64(high-low) == segment.LargestCell():
		clear(s.mask)
	default:
		kernel.KeepRange(s.mask, segment.Cells, segment.Width, uint64(high-segment.Base)+1, segment.LargestCell()-uint64(high-low)-1)
	}
	s.dropNulls(segment)
}
