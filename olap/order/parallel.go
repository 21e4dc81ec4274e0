package order

import (
	"math/bits"
	"slices"

	"ankerdb/olap/partition"
	"ankerdb/olap/vector"
)

// parallelSort is a radix sort from the top. It partitions by the leading bits in which a run's words differ,
// until each piece is a small share of all rows. Workers then sort the pieces alone.
type parallelSort struct {
	*sorting
	partitioner *partition.Partitioner
	// largest is the size from which a run is partitioned.
	largest int
	pieces  []piece
}

// piece is a run that agrees in the keys before key and in its first depth bytes.
type piece struct {
	from, to, key, depth int
	// normalised tells that its words are set, and longer that strings go on beyond them.
	normalised, longer bool
}

func (t *sorting) sortInParallel(p *partition.Partitioner) {
	s := parallelSort{sorting: t, partitioner: p, largest: max(p.LargeRows, len(t.rows)/(2*p.Workers), 2)}
	s.divide(piece{to: len(t.rows)})
	p.Parallel(len(s.pieces), func(_ int, _ *vector.Pool, task int) {
		if own, r := *t, s.pieces[task]; r.normalised {
			own.sortByWords(r.from, r.to, r.key, r.depth, r.longer)
		} else {
			own.sort(r.from, r.to, r.key, r.depth)
		}
	})
}

func (s *parallelSort) divide(r piece) {
	if r.to-r.from < s.largest || r.key == len(s.keys) || !s.keys[r.key].hasWords(r.depth) {
		s.pieces = append(s.pieces, r)
		return
	}
	if k := &s.keys[r.key]; k.values.Nulls != nil && r.depth == 0 && !r.normalised {
		nulls := piece{from: r.from, to: r.to, key: r.key + 1}
		if middle := s.partitionNulls(r.from, r.to, k); k.NullsFirst {
			nulls.to, r.from = middle, middle
		} else {
			nulls.from, r.to = middle, middle
		}
		if s.divide(nulls); r.from == r.to {
			return
		}
	}
	switch least, most := s.measure(&r); {
	case least < most:
		starts := s.split(r, least, most)
		for i, start := range starts[1:] {
			if part := r; start-starts[i] > 1 {
				part.from, part.to = r.from+starts[i], r.from+start
				s.divide(part)
			}
		}
	case r.longer:
		s.divide(piece{from: r.from, to: r.to, key: r.key, depth: r.depth + 8})
	default:
		s.divide(piece{from: r.from, to: r.to, key: r.key + 1})
	}
}

// measure normalises a run if need be, and returns the bounds of its words.
func (s *parallelSort) measure(r *piece) (least, most uint64) {
	step := s.partitioner.LargeRows
	tasks := (r.to - r.from + step - 1) / step
	lows, highs, longer := make([]uint64, tasks), make([]uint64, tasks), make([]bool, tasks)
	s.partitioner.Parallel(tasks, func(_ int, _ *vector.Pool, task int) {
		from := r.from + task*step
		words := s.words[from:min(from+step, r.to)]
		if !r.normalised {
			longer[task] = s.keys[r.key].normalise(words, s.rows[from:][:len(words)], r.depth)
		}
		lows[task], highs[task] = slices.Min(words), slices.Max(words)
	})
	r.normalised, r.longer = true, r.longer || slices.Contains(longer, true)
	return slices.Min(lows), slices.Max(highs)
}

// split orders a run by the leading bits of its words, and returns where in it each partition starts.
func (s *parallelSort) split(r piece, least, most uint64) []int {
	p, words, rows, spare := s.partitioner, s.words[r.from:r.to], s.rows[r.from:r.to], s.spareRows[r.from:r.to]
	shift := max(bits.Len64(most-least)-p.Bits(len(words)), 0)
	partitions := int((most-least)>>shift) + 1
	split := p.Split([]int{len(words)}, partitions, func(*vector.Pool) partition.Reader {
		return func(_, from, n int, digits []uint32) []uint64 {
			copy(spare[from:], rows[from:from+n])
			for i, word := range words[from : from+n] {
				digits[i] = uint32((word - least) >> (shift & 63))
			}
			return words[from : from+n]
		}
	})
	defer split.Release()
	p.Parallel(partitions, func(_ int, _ *vector.Pool, part int) {
		start := split.Starts[part]
		for i, tuple := range split.Part(part) {
			words[start+i], rows[start+i] = tuple.Key, spare[tuple.Row]
		}
	})
	s.shuffled = s.shuffled || !split.Stable
	return split.Starts
}
