package generate

import "ankerdb/tpch/schema"

const maxLines = 7

// order holds what the orders and lineitem tables must agree on. Each table derives it anew from the order's number.
type order struct {
	key, date int64
	lineCount int64
	lines     [maxLines]line
}

// line has its price in cents and its discount and tax in percent.
type line struct {
	part, quantity, price, discount, tax, shipDate int64
}

func (l *line) open() bool { return l.shipDate > currentDate }

// drawOrder also returns the order's random numbers, for the columns of the orders table alone.
func (g *Generator) drawOrder(number int64) (order, random) {
	r := newRandom(orderStream, number)
	o := order{
		key:       number/8*32 + number%8, // only the first 8 of every 32 keys are used
		date:      r.between(0, endDate-151),
		lineCount: r.between(1, maxLines),
	}
	for i := range o.lineCount {
		part, quantity := r.between(1, g.parts), r.between(1, 50)
		o.lines[i] = line{
			part:     part,
			quantity: quantity,
			price:    quantity * retailPrice(part),
			discount: r.between(0, 10),
			tax:      r.between(0, 8),
			shipDate: o.date + r.between(1, 121),
		}
	}
	return o, r
}

func (o *order) status() string {
	var open int64
	for i := range o.lineCount {
		if o.lines[i].open() {
			open++
		}
	}
	switch open {
	case 0:
		return "F"
	case o.lineCount:
		return "O"
	}
	return "P"
}

// totalPrice is the exact sum of the lines with discount and tax, rounded to cents.
func (o *order) totalPrice() int64 {
	var total int64
	for _, l := range o.lines[:o.lineCount] {
		total += l.price * (100 - l.discount) * (100 + l.tax)
	}
	return (total + 5000) / 10_000
}

// drawCustomer picks uniformly among the keys that are no multiple of three.
func (g *Generator) drawCustomer(r *random) int64 {
	n := r.between(0, g.customers-g.customers/3-1)
	return n + n/2 + 1
}

func (g *Generator) writeOrder(out *rowWriter, number int64) {
	o, r := g.drawOrder(number)
	out.integer(o.key)
	out.integer(g.drawCustomer(&r))
	out.string(o.status())
	out.decimal(o.totalPrice())
	out.date(o.date)
	out.string(r.pick(schema.Priorities))
	out.numbered("Clerk#", r.between(1, g.clerks))
	out.integer(0) // o_shippriority
	out.comment(&r, 19, 78)
	out.endRow()
}

func (g *Generator) writeLines(out *rowWriter, number int64) {
	o, _ := g.drawOrder(number)
	r := newRandom(lineStream, number)
	for i, l := range o.lines[:o.lineCount] {
		receiptDate := l.shipDate + r.between(1, 30)
		returnFlag, status := "N", "F"
		if receiptDate <= currentDate {
			returnFlag = r.pick([]string{"R", "A"})
		}
		if l.open() {
			status = "O"
		}
		out.integer(o.key)
		out.integer(l.part)
		out.integer(g.supplierOf(l.part, r.between(0, suppliersPerPart-1)))
		out.integer(int64(i + 1))
		out.integer(l.quantity)
		out.decimal(l.price)
		out.decimal(l.discount)
		out.decimal(l.tax)
		out.string(returnFlag)
		out.string(status)
		out.date(l.shipDate)
		out.date(o.date + r.between(30, 90))
		out.date(receiptDate)
		out.string(r.pick(schema.Instructions))
		out.string(r.pick(schema.ShipModes))
		out.comment(&r, 10, 43)
		out.endRow()
	}
}
