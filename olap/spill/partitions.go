package spill

import (
	"iter"
	"slices"
	"sync"

	"ankerdb/olap/vector"
	"ankerdb/vmem"
)

const (
	fanoutBits = 5
	// Fanout is the number of partitions that rows are split into at a time.
	Fanout = 1 << fanoutBits
	// MaxDepth is the most times that rows are split, which makes a million partitions.
	MaxDepth = 4

	// The buffers of all lanes together take an eighth of the share, and each at most largestBuffer.
	buffersInShare = 8
	largestBuffer  = 4 << 20
)

// PartOf returns the partition of a hash among rows that have been split depth times before.
func PartOf(hash uint64, depth int) int { return int(hash>>(64-fanoutBits*(depth+1))) % Fanout }

// Partitions is a file of rows that are split by hash. It is written in lanes, each by one goroutine at a time,
// then finished, and then read by any. A partition keeps the order of the rows that came through one lane.
type Partitions struct {
	file           *File
	columns, depth int
	lanes          []*lane
	poll           func()

	mu    sync.Mutex
	parts [Fanout]part // guarded by mu until Finish
}

type part struct {
	blocks      []Block
	rows, bytes int
}

// lane gathers rows until each partition's are worth a block.
type lane struct {
	arena   vmem.Arena
	columns []vector.Data
	parts   []uint8
	writer  *Writer
}

// NewPartitions makes partitions for rows of that many columns, which have been split depth times before.
// poll is called for each block that is read, and may abort. The caller closes the result.
func (b *Budget) NewPartitions(columns, depth, lanes int, poll func()) *Partitions {
	return &Partitions{file: b.NewFile(), columns: columns, depth: depth, lanes: make([]*lane, lanes), poll: poll}
}

// Close frees the partitions, which may be nil or closed already.
func (p *Partitions) Close() {
	if p == nil {
		return
	}
	for _, l := range p.lanes {
		if l != nil {
			l.arena.Release()
		}
	}
	p.lanes, p.parts = nil, [Fanout]part{}
	p.file.Close()
}

// Write adds a row for each hash.
func (p *Partitions) Write(laneNumber int, hashes []uint64, columns []*vector.Vector) {
	l := p.lanes[laneNumber]
	if l == nil {
		l = &lane{columns: make([]vector.Data, p.columns), writer: p.file.NewWriter()}
		p.lanes[laneNumber] = l
	}
	for _, hash := range hashes {
		l.parts = append(l.parts, uint8(PartOf(hash, p.depth)))
	}
	for i, v := range columns {
		// Codes are written as their strings, so that is the size that counts.
		if l.columns[i].Append(&l.arena, &v.Data); l.columns[i].Form == vector.Coded {
			l.columns[i].Generalise()
		}
	}
	// A row's number takes four bytes more in flush.
	if 5*len(l.parts)+vector.BytesOf(l.columns) > int(min(p.file.budget.share()/buffersInShare/int64(len(p.lanes)), largestBuffer)) {
		p.flush(l)
	}
}

func (p *Partitions) flush(l *lane) {
	total, bytes := len(l.parts), vector.BytesOf(l.columns)
	order, starts := vector.Allocate[uint32](&l.arena, total), [Fanout + 1]int{}
	for _, number := range l.parts {
		starts[number+1]++
	}
	for number := range Fanout {
		starts[number+1] += starts[number]
	}
	next := starts
	for row, number := range l.parts {
		order[next[number]] = uint32(row)
		next[number]++
	}
	for number := range Fanout {
		for rows := range slices.Chunk(order[starts[number]:starts[number+1]], vector.Size) {
			l.writer.Add(l.columns, rows)
		}
	}
	blocks := l.writer.Flush()
	clear(l.columns)
	l.parts = l.parts[:0]
	l.arena.Release()

	p.mu.Lock()
	defer p.mu.Unlock()
	for number := range p.parts {
		part, rows := &p.parts[number], starts[number+1]-starts[number]
		own := (rows + vector.Size - 1) / vector.Size
		part.blocks, blocks = append(part.blocks, blocks[:own]...), blocks[own:]
		part.rows, part.bytes = part.rows+rows, part.bytes+bytes*rows/total
	}
}

// Finish writes out what the lanes still hold.
func (p *Partitions) Finish() {
	for _, l := range p.lanes {
		if l != nil && len(l.parts) > 0 {
			p.flush(l)
		}
	}
	p.lanes = nil
}

// Size returns a partition's number of blocks and rows, and about the memory that a vector.Store of them takes.
func (p *Partitions) Size(number int) (blocks, rows, bytes int) {
	part := &p.parts[number]
	return len(part.blocks), part.rows, part.bytes
}

// IsEmpty reports whether a partition has no rows.
func (p *Partitions) IsEmpty(number int) bool { return p.parts[number].rows == 0 }

// Rows returns the number of rows in all partitions.
func (p *Partitions) Rows() (rows int) {
	for i := range p.parts {
		rows += p.parts[i].rows
	}
	return rows
}

// Read yields the columns and the number of rows of each block of a partition, always in the same order.
// The vectors last until the next block, and their strings may be kept.
func (p *Partitions) Read(number int) iter.Seq2[[]*vector.Vector, int] {
	return func(yield func([]*vector.Vector, int) bool) {
		var pool vector.Pool
		defer pool.Release()
		reader := p.file.NewReader(&pool, p.columns)
		for _, block := range p.parts[number].blocks {
			if p.poll(); !yield(reader.Columns, reader.Read(block)) {
				return
			}
		}
	}
}
