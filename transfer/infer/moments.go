package infer

import (
	"fmt"
	"slices"

	"ankerdb/transfer/spelling"
)

// momentProfile follows a column's dates under each order of their parts.
type momentProfile struct {
	traits spelling.Traits
	// against holds the first date that an order cannot read.
	against [spelling.Orders]example
	// open is the first date whose order matters, and twoWays the first that has several readings.
	open, twoWays, zoned, local example
}

func (p *momentProfile) add(m *spelling.Moment, text []byte, line int64) bool {
	if !m.Read(text) {
		return false
	}
	if p.traits |= m.Traits; m.Traits&spelling.Zoned != 0 {
		p.zoned.note(line, text)
	} else {
		p.local.note(line, text)
	}
	if m.IsSettled() {
		return true
	}
	p.open.note(line, text)
	var reading spelling.Date
	for order, date := range m.Dates {
		if date == (spelling.Date{}) {
			p.against[order].note(line, text)
			continue
		}
		if reading != (spelling.Date{}) && reading != date {
			p.twoWays.note(line, text)
		}
		reading = date
	}
	return true
}

// orders lists those that read every date of the column, less the ones that nobody would spell so.
func (p *momentProfile) orders() (possible []spelling.Order) {
	for order := range spelling.Orders {
		if !p.against[order].exists() {
			possible = append(possible, order)
		}
	}
	if len(possible) > 1 && p.traits&spelling.Dotted != 0 && possible[0] == spelling.DayFirst {
		return possible[:1]
	} else if len(possible) > 1 && p.traits&spelling.Unpadded != 0 {
		return slices.DeleteFunc(possible, func(o spelling.Order) bool { return o == spelling.YearFirst })
	}
	return possible
}

// orderOf decides a column's order. If none reads all dates, the one that gets furthest wins, and fails in its line.
func (s *Survey) orderOf(p *momentProfile) (spelling.Order, error) {
	if s.options.DateOrder != nil {
		return *s.options.DateOrder, nil
	}
	possible := p.orders()
	if len(possible) == 0 {
		furthest := spelling.DayFirst
		for order := range spelling.Orders {
			if p.against[order].line > p.against[furthest].line {
				furthest = order
			}
		}
		return furthest, nil
	}
	if len(possible) == 1 || !p.twoWays.exists() {
		return possible[0], nil
	}
	var proven []spelling.Order
	for _, other := range s.columns {
		orders := other.moments.orders()
		if other.count[word] == 0 && len(orders) == 1 && other.moments.traits&spelling.Dotted == 0 && !slices.Contains(proven, orders[0]) {
			proven = append(proven, orders[0])
		}
	}
	if len(proven) == 1 && slices.Contains(possible, proven[0]) {
		return proven[0], nil
	}
	return 0, fmt.Errorf("the order of day, month and year in %s is not clear; pass --date-order %s or --date-order %s", p.twoWays, possible[0], possible[1])
}
