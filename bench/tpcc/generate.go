package tpcc

import (
	"bufio"
	"fmt"
	"hash/crc32"
	"io"
	"iter"
	"strings"
	"time"
)

const null = `\N`

// opening is when the first order was entered. Each district has entered one a day since.
var opening = time.Date(2007, time.January, 1, 12, 0, 0, 0, time.UTC)

// Database names a population: equal values give equal rows.
//
// It follows TPC-C 4.3.3, except where a constant there would leave the analytic queries nothing to tell apart. Orders
// are spread over eight years and delivered within a month, quantities vary, and a delivered line has a small amount
// rather than none, which the customer's balance includes.
type Database struct {
	Warehouses int
	Seed       uint64
}

// generator writes one table in COPY's text format. No generated value needs an escape.
type generator struct {
	Database
	random
	out *bufio.Writer
}

func (db Database) write(t table, out io.Writer) error {
	stream := uint64(crc32.ChecksumIEEE([]byte(t.name)))
	g := &generator{db, newRandom(db.Seed, stream), bufio.NewWriterSize(out, 1<<16)}
	t.generate(g)
	return g.out.Flush()
}

// row leaves errors to Flush, which repeats the first.
func (g *generator) row(values ...string) {
	_, _ = g.out.WriteString(strings.Join(values, "\t"))
	_ = g.out.WriteByte('\n')
}

// address is the five columns from the first street to the zip code.
func (g *generator) address() string {
	return strings.Join([]string{g.text(10, 20), g.text(10, 20), g.text(10, 20), g.text(2, 2), g.stringOf(digits, 4) + "11111"}, "\t")
}

// districts yields each warehouse with each of its districts.
func (db Database) districts() iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for i := range db.Warehouses * districtsPerWarehouse {
			if !yield(i/districtsPerWarehouse+1, i%districtsPerWarehouse+1) {
				return
			}
		}
	}
}

type loadedOrder struct {
	id, customer int
	entered      time.Time
	amounts      []int // of each line, in cents
}

func (o loadedOrder) delivered() bool { return o.id <= deliveredPerDistrict }

// ordersOf draws from a stream of the district's own, so that every table sees the same orders.
func (db Database) ordersOf(w, d int) []loadedOrder {
	r := newRandom(db.Seed, uint64(w)<<32|uint64(d))
	orders := make([]loadedOrder, ordersPerDistrict)
	for i, customer := range r.Perm(customersPerDistrict) {
		o := loadedOrder{i + 1, customer + 1, opening.AddDate(0, 0, i), make([]int, r.between(5, 15))}
		dearest := 999_999
		if o.delivered() {
			dearest = 999
		}
		for line := range o.amounts {
			o.amounts[line] = r.between(1, dearest)
		}
		orders[i] = o
	}
	return orders
}

func (g *generator) warehouse() {
	for w := 1; w <= g.Warehouses; w++ {
		g.row(itoa(w), g.text(6, 10), g.address(), rate(g.between(0, 2000)), "300000.00")
	}
}

func (g *generator) district() {
	for w, d := range g.districts() {
		g.row(itoa(w), itoa(d), g.text(6, 10), g.address(), rate(g.between(0, 2000)), "30000.00", itoa(ordersPerDistrict+1))
	}
}

func (g *generator) customer() {
	const paid = 1000
	for w, d := range g.districts() {
		var billed [customersPerDistrict + 1]int
		for _, o := range g.ordersOf(w, d)[:deliveredPerDistrict] {
			for _, amount := range o.amounts {
				billed[o.customer] += amount
			}
		}
		for c := 1; c <= customersPerDistrict; c++ {
			name, credit := c-1, "GC"
			if name > loadedNameSkew.high {
				name = g.nonUniform(loadedNameSkew)
			}
			if g.chance(10) {
				credit = "BC"
			}
			g.row(itoa(w), itoa(d), itoa(c), g.text(8, 16), "OE", lastName(name), g.address(), g.stringOf(digits, 16),
				opening.Format(time.DateTime), credit, "50000.00", rate(g.between(0, 5000)), money(billed[c]-paid), money(paid),
				"1", "0", g.text(300, 500))
		}
	}
}

func (g *generator) history() {
	for w, d := range g.districts() {
		for c := 1; c <= customersPerDistrict; c++ {
			g.row(itoa(w), itoa(d), itoa(c), itoa(w), itoa(d), opening.Format(time.DateTime), "10.00", g.text(12, 24))
		}
	}
}

func (g *generator) orders() {
	for w, d := range g.districts() {
		for _, o := range g.ordersOf(w, d) {
			carrier := null
			if o.delivered() {
				carrier = itoa(g.between(1, 10))
			}
			g.row(itoa(w), itoa(d), itoa(o.id), itoa(o.customer), o.entered.Format(time.DateTime), carrier, itoa(len(o.amounts)), "1")
		}
	}
}

func (g *generator) newOrder() {
	for w, d := range g.districts() {
		for o := deliveredPerDistrict + 1; o <= ordersPerDistrict; o++ {
			g.row(itoa(w), itoa(d), itoa(o))
		}
	}
}

func (g *generator) orderLine() {
	for w, d := range g.districts() {
		for _, o := range g.ordersOf(w, d) {
			for i, amount := range o.amounts {
				delivery := null
				if o.delivered() {
					delivery = o.entered.AddDate(0, 0, g.between(0, 30)).Format(time.DateTime)
				}
				g.row(itoa(w), itoa(d), itoa(o.id), itoa(i+1), itoa(g.between(1, items)), itoa(w), delivery,
					itoa(g.between(1, 10)), money(amount), g.text(24, 24))
			}
		}
	}
}

func (g *generator) item() {
	for i := 1; i <= items; i++ {
		g.row(itoa(i), itoa(g.between(1, 10_000)), g.text(14, 24), money(g.between(100, 10_000)), g.productData())
	}
}

func (g *generator) stock() {
	labels := make([]string, districtsPerWarehouse)
	for w := 1; w <= g.Warehouses; w++ {
		for i := 1; i <= items; i++ {
			for d := range labels {
				labels[d] = g.text(24, 24)
			}
			g.row(itoa(w), itoa(i), itoa(g.between(10, 100)), strings.Join(labels, "\t"), "0", "0", "0", g.productData())
		}
	}
}

// supplier counts from 0, since the queries find a stock row's supplier by a remainder.
func (g *generator) supplier() {
	for s := range suppliers {
		nation := int(alphanumerics[g.IntN(len(alphanumerics))])
		g.row(itoa(s), fmt.Sprintf("Supplier#%09d", s), g.text(10, 40), itoa(nation), g.stringOf(digits, 15),
			money(g.between(-99_999, 999_999)), g.text(25, 100))
	}
}

func (g *generator) nation() {
	keys := alphanumerics
	for r, region := range regions {
		for _, name := range region.nations {
			g.row(itoa(int(keys[0])), name, itoa(r), g.text(31, 114))
			keys = keys[1:]
		}
	}
}

func (g *generator) region() {
	for r, region := range regions {
		g.row(itoa(r), region.name, g.text(31, 115))
	}
}
