package join

import (
	"math"

	"ankerdb/olap/partition"
	"ankerdb/olap/spill"
	"ankerdb/olap/vector"
	"ankerdb/vmem"
)

// A partition whose build rows do not fit is split again. Where that does not help, because they share a key or the
// join has none, they are joined a chunk at a time with all of the partition's probe rows.

// PushPart joins one of spill.Fanout partitions, after EndProbe. Goroutines may each join one at once.
func (s *Spiller) PushPart(part int, push func(*vector.Batch)) { s.pushPart(&s.top, part, push) }

// lanes returns the number of partitions that may be in memory at once.
func (s *Spiller) lanes() int {
	if len(s.kinds) == 0 {
		return 1
	}
	return min(s.workers, spill.Fanout)
}

func (s *Spiller) pushPart(from *split, part int, push func(*vector.Batch)) {
	build := from.files[buildSide]
	if build.IsEmpty(part) && !s.probeUnmatched || from.files[probeSide].IsEmpty(part) && (!s.buildUnmatched || build.IsEmpty(part)) {
		return
	}
	blocks, rows, bytes := build.Size(part)
	fits, skewed := bytes+rows*s.indexRowBytes() <= s.holding.Allowance()/s.lanes(), rows > build.Rows()/4*3
	if fits || skewed || blocks <= 1 || from.depth+1 == spill.MaxDepth {
		s.pushChunks(from, part, push)
		return
	}
	inner := &split{depth: from.depth + 1}
	defer inner.close()
	var pool vector.Pool
	defer pool.Release()
	for side := range inner.files {
		s.open(inner, side, 1)
		s.read(from, side, part, s.newWriter(inner, side, 0, &pool))
		inner.files[side].Finish()
	}
	for part := range spill.Fanout {
		s.pushPart(inner, part, push)
	}
}

// chunk is some of a partition's build rows, in memory.
type chunk struct {
	*Join
	memory  vmem.Arena
	pool    vector.Pool
	holding spill.Holding
}

func (s *Spiller) newChunk() *chunk {
	c := &chunk{holding: spill.Holding{Account: s.holding.Account}}
	c.Join = New(s.node, s.buildLeft, s.need, s.columns, s.context, &c.memory)
	return c
}

func (c *chunk) release() {
	c.holding.Set(0)
	c.memory.Release()
	c.pool.Release()
}

func (s *Spiller) pushChunks(from *split, part int, push func(*vector.Batch)) {
	// earlier holds what the chunks so far have found for each block of probe rows. It is nil if there is one chunk.
	var earlier []findings
	c := s.newChunk()
	defer func() { c.release() }()
	unread, _, _ := from.files[buildSide].Size(part)
	s.read(from, buildSide, part, func(b *vector.Batch) {
		c.Rows.Append(b)
		c.holding.Set(c.bytes())
		if unread--; unread == 0 || !c.holding.Exceeds(s.lanes()) {
			return
		}
		if earlier == nil {
			blocks, _, _ := from.files[probeSide].Size(part)
			earlier = vector.Grown([]findings{}, blocks)[:blocks]
		}
		s.pushChunk(c, from, part, earlier, true, push)
		c.release()
		c = s.newChunk()
	})
	s.pushChunk(c, from, part, earlier, false, push)
}

// alone is a partitioner for which no input is large, so that all work stays on the calling goroutine.
var alone = &partition.Partitioner{Workers: 1, LargeRows: math.MaxInt}

func (s *Spiller) pushChunk(c *chunk, from *split, part int, earlier []findings, more bool, push func(*vector.Batch)) {
	_, probes, _ := from.files[probeSide].Size(part)
	c.probes = float64(probes + 1)
	c.buildIndexes(alone, &c.pool)
	p, tested, block := c.NewProber(&c.pool, push), s.context.NewScope(&c.pool).CompileList(s.sides[probeSide].keys), 0
	p.more = more
	s.read(from, probeSide, part, func(b *vector.Batch) {
		if p.findings = (findings{}); earlier != nil {
			p.findings = earlier[block]
		}
		if s.byMarkKey {
			s.noteOtherParts(&p.unknown, tested.Eval(b)[0])
		}
		if p.resume(b); earlier != nil {
			earlier[block] = p.findings
		}
		block++
	})
	remainder := c.NewRemainder(&c.pool, push)
	for row := 0; row < c.Remainder(); row += vector.Size {
		s.context.Poll()
		remainder(row)
	}
}

// noteOtherParts selects the rows whose test is NULL for some build row in any partition. The build side is not empty.
func (s *Spiller) noteOtherParts(unknown *vector.Mask, tested *vector.Vector) {
	if s.hasNull.Load() {
		unknown.Fill(tested.Len)
		return
	}
	for row, null := range tested.Nulls {
		unknown.SetIf(row, null)
	}
}
