package join

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"ankerdb/olap/expr"
	"ankerdb/olap/kernel"
	"ankerdb/olap/keys"
	"ankerdb/olap/scan"
	"ankerdb/olap/spill"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/vmem"
)

// Spiller collects a build side. If that outgrows its share of memory, both sides go to partitions on disk by their keys.
//
// The caller pushes the build side into NewBuildSink. Unless it has Spilled, the embedded Join goes on as usual.
// Otherwise the caller calls EndBuild, pushes the probe side into NewProbeSink, calls EndProbe and pushes each part.
type Spiller struct {
	*Join
	buildLeft bool
	need      []plan.ColumnID
	workers   int

	mu      sync.Mutex
	memory  vmem.Arena
	holding spill.Holding // guarded by mu until spilling is set
	// spilling is set under mu, once the remaining fields are.
	spilling atomic.Bool

	sides [2]side
	kinds []keys.Kind
	top   split
	// byMarkKey tells that the sides are split by the hashed MarkTest, for want of other keys. A NULL on either side
	// then bears on rows of other partitions, so hasNull notes one on the build side.
	byMarkKey bool
	hasNull   atomic.Bool
}

const (
	buildSide = iota
	probeSide
)

// side is what is written of one side, and the keys by which it is split.
type side struct {
	ids  []plan.ColumnID
	keys []*plan.Expr
}

// split is both sides in partitions.
type split struct {
	files [2]*spill.Partitions
	// depth counts the times that the rows were split before.
	depth int
}

func (s *split) close() {
	for _, file := range s.files {
		file.Close()
	}
}

// NewSpiller starts a join as New does, for that many goroutines. The caller closes it.
func NewSpiller(node *plan.Join, buildLeft bool, need []plan.ColumnID, columns []plan.ColumnInfo, context *expr.Context, account *spill.Account, workers int) *Spiller {
	s := &Spiller{buildLeft: buildLeft, need: need, workers: workers, holding: spill.Holding{Account: account}}
	s.Join = New(node, buildLeft, need, columns, context, &s.memory)
	return s
}

// Close frees the join. No goroutine may be using it.
func (s *Spiller) Close() {
	s.holding.Set(0)
	s.memory.Release()
	s.top.close()
}

// Spilled reports whether the build side went to disk.
func (s *Spiller) Spilled() bool { return s.spilling.Load() }

// The memory that an index takes for each row: with a bitmap, with a hash table, and for each key that is no word.
const denseRowBytes, hashedRowBytes, numberedKeyBytes = 16, 80, 80

// bytes estimates the memory of the stored rows once they are indexed.
func (j *Join) bytes() int {
	each := j.indexRowBytes()
	if len(j.keys) == 1 && j.keys[0].build.Kind == plan.ColumnRef && j.keys[0].kind().IsWord() && j.markKey == nil {
		if key := j.Rows.Column(j.keys[0].build.Column); uint64(key.Max-key.Min)/32 <= uint64(j.Rows.Rows) {
			each = denseRowBytes
		}
	}
	return j.Rows.Bytes() + j.Rows.Rows*each
}

func (j *Join) indexRowBytes() int {
	if len(j.keys) == 0 && j.markKey == nil {
		return denseRowBytes
	}
	bytes := hashedRowBytes
	for _, key := range j.keys {
		bytes += numberedKeyBytes * vector.Bit(!key.kind().IsWord())
	}
	if j.markKey != nil && !j.markKey.kind().IsWord() {
		bytes += numberedKeyBytes
	}
	return bytes
}

// NewBuildSink returns a function that takes batches of the build side for one of the goroutines.
func (s *Spiller) NewBuildSink(worker int, pool *vector.Pool) func(*vector.Batch) {
	var write func(*vector.Batch)
	return func(b *vector.Batch) {
		kept, full := s.keep(b)
		if kept && !full {
			return
		}
		if write == nil {
			write = s.newWriter(&s.top, buildSide, worker, pool)
		}
		if full {
			s.writeStored(pool, write)
		} else {
			write(b)
		}
	}
}

// keep stores a batch unless the join is spilling. The one caller whose batch makes it full has to write the store.
func (s *Spiller) keep(b *vector.Batch) (kept, full bool) {
	b.Preload(s.Rows.IDs)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.Spilled() {
		return false, false
	}
	s.Rows.Append(b)
	if s.holding.Set(s.bytes()); s.holding.Exceeds(1) {
		s.startSpilling()
	}
	return true, s.Spilled()
}

