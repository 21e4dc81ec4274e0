package generate

import (
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"ankerdb/tpch/schema"
)

type row []string

// number reads an integer, or a decimal as hundredths.
func (r row) number(column int) int64 {
	value, err := strconv.ParseInt(strings.Replace(r[column], ".", "", 1), 10, 64)
	if err != nil {
		panic(err)
	}
	return value
}

func days(from, to string) int {
	start, _ := time.Parse(time.DateOnly, from)
	end, _ := time.Parse(time.DateOnly, to)
	return int(end.Sub(start).Hours() / 24)
}

func generator(t *testing.T, scale float64) *Generator {
	t.Helper()
	g, err := New(scale)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func text(t *testing.T, g *Generator, table string) string {
	t.Helper()
	var out strings.Builder
	var done float64
	if err := g.Table(table).Stream(&out, func(fraction float64) { done = fraction }); err != nil || done != 1 {
		t.Fatalf("%s: error %v at progress %g", table, err, done)
	}
	return out.String()
}

func rows(t *testing.T, g *Generator, table string) []row {
	t.Helper()
	var all []row
	for line := range strings.Lines(text(t, g, table)) {
		all = append(all, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
	}
	return all
}

func TestCardinalities(t *testing.T) {
	g := generator(t, 0.01)
	want := map[string]int{
		"region": 5, "nation": 25, "supplier": 100, "customer": 1500, "part": 2000, "partsupp": 8000, "orders": 15_000,
	}
	for table, count := range want {
		if got := strings.Count(text(t, g, table), "\n"); got != count {
			t.Errorf("%s has %d rows, want %d", table, got, count)
		}
	}
	if got := strings.Count(text(t, g, "lineitem"), "\n"); got < 59_000 || got > 61_000 {
		t.Errorf("lineitem has %d rows, want about 60,000", got)
	}
}

func TestRowsFitTheSchemaWithUniqueKeys(t *testing.T) {
	for _, scale := range []float64{1e-12, 0.0001, 0.00057, 0.001, 0.0033} {
		g := generator(t, scale)
		for _, table := range schema.Tables {
			keyColumns, seen := strings.Split(table.Key, ", "), map[string]bool{}
			for _, r := range rows(t, g, table.Name) {
				if len(r) != len(table.Columns) {
					t.Fatalf("%s: row %q has %d fields", table.Name, r, len(r))
				}
				var key string
				for i, column := range table.Columns {
					if r[i] == "" || column.Length > 0 && len(r[i]) > column.Length {
						t.Fatalf("%s does not hold %q", column.Name, r[i])
					}
					if slices.Contains(keyColumns, column.Name) {
						key += r[i] + " "
					}
				}
				if seen[key] {
					t.Fatalf("scale %g: %s repeats key %s", scale, table.Name, key)
				}
				seen[key] = true
			}
		}
	}
}

func TestPartSuppliers(t *testing.T) {
	for suppliers := int64(suppliersPerPart); suppliers <= 300; suppliers++ {
		g := Generator{suppliers: suppliers}
		for part := int64(1); part <= 21*suppliers; part++ {
			var got, formula []int64
			for i := range int64(suppliersPerPart) {
				got = append(got, g.supplierOf(part, i))
				formula = append(formula, (part+i*(suppliers/4+(part-1)/suppliers))%suppliers+1)
			}
			distinct := func(keys []int64) bool { return len(slices.Compact(slices.Sorted(slices.Values(keys)))) == 4 }
			if !distinct(got) || !slices.Equal(got, formula) && distinct(formula) {
				t.Fatalf("part %d among %d suppliers has %v; the formula gives %v", part, suppliers, got, formula)
			}
		}
	}
}

func TestOrdersAgreeWithTheirLines(t *testing.T) {
	g := generator(t, 0.002)
	prices, supplies, lines := map[string]int64{}, map[[2]string]bool{}, map[string][]row{}
	for _, p := range rows(t, g, "part") {
		prices[p[0]] = p.number(7)
	}
	for _, ps := range rows(t, g, "partsupp") {
		supplies[[2]string{ps[0], ps[1]}] = true
	}
	for _, l := range rows(t, g, "lineitem") {
		lines[l[0]] = append(lines[l[0]], l)
	}
	orders := rows(t, g, "orders")
	if len(lines) != len(orders) {
		t.Fatalf("%d orders, but lines for %d", len(orders), len(lines))
	}
	for _, o := range orders {
		check := func(holds bool, rule string) {
			t.Helper()
			if !holds {
				t.Fatalf("%s: order %q with lines %q", rule, o, lines[o[0]])
			}
		}
		within := func(value, low, high int) bool { return low <= value && value <= high }
		check(o.number(0)%32 < 8, "sparse key")
		check(o.number(1)%3 != 0 && o.number(1) <= g.customers, "customer")
		check(o[4] >= "1992-01-01" && o[4] <= "1998-08-02", "order date")
		check(within(len(lines[o[0]]), 1, 7), "line count")
		var total float64
		status := lines[o[0]][0][9]
		for i, l := range lines[o[0]] {
			check(l.number(3) == int64(i+1), "line number")
			check(supplies[[2]string{l[1], l[2]}], "supplier of the part")
			check(l.number(5) == l.number(4)*prices[l[1]], "extended price")
			check(within(days(o[4], l[10]), 1, 121), "ship date")
			check(within(days(o[4], l[11]), 30, 90), "commit date")
			check(within(days(l[10], l[12]), 1, 30), "receipt date")
			check((l[8] == "N") == (l[12] > "1995-06-17"), "return flag")
			check((l[9] == "O") == (l[10] > "1995-06-17"), "line status")
			total += float64(l.number(5)*(100-l.number(6))*(100+l.number(7))) / 10_000
			if l[9] != status {
				status = "P"
			}
		}
		check(o[2] == status, "order status")
		check(math.Abs(total-float64(o.number(3))) < 0.501, "total price")
	}
}

func TestParts(t *testing.T) {
	for part, cents := range map[int64]int64{1: 901_00, 10: 910_01, 1000: 901_00, 199_999: 2098_99} {
		if got := retailPrice(part); got != cents {
			t.Errorf("part %d costs %d, want %d", part, got, cents)
		}
	}
	for _, p := range rows(t, generator(t, 0.002), "part") {
		words := strings.Fields(p[1])
		slices.Sort(words)
		if len(slices.Compact(words)) != 5 || !strings.HasPrefix(p[3], "Brand#"+strings.TrimPrefix(p[2], "Manufacturer#")) {
			t.Fatalf("part %q needs five colors and a brand of its manufacturer", p)
		}
	}
}

func TestSuppliers(t *testing.T) {
	phone := regexp.MustCompile(`^\d\d-\d{3}-\d{3}-\d{4}$`)
	for scale, want := range map[float64]int{0.0001: 1, 0.6: 3, 1: 5} {
		suppliers := rows(t, generator(t, scale), "supplier")
		if suppliers[0][1] != "Supplier#000000001" {
			t.Errorf("the first supplier is named %q", suppliers[0][1])
		}
		verdicts := map[string]int{}
		for _, s := range suppliers {
			if !phone.MatchString(s[4]) || s[4][:2] != strconv.FormatInt(s.number(3)+10, 10) {
				t.Fatalf("supplier %q has a bad phone number", s)
			}
			_, rest, _ := strings.Cut(s[6], "Customer")
			verdicts["Complaints"] += strings.Count(rest, "Complaints")
			verdicts["Recommends"] += strings.Count(rest, "Recommends")
		}
		if verdicts["Complaints"] != want || verdicts["Recommends"] != want {
			t.Errorf("scale %g has %v, want %d of each", scale, verdicts, want)
		}
	}
}

func TestCommentsGiveQ13ItsSelectivity(t *testing.T) {
	matches := len(regexp.MustCompile("special.*requests").FindAllString(text(t, generator(t, 0.01), "orders"), -1))
	if matches < 100 || matches > 250 {
		t.Errorf("%d of 15,000 order comments match, want about 1%%", matches)
	}
}

func TestOutputDoesNotDependOnWorkers(t *testing.T) {
	one, many := generator(t, 0.005), generator(t, 0.005)
	one.workers, many.workers = 1, 7
	if text(t, one, "lineitem") != text(t, many, "lineitem") {
		t.Error("one worker and seven made different rows")
	}
}

func TestStreamStopsAtAWriteError(t *testing.T) {
	reader, writer := io.Pipe()
	reader.Close()
	if err := generator(t, MaxScale).Table("lineitem").Stream(writer, func(float64) {}); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v, want the writer's error", err)
	}
}
