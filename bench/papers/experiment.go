package main

import (
	"slices"
	"time"

	"ankerdb/bench/report"
)

// experiment repeats one of the papers' measurements. In quick mode it only shows that it works.
type experiment func(quick bool) ([]*figure, error)

// experiments is filled by the files that hold them, each in its init.
var experiments = map[string]experiment{}

// figure is a table of measurements in one unit, with a column for each contender.
type figure struct {
	name, title, unit string
	// method, unless empty, is sentences on how the figure was measured.
	method string
	// varied names what the rows' labels are.
	varied  string
	columns []string
	labels  []string
	rows    [][]float64
}

// add appends a value to the row with that label, which it starts if need be.
func (f *figure) add(label string, value float64) {
	row := slices.Index(f.labels, label)
	if row < 0 {
		row, f.labels, f.rows = len(f.labels), append(f.labels, label), append(f.rows, nil)
	}
	f.rows[row] = append(f.rows[row], value)
}

// logSpread is the ratio of a figure's extremes past which its chart takes a logarithmic scale.
const logSpread = 50

// addTo adds the figure to a result, as a table and as a bar chart.
func (f *figure) addTo(result *report.Result) {
	table := report.Table{Title: f.title + " (" + f.unit + ")", Columns: append([]string{f.varied}, f.columns...)}
	chart := report.Chart{Name: f.name, Title: f.title, X: report.Axis{Label: f.varied}, Y: report.Axis{Label: f.unit}, Categories: f.labels}
	for _, name := range f.columns {
		chart.Series = append(chart.Series, report.Series{Name: name})
	}
	for i, row := range f.rows {
		table.Add(f.labels[i], row...)
		for column, value := range row {
			chart.Series[column].Y = append(chart.Series[column].Y, value)
		}
	}
	all := slices.Concat(f.rows...)
	chart.Y.Log = slices.Min(all) > 0 && slices.Max(all) > logSpread*slices.Min(all)
	result.Tables, result.Charts = append(result.Tables, table), append(result.Charts, chart)
	if f.method != "" {
		result.Note("%s", f.method)
	}
}

func sized[T any](quick bool, small, full T) T {
	if quick {
		return small
	}
	return full
}

func timed(work func()) time.Duration {
	start := time.Now()
	work()
	return time.Since(start)
}

func median(times []time.Duration) time.Duration {
	return slices.Sorted(slices.Values(times))[len(times)/2]
}

func medianOf(runs int, work func()) time.Duration {
	times := make([]time.Duration, runs)
	for i := range times {
		times[i] = timed(work)
	}
	return median(times)
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1e3 }

func nanosecondsEach(d time.Duration, n int) float64 { return float64(d) / float64(n) }