func (s *Spiller) startSpilling() {
	pairs, output := s.keys, s.Probe.Output()
	if s.byMarkKey = len(pairs) == 0 && s.markKey != nil && len(s.node.Conditions) == 0; s.byMarkKey {
		pairs = []keyPair{*s.markKey}
	}
	build, probe := side{ids: s.Rows.IDs}, side{ids: among(s.need, output)}
	s.kinds = nil
	for _, pair := range pairs {
		build.keys, probe.keys, s.kinds = append(build.keys, pair.build), append(probe.keys, pair.probe), append(s.kinds, pair.kind())
	}
	s.sides = [2]side{build, probe}
	s.open(&s.top, buildSide, s.workers)
	s.holding.Budget().Metrics.Spills.Join.Inc()
	s.spilling.Store(true)
}

func (s *Spiller) open(into *split, side, writers int) {
	into.files[side] = s.holding.Budget().NewPartitions(len(s.sides[side].ids), into.depth, writers, s.context.Poll)
}

func (s *Spiller) writeStored(pool *vector.Pool, write func(*vector.Batch)) {
	read := s.Rows.NewReader(pool)
	for from := 0; from < s.Rows.Rows; from += vector.Size {
		s.context.Poll()
		write(read(from))
	}
	clear(s.Rows.Columns)
	s.holding.Set(0)
	s.memory.Release()
}

// newWriter returns a function that writes batches of one side to a lane of its partitions.
func (s *Spiller) newWriter(into *split, side, lane int, pool *vector.Pool) func(*vector.Batch) {
	ids, list, hasher := s.sides[side].ids, s.context.NewScope(pool).CompileList(s.sides[side].keys), keys.NewHasher(pool, s.kinds)
	columns := make([]*vector.Vector, len(ids))
	return func(b *vector.Batch) {
		values := list.Eval(b)
		if s.byMarkKey && side == buildSide && slices.Contains(values[0].Nulls, true) {
			s.hasNull.Store(true)
		}
		for i, id := range ids {
			columns[i] = b.Column(id)
		}
		into.files[side].Write(lane, hasher.Hash(values, b.Rows), columns)
	}
}

// read visits the batches of one partition of a side.
func (s *Spiller) read(from *split, side, part int, visit func(*vector.Batch)) {
	var (
		pool    vector.Pool
		current []*vector.Vector
	)
	defer pool.Release()
	batch := vector.NewBatch(&pool, func(id plan.ColumnID, _ *vector.Vector) *vector.Vector {
		return current[slices.Index(s.sides[side].ids, id)]
	})
	for columns, rows := range from.files[side].Read(part) {
		current = columns
		visit(batch.Reset(rows))
	}
}

// EndBuild ends a build side that has spilled. It returns the filters that may be applied to the probe side.
func (s *Spiller) EndBuild(pool *vector.Pool) (filters []scan.RuntimeFilter) {
	s.top.files[buildSide].Finish()
	s.open(&s.top, probeSide, s.workers)
	for _, key := range s.keys {
		if !s.probeUnmatched && key.canFilter() {
			if set := s.spilledKeySet(pool, key.build); set != nil {
				filters = append(filters, scan.RuntimeFilter{Column: key.probe.Column, Set: set})
			}
		}
	}
	return filters
}

// spilledKeySet returns a set with all values of a key, or nil if that would take too much of the join's memory.
// Reading the build side twice more is cheap beside writing probe rows that have no partner.
func (s *Spiller) spilledKeySet(pool *vector.Pool, key *plan.Expr) *keys.Set {
	rows, room := s.top.files[buildSide].Rows(), s.holding.Allowance()/2-s.holding.Bytes
	if keys.LeastSetBytes(rows) > room {
		return nil
	}
	eval := s.context.NewScope(pool).Compile(key)
	eachBatch := func(visit func(words []int64)) {
		for part := range spill.Fanout {
			s.read(&s.top, buildSide, part, func(b *vector.Batch) { visit(eval(b).Words) })
		}
	}
	low, high := int64(math.MaxInt64), int64(math.MinInt64)
	eachBatch(func(words []int64) {
		least, most := kernel.MinMax(words)
		low, high = min(low, least), max(high, most)
	})
	set := keys.NewSetWithin(&s.memory, low, high, rows, room, eachBatch)
	s.holding.Set(s.holding.Bytes + set.Bytes())
	return set
}

// NewProbeSink returns a function that takes batches of the probe side for one of the goroutines, after EndBuild.
func (s *Spiller) NewProbeSink(worker int, pool *vector.Pool) func(*vector.Batch) {
	return s.newWriter(&s.top, probeSide, worker, pool)
}

// EndProbe ends the probe side, and with it the life of the filters.
func (s *Spiller) EndProbe() {
	s.top.files[probeSide].Finish()
	s.holding.Set(0)
	s.memory.Release()
}
