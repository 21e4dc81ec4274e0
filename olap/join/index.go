package join

import (
	"cmp"
	"math/bits"

	"ankerdb/olap/keys"
	"ankerdb/olap/partition"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
)

// index finds the build rows for a key. Keys have numbers below size, and the rows of one key lie together.
type index struct {
	keys []keyPair
	// columns holds the keys of the size indexed rows, and sets their sets as far as they were needed.
	columns []vector.Data
	sets    []*keys.Set
	size    int

	// One key of close words is numbered by its rank in a bitmap, where ranks counts the bits before each word.
	// Other keys are numbered by table.
	dense *keys.Set
	ranks []uint32
	table *keys.Table

	// The rows of key k are order[starts[k]:starts[k+1]], or just order[k] if starts is nil.
	starts, order []uint32
}

// newIndex indexes the build rows that pass a filter, which may be nil, and whose keys can match.
func (j *Join) newIndex(partitioner *partition.Partitioner, pool *vector.Pool, pairs []keyPair, filter *plan.Expr) *index {
	x := &index{keys: pairs, columns: make([]vector.Data, len(pairs)), sets: make([]*keys.Set, len(pairs))}
	rows := j.collectKeys(pool, x, filter)
	if x.size == 0 {
		return x
	}
	if len(pairs) == 1 && pairs[0].kind().IsWord() && x.columns[0].Nulls == nil && j.keySet(x, 0).Bitmap != nil {
		x.dense = x.sets[0]
	}
	var (
		numbers  []uint32
		distinct int
	)
	switch {
	case x.dense != nil && j.asksOnlyExistence():
		return x
	case x.dense != nil:
		numbers, distinct = j.numberByRank(x), x.dense.Members
	default:
		if j.startTable(x); j.indexByPartition(partitioner, pool, x, rows) {
			return x
		}
		numbers = j.numberByTable(pool, x)
		distinct = x.table.Len()
	}
	if !j.asksOnlyExistence() {
		j.groupRows(x, numbers, distinct, rows)
	}
	return x
}

// asksOnlyExistence reports whether it is enough to know that a key is there.
func (j *Join) asksOnlyExistence() bool {
	return !j.pairs && j.matched == nil && len(j.node.Conditions) == 0 && (j.node.MarkTest == nil || j.markKey != nil)
}

func (j *Join) keySet(x *index, key int) *keys.Set {
	if x.sets[key] == nil {
		x.sets[key] = keys.NewSet(j.arena, x.columns[key].Words, cmp.Or(j.probes, largestEstimate(j.Probe)))
	}
	return x.sets[key]
}

// largestEstimate guesses how many rows a runtime filter will see, since it runs below the probe side's top.
func largestEstimate(node plan.Node) float64 {
	rows := node.Info().Estimate
	for _, input := range node.Inputs() {
		rows = max(rows, largestEstimate(*input))
	}
	return rows
}

// collectKeys fills x.columns and x.size. It returns the rows that they come from, or nil if those are all rows.
func (j *Join) collectKeys(pool *vector.Pool, x *index, filter *plan.Expr) []uint32 {
	if j.rows == 0 {
		return nil
	}
	exprs, asStored := make([]*plan.Expr, len(x.keys)), filter == nil
	for i, key := range x.keys {
		exprs[i] = key.build
		asStored = asStored && key.build.Kind == plan.ColumnRef && (key.nullMatches || j.Rows.Column(key.build.Column).Nulls == nil)
	}
	if asStored {
		for i, e := range exprs {
			x.columns[i] = *j.Rows.Column(e.Column)
		}
		x.size = j.rows
		return nil
	}
	var predicates []*plan.Expr
	if filter != nil {
		predicates = append(predicates, filter)
	}
	scope := j.context.NewScope(pool)
	passes, list := scope.CompileFilter(predicates), scope.CompileList(exprs)
	read, buffer, gathered := j.Rows.NewReader(pool), pool.Positions(), pool.Vector()
	var rows []uint32
	for from := 0; from < j.rows; from += vector.Size {
		j.context.Poll()
		b := read(from)
		mask, columns := passes(b), list.Eval(b)
		for i, v := range columns {
			if !x.keys[i].nullMatches {
				mask.RemoveNulls(v)
			}
		}
		kept := mask.Positions(buffer)
		for i, v := range columns {
			if gathered.Gather(&v.Data, kept); !x.keys[i].nullMatches {
				gathered.Nulls = nil
			}
			x.columns[i].Append(j.arena, &gathered.Data)
		}
		rows = vector.Reserve(j.arena, rows, len(rows)+len(kept))
		for _, row := range kept {
			rows = append(rows, row+uint32(from))
		}
	}
	x.size = len(rows)
	return rows
}

