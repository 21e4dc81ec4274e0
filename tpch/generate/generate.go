// Package generate makes TPC-H data by clause 4.2 of the specification, in COPY's text format.
//
// A row depends on nothing but the scale factor and its own number, so the output is the same on every
// run and with any number of workers. It has the specification's distributions, not dbgen's random values.
package generate

import (
	"fmt"
	"io"
	"math"
	"runtime"
)

// MaxScale keeps part keys within a 32-bit integer.
const MaxScale = 10_000

// PartsPerScale is the number of parts at scale factor 1.
const PartsPerScale = 200_000

const (
	suppliersPerPart = 4
	unitsPerChunk    = 1024
)

// Generator makes the tables of one scale factor. It is safe for concurrent use.
type Generator struct {
	suppliers, customers, parts, orders, clerks int64
	reviewed                                    int64 // suppliers with complaints; as many are recommended
	workers                                     int
}

// New returns a generator for a scale factor above 0 and at most MaxScale.
func New(scale float64) (*Generator, error) {
	if inRange := scale > 0 && scale <= MaxScale; !inRange {
		return nil, fmt.Errorf("the scale factor must be above 0 and at most %d, not %g", MaxScale, scale)
	}
	scaled := func(base float64, least int64) int64 { return max(least, int64(math.Round(base*scale))) }
	customers := scaled(150_000, 1)
	return &Generator{
		suppliers: scaled(10_000, suppliersPerPart),
		customers: customers,
		parts:     scaled(PartsPerScale, 1),
		orders:    10 * customers,
		clerks:    scaled(1000, 1),
		reviewed:  scaled(5, 1),
		workers:   runtime.GOMAXPROCS(0),
	}, nil
}

// Table is the rows of one table, made in units: a part's four suppliers, an order's lines, or else one row.
type Table struct {
	units   int64
	write   func(out *rowWriter, unit int64) // units count from 1
	workers int
}

// Table returns the table of that name, which must be one of schema.Tables.
func (g *Generator) Table(name string) Table {
	table := map[string]Table{
		"region":   {units: int64(len(regions)), write: writeRegion},
		"nation":   {units: int64(len(nations)), write: writeNation},
		"supplier": {units: g.suppliers, write: g.writeSupplier},
		"customer": {units: g.customers, write: writeCustomer},
		"part":     {units: g.parts, write: writePart},
		"partsupp": {units: g.parts, write: g.writePartSuppliers},
		"orders":   {units: g.orders, write: g.writeOrder},
		"lineitem": {units: g.orders, write: g.writeLines},
	}[name]
	table.workers = g.workers
	return table
}

// Stream writes the rows to w in order and reports the fraction done after each write.
// Workers make chunks ahead of the writer, each in a reused buffer, so memory does not grow with the scale.
func (t Table) Stream(w io.Writer, progress func(done float64)) error {
	chunks := (t.units + unitsPerChunk - 1) / unitsPerChunk
	ahead := min(chunks, int64(2*t.workers))
	// Chunk n arrives in slot n % ahead. A slot has room for its one chunk, so an abandoned worker still ends.
	slots := make([]chan *rowWriter, ahead)
	start := func(chunk int64, out *rowWriter) {
		go func() {
			out.text = out.text[:0]
			for unit := chunk*unitsPerChunk + 1; unit <= min(t.units, (chunk+1)*unitsPerChunk); unit++ {
				t.write(out, unit)
			}
			slots[chunk%ahead] <- out
		}()
	}
	for chunk := range ahead {
		slots[chunk] = make(chan *rowWriter, 1)
		start(chunk, &rowWriter{pool: textPool(), dates: dateTexts()})
	}
	for chunk := range chunks {
		out := <-slots[chunk%ahead]
		if _, err := w.Write(out.text); err != nil {
			return err
		}
		if chunk+ahead < chunks {
			start(chunk+ahead, out)
		}
		progress(float64(chunk+1) / float64(chunks))
	}
	return nil
}
