package tpcc

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"testing"
)

func generated(t *testing.T, db Database, name string) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := db.write(tables[slices.IndexFunc(tables, func(t table) bool { return t.name == name })], &out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestCardinalities(t *testing.T) {
	db := Database{Warehouses: 1, Seed: 1}
	want := map[string]int{
		"warehouse": 1, "district": 10, "customer": 30_000, "history": 30_000, "orders": 30_000, "new_order": 9000,
		"item": 100_000, "stock": 100_000, "supplier": 10_000, "nation": 62, "region": 5,
	}
	for w, d := range db.districts() {
		for _, o := range db.ordersOf(w, d) {
			want["order_line"] += len(o.amounts)
		}
	}
	if lines := want["order_line"]; lines < 297_000 || lines > 303_000 {
		t.Errorf("%d lines are not about ten to an order", lines)
	}
	separators := regexp.MustCompile(`,\s`)
	for _, table := range tables {
		text := generated(t, db, table.name)
		rows, tabs := bytes.Count(text, []byte("\n")), bytes.Count(text, []byte("\t"))
		if rows != want[table.name] || tabs != rows*len(separators.FindAllString(table.columns, -1)) {
			t.Errorf("%s has %d rows with %d tabs, want %d rows", table.name, rows, tabs, want[table.name])
		}
	}
	if rows := bytes.Count(generated(t, Database{Warehouses: 3}, "new_order"), []byte("\n")); rows != 27_000 {
		t.Errorf("three warehouses have %d new orders", rows)
	}
}

func TestRowsDependOnTheSeedAlone(t *testing.T) {
	for _, name := range []string{"district", "orders", "supplier"} {
		first := generated(t, Database{Warehouses: 1, Seed: 1}, name)
		if !bytes.Equal(first, generated(t, Database{Warehouses: 1, Seed: 1}, name)) {
			t.Errorf("%s differs under one seed", name)
		}
		if bytes.Equal(first, generated(t, Database{Warehouses: 1, Seed: 2}, name)) {
			t.Errorf("%s ignores the seed", name)
		}
	}
}

func TestNonUniformIsSkewedWithinItsRange(t *testing.T) {
	const draws = 200_000
	r := newRandom(1, 1)
	for _, s := range []skew{customerSkew, itemSkew, loadedNameSkew, wantedNameSkew} {
		counts := make([]int, s.high-s.low+1)
		for range draws {
			n := r.nonUniform(s)
			if n < s.low || n > s.high {
				t.Fatalf("%+v gives %d", s, n)
			}
			counts[n-s.low]++
		}
		if most := slices.Max(counts); most < 10*draws/len(counts) {
			t.Errorf("%+v gives no value more than %d times", s, most)
		}
	}
}

func TestLastName(t *testing.T) {
	for number, want := range map[int]string{371: "PRICALLYOUGHT", 40: "BARPRESBAR"} { // the examples of TPC-C 4.3.2.3
		if got := lastName(number); got != want {
			t.Errorf("%d is %s, want %s", number, got, want)
		}
	}
}

func TestInputsHaveTheirShares(t *testing.T) {
	const draws = 100_000
	terminal := newTerminal(nil, Database{Warehouses: 4}, 6)
	expect := func(what string, count, of int, percent float64) {
		if got := 100 * float64(count) / float64(of); math.Abs(got-percent) > percent/10 {
			t.Errorf("%s: %.2f%%, want %g%%", what, got, percent)
		}
	}
	var kinds [len(mix)]int
	var lines, remote, invalid int
	for range draws {
		kinds[terminal.drawKind()]++
		for _, line := range terminal.drawLines() {
			if lines++; line.warehouse != terminal.warehouse {
				remote++
			}
			if line.item > items {
				invalid++
			}
		}
	}
	for kind, percent := range []float64{45, 43, 4, 4, 4} {
		expect(mix[kind].name, kinds[kind], draws, percent)
	}
	expect("remote lines", remote, lines, 1)
	expect("orders with an unknown item", invalid, draws, 1)
}

func TestScriptsSplit(t *testing.T) {
	if conditions := splitScript(consistencyScript); len(queries) != 22 || len(conditions) != 12 {
		t.Errorf("%d queries and %d conditions", len(queries), len(conditions))
	}
}
