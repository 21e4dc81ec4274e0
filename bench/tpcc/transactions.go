package tpcc

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// attempt runs a transaction whose inputs are drawn, so that a retry repeats them.
//
// Rows are locked in the order new order, customer, district, and then warehouse or stock; rows of one table in the
// order of their keys.
type attempt func(context.Context) error

// mix starts with New-Order. Its shares add up to 100.
var mix = [...]struct {
	name    string
	percent int
	draw    func(*terminal) attempt
}{
	{"New-Order", 45, (*terminal).newOrder},
	{"Payment", 43, (*terminal).payment},
	{"Order-Status", 4, (*terminal).orderStatus},
	{"Delivery", 4, (*terminal).delivery},
	{"Stock-Level", 4, (*terminal).stockLevel},
}

func (t *terminal) anyDistrict() int { return t.between(1, districtsPerWarehouse) }

// supplyingWarehouse is a remote one with the given chance, if there is one.
func (t *terminal) supplyingWarehouse(remotePercent int) int {
	if t.warehouses == 1 || !t.chance(remotePercent) {
		return t.warehouse
	}
	return (t.warehouse+t.IntN(t.warehouses-1))%t.warehouses + 1
}

type wantedLine struct{ warehouse, item, quantity int }

func (t *terminal) drawLines() []wantedLine {
	lines := make([]wantedLine, t.between(5, 15))
	for i := range lines {
		lines[i] = wantedLine{t.supplyingWarehouse(1), t.nonUniform(itemSkew), t.between(1, 10)}
	}
	slices.SortFunc(lines, func(a, b wantedLine) int { return cmp.Or(a.warehouse-b.warehouse, a.item-b.item) })
	if t.chance(1) {
		lines[len(lines)-1].item = items + 1
	}
	return lines
}

// newOrder does all the work of the valid lines before it rolls back for an unknown item (2.4.2.3).
func (t *terminal) newOrder() attempt {
	district, lines := t.anyDistrict(), t.drawLines()
	w, d, c := itoa(t.warehouse), itoa(district), itoa(t.nonUniform(customerSkew))
	return func(ctx context.Context) error {
		t.queue(begin)
		t.queue(warehouseTax, w)
		t.queue(customerTerms, w, d, c)
		prices, labels := make([]*reply, len(lines)), make([]*reply, len(lines))
		for i, line := range lines {
			prices[i] = t.queue(itemPrice, itoa(line.item))
		}
		order, allLocal := t.queue(takeOrderID, w, d), "1"
		for i, line := range lines {
			remote := "0"
			if line.warehouse != t.warehouse {
				remote, allLocal = "1", "0"
			}
			labels[i] = t.queue(takeStock[district], itoa(line.warehouse), itoa(line.item), itoa(line.quantity), remote)
		}
		if err := t.send(ctx); err != nil {
			return err
		}

		t.queue(insertOrder, w, d, order.first(), c, now(), itoa(len(lines)), allLocal)
		t.queue(insertNewOrder, w, d, order.first())
		for i, line := range lines {
			if len(prices[i].values) == 0 && line.item > items {
				t.queue(rollback)
				return t.send(ctx)
			}
			if len(prices[i].values) == 0 || len(labels[i].values) == 0 {
				return fmt.Errorf("item %d or its stock in warehouse %d is missing", line.item, line.warehouse)
			}
			price, err := totalCents(prices[i])
			if err != nil {
				return err
			}
			t.queue(insertOrderLine, w, d, order.first(), itoa(i+1), itoa(line.item), itoa(line.warehouse),
				itoa(line.quantity), money(line.quantity*price), labels[i].first())
		}
		t.queue(commit)
		err := t.send(ctx)
		if err == nil {
			t.ordersEntered++
		}
		return err
	}
}

// drawCustomer returns how to find a customer's id in a transaction: by last name in 60% of the cases.
func (t *terminal) drawCustomer(w, d string) func(context.Context) (string, error) {
	if !t.chance(60) {
		id := itoa(t.nonUniform(customerSkew))
		return func(context.Context) (string, error) { return id, nil }
	}
	name := lastName(t.nonUniform(wantedNameSkew))
	return func(ctx context.Context) (string, error) {
		namesakes := t.queue(customersByName, w, d, name)
		if err := t.send(ctx); err != nil {
			return "", err
		}
		return namesakes.values[(len(namesakes.values)-1)/2], nil
	}
}