func (j *Join) numberByRank(x *index) []uint32 {
	x.ranks = vector.Allocate[uint32](j.arena, len(x.dense.Bitmap))
	total := 0
	for w, word := range x.dense.Bitmap {
		x.ranks[w] = uint32(total)
		total += bits.OnesCount64(word)
	}
	numbers := vector.Allocate[uint32](j.arena, x.size)
	x.rank(numbers, x.columns[0].Words)
	return numbers
}

// rank numbers words that are all in the dense set.
func (x *index) rank(numbers []uint32, words []int64) {
	low, bitmap, ranks := x.dense.Low, x.dense.Bitmap, x.ranks
	numbers = numbers[:len(words)]
	if x.dense.IsRange() {
		for i, word := range words {
			numbers[i] = uint32(word - low)
		}
		return
	}
	for i, word := range words {
		bit := uint64(word - low)
		numbers[i] = ranks[bit/64] + uint32(bits.OnesCount64(bitmap[bit/64]&(1<<(bit%64)-1)))
	}
}

func (j *Join) startTable(x *index) {
	kinds := make([]keys.Kind, len(x.keys))
	for i, key := range x.keys {
		kinds[i] = key.kind()
	}
	if x.table = keys.NewTable(j.arena, kinds); len(kinds) > 0 {
		x.table.Expect(x.columns)
	}
}

func (j *Join) numberByTable(pool *vector.Pool, x *index) []uint32 {
	views := make([]*vector.Vector, len(x.keys))
	for i := range views {
		views[i] = pool.Vector()
	}
	numbers, inserter := vector.Allocate[uint32](j.arena, x.size), x.table.NewInserter(pool)
	for from := 0; from < x.size; from += vector.Size {
		j.context.Poll()
		n := min(vector.Size, x.size-from)
		for i, view := range views {
			view.View(&x.columns[i], from, n)
		}
		inserter.Insert(views, numbers[from:from+n])
	}
	return numbers
}

// groupRows sorts the rows by their keys' numbers, keeping the order within each key.
func (j *Join) groupRows(x *index, numbers []uint32, distinct int, rows []uint32) {
	order := vector.Allocate[uint32](j.arena, x.size)
	if distinct == x.size {
		for i, number := range numbers {
			order[number] = uint32(i)
		}
	} else {
		// Each key's count is kept two places on, so that placing its rows leaves its end one place on.
		starts := vector.Zeroed[uint32](j.arena, distinct+2)
		for _, number := range numbers {
			starts[number+2]++
		}
		for k := 2; k < len(starts); k++ {
			starts[k] += starts[k-1]
		}
		for i, number := range numbers {
			order[starts[number+1]] = uint32(i)
			starts[number+1]++
		}
		x.starts = starts
	}
	if x.order = order; rows != nil {
		vector.Pick(order, rows, order)
	}
}

// lookup is one goroutine's way into an index.
type lookup struct {
	*index
	finder        *keys.Finder
	found         vector.Mask
	rows, numbers []uint32
	words         []int64
}

func (x *index) newLookup(pool *vector.Pool) *lookup {
	l := &lookup{index: x}
	if x.table != nil {
		l.finder = x.table.NewFinder(pool)
	} else {
		l.rows, l.numbers, l.words = pool.Positions(), pool.Positions(), pool.Words()
	}
	return l
}

// contains returns the live rows whose key is in the index.
func (l *lookup) contains(columns []*vector.Vector, live *vector.Mask) *vector.Mask {
	l.found = vector.Mask{}
	switch {
	case l.dense != nil:
		l.found = *live
		l.dense.Keep(&l.found, columns[0])
	case l.table != nil:
		rows, _ := l.finder.Find(columns[:len(l.keys)], live)
		for _, row := range rows {
			l.found.Set(int(row))
		}
	}
	return &l.found
}

// find lists the live rows whose key is in the index, and the numbers of those keys.
func (l *lookup) find(columns []*vector.Vector, live *vector.Mask) (rows, numbers []uint32) {
	if l.table != nil {
		return l.finder.Find(columns[:len(l.keys)], live)
	}
	if rows = l.contains(columns, live).Positions(l.rows); len(rows) == 0 {
		return nil, nil
	}
	words := columns[0].Words
	if len(rows) < len(words) {
		words = vector.Pick(l.words, words, rows)
	}
	l.rank(l.numbers, words)
	return rows, l.numbers[:len(rows)]
}
