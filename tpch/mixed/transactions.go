package mixed

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"

	"ankerdb/tpch/queries"
	"ankerdb/tpch/schema"
)

// assignment is one item of a SET list. It has one parameter, written ?.
type assignment struct {
	sql  string
	draw func() string
}

func oneOf(column string, values ...string) assignment {
	return assignment{column + " = ?", func() string { return values[rand.N(len(values))] }}
}

// walk moves a value by a random step. A value at or beyond a bound takes a fixed step back instead,
// so however long the run, it neither overflows nor decays to zero.
func walk(column, low, high, up, down, step string, draw func() string) assignment {
	return assignment{fmt.Sprintf(
		"%[1]s = CASE WHEN %[1]s <= %[2]s THEN %[1]s %[4]s WHEN %[1]s >= %[3]s THEN %[1]s %[5]s ELSE %[1]s %[6]s END",
		column, low, high, up, down, step), draw}
}

// signedStep returns ±x for x from 1 to 10.
func signedStep() int { return (1 + rand.N(10)) * (2*rand.N(2) - 1) }

func price(column, low, high string) assignment {
	return walk(column, low, high, "* 1.10", "* 0.90", "* ?::numeric", func() string {
		return strconv.FormatFloat(float64(100+signedStep())/100, 'f', 2, 64)
	})
}

var (
	returnFlag    = oneOf("l_returnflag", "A", "N", "R")
	lineStatus    = oneOf("l_linestatus", "F", "O")
	orderStatus   = oneOf("o_orderstatus", "F", "O", "P")
	orderPriority = oneOf("o_orderpriority", schema.Priorities...)
	brand         = oneOf("p_brand", schema.Brands...)

	// The bounds are about those of freshly generated data.
	extendedPrice = price("l_extendedprice", "900", "105000")
	totalPrice    = price("o_totalprice", "800", "600000")
	retailPrice   = price("p_retailprice", "900", "2100")
	shipDate      = walk("l_shipdate", "date '1992-01-02'", "date '1998-12-01'", "+ 10", "- 10", "+ ?::integer",
		func() string { return strconv.Itoa(signedStep()) })
	// A tenth of a discount would mostly be rounded away, so it moves by the smallest step that it can hold.
	discount = walk("l_discount", "0.00", "0.10", "+ 0.01", "- 0.01", "+ ?::numeric",
		func() string { return [...]string{"-0.01", "0.01"}[rand.N(2)] })
)

// update changes one row, found by its primary key.
type update struct {
	table       table
	assignments []assignment
}

func set(t table, assignments ...assignment) update { return update{t, assignments} }

// sql numbers the assignments' parameters first, then the key's.
func (u update) sql() string {
	var items []string
	for _, a := range u.assignments {
		items = append(items, a.sql)
	}
	t := tables[u.table]
	sql := fmt.Sprintf("UPDATE %s SET %s WHERE %s = ?", t.name, strings.Join(items, ", "), strings.Join(t.key, " = ? AND "))
	for n := 1; strings.Contains(sql, "?"); n++ {
		sql = strings.Replace(sql, "?", "$"+strconv.Itoa(n), 1)
	}
	return sql
}

// writes are the nine transactions of the paper's Figure 6. Each takes its tables in the order
// lineitem, orders, part, so their row locks cannot deadlock.
var writes = []struct {
	name    string
	updates []update
}{
	{"OLTP-Q1", []update{set(lineitem, returnFlag)}},
	{"OLTP-Q2", []update{set(lineitem, lineStatus, discount)}},
	{"OLTP-Q3", []update{set(lineitem, extendedPrice, shipDate)}},
	{"OLTP-Q4", []update{set(orders, orderPriority, orderStatus)}},
	{"OLTP-Q5", []update{set(orders, orderPriority)}},
	{"OLTP-Q6", []update{set(orders, totalPrice)}},
	{"OLTP-Q7", []update{set(lineitem, extendedPrice), set(orders, orderStatus)}},
	{"OLTP-Q8", []update{set(part, brand, retailPrice)}},
	{"OLTP-Q9", []update{set(lineitem, returnFlag), set(orders, totalPrice), set(part, retailPrice)}},
}

// analytics are the paper's seven. Each scan reads every column that the writers change in its table.
var analytics = []struct {
	name string
	sql  func() string
}{
	{"scan lineitem", fixed("SELECT count(*), min(l_returnflag), min(l_linestatus), " +
		"sum(l_extendedprice), sum(l_discount), max(l_shipdate) FROM lineitem")},
	{"scan orders", fixed("SELECT count(*), min(o_orderstatus), min(o_orderpriority), sum(o_totalprice) FROM orders")},
	{"scan part", fixed("SELECT count(*), min(p_brand), sum(p_retailprice) FROM part")},
	{"TPC-H Q1", randomized(1)},
	{"TPC-H Q4", randomized(4)},
	{"TPC-H Q6", randomized(6)},
	{"TPC-H Q17", randomized(17)},
}

func fixed(sql string) func() string { return func() string { return sql } }

func randomized(number int) func() string { return func() string { return queries.Random(number) } }