// payment updates the warehouse last, to hold the most contended row for the least time.
func (t *terminal) payment() attempt {
	w, d, amount := itoa(t.warehouse), itoa(t.anyDistrict()), money(t.between(100, 500_000))
	customerW, customerD := itoa(t.supplyingWarehouse(15)), d
	if customerW != w {
		customerD = itoa(t.anyDistrict())
	}
	findCustomer := t.drawCustomer(customerW, customerD)
	return func(ctx context.Context) error {
		t.queue(begin)
		c, err := findCustomer(ctx)
		if err != nil {
			return err
		}
		credit := t.queue(payFromCustomer, customerW, customerD, c, amount)
		districtName := t.queue(payToDistrict, w, d, amount)
		warehouseName := t.queue(payToWarehouse, w, amount)
		if err := t.send(ctx); err != nil {
			return err
		}

		if credit.first() == "BC" {
			t.queue(noteBadCredit, customerW, customerD, c, strings.Join([]string{c, customerD, customerW, d, w, amount, ""}, " "))
		}
		t.queue(insertHistory, customerW, customerD, c, w, d, now(), amount, warehouseName.first()+"    "+districtName.first())
		t.queue(commit)
		return t.send(ctx)
	}
}

func (t *terminal) orderStatus() attempt {
	w, d := itoa(t.warehouse), itoa(t.anyDistrict())
	findCustomer := t.drawCustomer(w, d)
	return func(ctx context.Context) error {
		t.queue(beginReadOnly)
		c, err := findCustomer(ctx)
		if err != nil {
			return err
		}
		t.queue(customerBalance, w, d, c)
		order := t.queue(latestOrder, w, d, c)
		if err := t.send(ctx); err != nil {
			return err
		}

		t.queue(orderLines, w, d, order.first())
		t.queue(commit)
		return t.send(ctx)
	}
}

// delivery serves all ten districts in one transaction, and skips those without a new order.
func (t *terminal) delivery() attempt {
	w, carrier := itoa(t.warehouse), itoa(t.between(1, 10))
	return func(ctx context.Context) error {
		var oldest, customers, amounts [districtsPerWarehouse]*reply
		t.queue(begin)
		for i := range oldest {
			oldest[i] = t.queue(oldestNewOrder, w, itoa(i+1))
		}
		if err := t.send(ctx); err != nil {
			return err
		}

		for i, order := range oldest {
			if d := itoa(i + 1); len(order.values) > 0 {
				t.queue(deleteNewOrder, w, d, order.first())
				customers[i] = t.queue(assignCarrier, w, d, order.first(), carrier)
				amounts[i] = t.queue(deliverLines, w, d, order.first(), now())
			}
		}
		if err := t.send(ctx); err != nil {
			return err
		}

		for i, customer := range customers {
			if customer == nil {
				continue
			}
			total, err := totalCents(amounts[i])
			if err != nil {
				return err
			}
			t.queue(billCustomer, w, itoa(i+1), customer.first(), money(total))
		}
		t.queue(commit)
		return t.send(ctx)
	}
}

func (t *terminal) stockLevel() attempt {
	w, d, threshold := itoa(t.warehouse), itoa(t.district), itoa(t.between(10, 20))
	return func(ctx context.Context) error {
		t.queue(beginReadOnly)
		next := t.queue(nextOrderID, w, d)
		if err := t.send(ctx); err != nil {
			return err
		}

		t.queue(lowStock, w, d, next.first(), threshold)
		t.queue(commit)
		return t.send(ctx)
	}
}

func now() string { return time.Now().UTC().Format(time.DateTime) }

func totalCents(amounts *reply) (total int, err error) {
	for _, text := range amounts.values {
		amount, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return 0, err
		}
		total += int(math.Round(amount * 100))
	}
	return total, nil
}
