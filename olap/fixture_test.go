package olap_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"ankerdb/catalog"
	"ankerdb/column"
	"ankerdb/olap"
	"ankerdb/olap/kernel"
	"ankerdb/olap/partition"
	"ankerdb/sql/bind"
	"ankerdb/sql/builtin"
	"ankerdb/sql/optimize"
	"ankerdb/sql/parse"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

var env = &builtin.Env{Zone: time.UTC}

// A generator gives the text of a column's value for a row.
type generator func(r *rand.Rand, row int) string

func oneOf(texts ...string) generator {
	return func(r *rand.Rand, _ int) string { return texts[r.IntN(len(texts))] }
}

func between(low, high int64) generator {
	return func(r *rand.Rand, _ int) string { return fmt.Sprint(low + r.Int64N(high-low+1)) }
}

func numeric(precision int32, scale int16) types.Type {
	return types.Type{ID: types.Numeric, Modified: true, Size: precision, Scale: scale}
}

// Every table has these columns. Those with a share of NULLs are also all NULL in one chunk of a large table.
var schema = []struct {
	name     string
	typ      types.Type
	nulls    float64
	generate generator
}{
	{"id", types.Of(types.Int4), 0, func(_ *rand.Rand, row int) string { return fmt.Sprint(row) }},
	{"run", types.Of(types.Int8), 0, func(_ *rand.Rand, row int) string { return fmt.Sprint(row / 7 * 1000) }},
	{"tiny", types.Of(types.Int2), 0, between(0, 3)},
	{"k", types.Of(types.Int4), 0.1, between(-20, 120)},
	{"far", types.Of(types.Int8), 0.05, func(r *rand.Rand, _ int) string { return fmt.Sprint((r.Int64N(90) - 45) * 100_000_000_007) }},
	{"huge", types.Of(types.Int8), 0.05, oneOf("9223372036854775807", "-9223372036854775808", "4611686018427387904", "0", "1", "-1")},
	{"price", numeric(12, 2), 0, func(r *rand.Rand, _ int) string { return fmt.Sprintf("%d.%02d", r.IntN(90)-5, r.IntN(4)*25) }},
	{"rate", numeric(5, 3), 0.1, func(r *rand.Rand, _ int) string { return fmt.Sprintf("%d.%03d", r.IntN(3), r.IntN(8)*125) }},
	{"free", types.Of(types.Numeric), 0.1, oneOf("1", "1.0", "1.00000000000000000000", "2.50", "0", "-3.125", "1e30", "NaN", "72057594037927936.5")},
	{"f", types.Of(types.Float8), 0.1, oneOf("0", "-0", "1.5", "-2.25", "1024", "3")},
	{"odd", types.Of(types.Float8), 0.1, oneOf("NaN", "Infinity", "-Infinity", "1e308", "1e-308", "0", "2")},
	{"day", types.Of(types.Date), 0.05, func(r *rand.Rand, _ int) string {
		return fmt.Sprintf("%d-%02d-%02d", 1995+r.IntN(8), 1+r.IntN(12), 1+r.IntN(28))
	}},
	{"at", types.Of(types.Timestamp), 0.05, oneOf("1999-12-31 23:59:59", "2000-01-01", "1996-02-29 12:00", "2001-07-04 01:02:03")},
	{"span", types.Of(types.Interval), 0.1, oneOf("1 day", "24 hours", "1 mon", "30 days", "5 min")},
	{"flag", types.Of(types.Bool), 0.2, oneOf("t", "f")},
	{"mode", types.Type{ID: types.Char, Modified: true, Size: 6}, 0.1, oneOf("AIR", "RAIL", "SHIP", "", "AIR X")},
	{"word", types.Of(types.Varchar), 0.1, oneOf("AIR", "AIR ", "12", "7", "é€x", "", "apple", "applesauce and more")},
	{"name", types.Of(types.Text), 0.02, func(r *rand.Rand, _ int) string { return fmt.Sprintf("customer#%05d", r.IntN(900)) }},
	{"note", types.Of(types.Text), 0.05, func(r *rand.Rand, _ int) string {
		words := make([]string, 1+r.IntN(24))
		for i := range words {
			if words[i] = oneOf("quiet", "red", "fox", "été")(r, 0); r.IntN(60) == 0 {
				words[i] = oneOf("special", "requests")(r, 0)
			}
		}
		return strings.Join(words, " ")
	}},
}

