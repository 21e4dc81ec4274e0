package copyformat

import (
	"fmt"
	"io"
	"sync"
	"time"

	"ankerdb/catalog"
	"ankerdb/column"
	"ankerdb/sqlstate"
)

const (
	blockSize   = 1 << 20
	maxLineSize = 1 << 30
)

// Batch is a run of parsed rows. Its memory, strings included, is reused once it has been consumed.
type Batch struct {
	Rows    int
	Columns []column.Batch

	// lines holds each row's line number, less the linesBefore of earlier batches.
	lines       []int32
	linesBefore int64
}

// Line returns the number of the input line on which a row ends, counted from 1.
func (b *Batch) Line(row int) int64 { return b.linesBefore + int64(b.lines[row]) }

// Read parses r on up to workers goroutines and gives the rows to consume, in order and on
// the calling goroutine. Rows before a bad one are delivered before its error is returned.
// Unless it fails, Read reads r to its end.
func Read(r io.Reader, o *Options, table string, columns []catalog.Column, zone *time.Location, workers int, consume func(b *Batch) error) error {
	if o.binary {
		return readBinary(r, table, columns, consume)
	}
	p := &pipeline{
		cutter:  cutter{r: r, o: o, blockSize: blockSize, maxLineSize: maxLineSize},
		table:   table,
		columns: columns,
		zone:    zone,
		workers: workers,
		consume: consume,
	}
	return p.run()
}

// pipeline moves blocks from the cutter through the parsers to the consumer.
type pipeline struct {
	cutter  cutter
	table   string
	columns []catalog.Column
	zone    *time.Location
	workers int
	consume func(*Batch) error

	// parsing holds the blocks that have been started, oldest first.
	parsing []*block
	// lines counts the lines of the blocks delivered so far.
	lines int64
}

func (p *pipeline) run() error {
	var running sync.WaitGroup
	defer running.Wait()

	// With one worker a block is delivered before the next is read. With more,
	// that many blocks are being parsed while the one before them is consumed.
	ahead := p.workers
	if ahead <= 1 {
		ahead = 0
	}
	var spare *block
	for first := true; first || len(p.parsing) > 0 || !p.cutter.exhausted; first = false {
		if !p.cutter.exhausted {
			b := spare
			if spare = nil; b == nil {
				b = newBlock(p.cutter.o, p.columns, p.zone)
			}
			if err := p.fill(b, first); err != nil {
				return err
			}
			p.parsing = append(p.parsing, b)
			if ahead == 0 || p.cutter.exhausted {
				b.parse()
			} else {
				running.Go(b.parse)
			}
			if len(p.parsing) <= ahead {
				continue
			}
		}
		spare, p.parsing = p.parsing[0], p.parsing[1:]
		if err := p.deliver(spare); err != nil {
			return err
		}
		if spare.sawEndMarker {
			return p.cutter.discardRest()
		}
	}
	return nil
}

func (p *pipeline) fill(b *block, first bool) (err error) {
	b.data, err = p.cutter.next(b.data)
	b.ending, b.startsInput, b.overlong = p.cutter.ending, first, p.cutter.overlong
	return err
}

func (p *pipeline) deliver(b *block) error {
	<-b.parsed
	b.batch.linesBefore = p.lines
	p.lines += int64(b.line)
	if b.batch.Rows > 0 {
		if err := p.consume(&b.batch); err != nil {
			return err
		}
	}
	if b.err == nil {
		return nil
	}
	located := *sqlstate.From(b.err)
	located.Where = fmt.Sprintf("COPY %s, line %d%s", p.table, p.lines, b.errContext)
	return &located
}