// table is stored in chunks, each with encodings and dictionaries of its own, and read in two morsels a chunk.
type table struct {
	// rows holds the visible rows.
	rows   [][]types.Value
	chunks []chunk
}

type chunk struct {
	columns []*column.Column
	visible []byte
}

func (t *table) Rows() float64 { return float64(len(t.rows)) }

func (t *table) Statistics(int) *catalog.Statistics {
	return &catalog.Statistics{Distinct: 100, Min: 1}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newTable(seed uint64, chunkRows ...int) *table {
	r, t, id := rand.New(rand.NewPCG(seed, 1)), &table{}, 0
	for n, rows := range chunkRows {
		var c chunk
		for _, def := range schema {
			c.columns = append(c.columns, column.New(def.typ, nil))
		}
		for range rows {
			row := make([]types.Value, len(schema))
			for i, def := range schema {
				if row[i] = types.Null; n == 1 || r.Float64() >= def.nulls && (n != 3 || def.nulls == 0) {
					row[i] = must(types.Parse(def.typ, def.generate(r, id), time.UTC))
				}
			}
			visible := byte(1)
			if n == 0 && r.IntN(9) == 0 {
				visible, row[2] = 0, types.NewWord(-1) // only hidden rows have a negative tiny
			} else {
				t.rows = append(t.rows, row)
			}
			for i, stored := range c.columns {
				must(0, stored.Reserve(1))
				stored.Append(row[i])
			}
			c.visible = append(c.visible, visible)
			id++
		}
		t.chunks = append(t.chunks, c)
	}
	return t
}

type source struct {
	*table
	ordinals []int
}

func (s source) Morsels() int { return 2 * len(s.chunks) }

func (s source) Read(morsel int, into *column.Morsel) {
	c := s.chunks[morsel/2]
	from, to := 0, len(c.visible)*5/6
	if morsel%2 == 1 {
		from, to = to, len(c.visible)
	}
	into.Rows, into.Columns, into.Visible = to-from, into.Columns[:0], nil
	for _, ordinal := range s.ordinals {
		c.columns[ordinal].View(0, func(whole *column.Segment) {
			part := *whole // nothing evicts these columns, so the cells outlive the call
			part.Cells = part.Cells[from*part.Width : to*part.Width]
			into.Columns = append(into.Columns, part)
		})
	}
	if slices.Contains(c.visible, 0) {
		into.Visible = c.visible[from:to]
	}
}

var database = func() *catalog.Catalog {
	c := catalog.Empty()
	for name, t := range map[string]*table{
		"big": newTable(1, 2999, 2601, 333, 70), "mid": newTable(2, 301, 190, 65, 9), "small": newTable(3, 45, 22), "empty": newTable(4),
	} {
		relation := &catalog.Relation{ID: catalog.FirstID + uint32(len(t.rows)), Schema: catalog.PublicSchema, Name: name, Data: t}
		for _, def := range schema {
			relation.Columns = append(relation.Columns, catalog.Column{Name: def.name, Type: def.typ})
		}
		c = c.With(catalog.Changes{relation.ID: relation})
	}
	return c
}()

func prepare(t *testing.T, sql string) *plan.Query {
	t.Helper()
	statements, err := parse.Parse(sql)
	if err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	q, err := bind.Statement(statements[0], database, nil, nil)
	if err == nil {
		err = optimize.Query(q, env)
	}
	if err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	return q
}

func execution(workers int) *olap.Execution {
	return &olap.Execution{Env: env, Workers: workers, Open: func(scan *plan.Scan, _ []types.Value) (column.Source, error) {
		return source{scan.Table.Data.(*table), scan.Ordinals}, nil
	}}
}

// executions lists the ways to run a query. At one level, they include each method of partitioning on small inputs.
// At the best level, they include a share of memory so small that operators spill.
func executions(level kernel.Level, r *rand.Rand) []*olap.Execution {
	list := []*olap.Execution{execution(1), execution(3)}
	for method := 0; method < len(partition.Names) && level == kernel.Portable; method++ {
		x := execution(2 + r.IntN(3))
		x.Partitioning, x.LargeRows = partition.Method(method), 16<<r.IntN(3)
		list = append(list, x)
	}
	if level == slices.Max(kernel.Supported()) {
		list = append(list, spilling(2+r.IntN(2), 1<<r.IntN(18)))
		if !testing.Short() {
			list = append(list, spilling(1, 1<<r.IntN(18)))
		}
	}
	return list
}

func render(q *plan.Query, row []types.Value) string {
	var line []byte
	for i, v := range row {
		if i > 0 {
			line = append(line, '|')
		}
		if v.Null {
			line = append(line, "NULL"...)
		} else {
			line = types.AppendText(line, q.Fields[i].Type, v, time.UTC)
		}
	}
	return string(line)
}

func execute(q *plan.Query, x *olap.Execution) (lines []string, err error) {
	err = olap.Run(q, x, func(row []types.Value) error {
		lines = append(lines, render(q, row))
		return nil
	})
	return lines, err
}

// rigour is how much of the reference's outcome the executor must repeat.
type rigour int

const (
	sameRows   rigour = iota
	sameOrder         // also their order
	sameErrors        // also a failure, which otherwise may be avoided by computing less
)

// agree checks a query against the reference at every SIMD level, with several numbers of workers, and with
// each join built on either side. It returns false if the reference raised an error.
func agree(t *testing.T, sql string, q *plan.Query, demanded rigour) bool {
	t.Helper()
	want, wantErr := referenceLines(q)
	ordered := demanded >= sameOrder
	if !ordered {
		slices.Sort(want)
	}
	defer kernel.Use(kernel.Active())
	r := rand.New(rand.NewPCG(uint64(len(sql)), 2))
	for _, level := range kernel.Supported() {
		kernel.Use(level)
		for _, x := range executions(level, r) {
			workers := x.Workers
			got, err := execute(q, x)
			if checkClosed(t, sql, x); !ordered {
				slices.Sort(got)
			}
			switch {
			case err != nil && (wantErr == nil || sqlstate.Is(err, sqlstate.InternalError)):
				t.Fatalf("%s\n%v, %d workers: %v\n%s", sql, level, workers, err, sqlstate.From(err).Detail)
			case err == nil && wantErr != nil && demanded == sameErrors:
				t.Fatalf("%s\n%v, %d workers: missed the error %v", sql, level, workers, wantErr)
			case wantErr == nil && !slices.Equal(got, want):
				t.Fatalf("%s\n%v, %d workers: %s", sql, level, workers, difference(got, want))
			}
			swapSides(q, func() bool { return workers == 1 || r.IntN(2) == 0 })
		}
	}
	return wantErr == nil
}

// swapSides makes the chosen joins build on their other side.
func swapSides(q *plan.Query, chosen func() bool) {
	plan.Walk(q.Root, func(n plan.Node) {
		if join, ok := n.(*plan.Join); ok && join.Kind != plan.Mark && chosen() {
			join.BuildLeft = !join.BuildLeft
		}
	})
}

func difference(got, want []string) string {
	at := 0
	for at < min(len(got), len(want)) && got[at] == want[at] {
		at++
	}
	return fmt.Sprintf("got %d rows, want %d; from row %d got %q, want %q",
		len(got), len(want), at, got[at:min(at+3, len(got))], want[at:min(at+3, len(want))])
}

// agreeAll checks queries, one a line, that must all succeed.
func agreeAll(t *testing.T, demanded rigour, queries string) {
	t.Helper()
	for sql := range strings.Lines(strings.TrimSpace(queries)) {
		if !agree(t, sql, prepare(t, sql), demanded) {
			_, err := referenceLines(prepare(t, sql))
			t.Errorf("%s: the reference failed: %v", sql, err)
		}
	}
}
