package main

import (
	"slices"
	"time"
)

// experiment repeats one of the papers' measurements. In quick mode it only shows that it works.
type experiment func(quick bool) ([]*figure, error)

// experiments is filled by the files that hold them, each in its init.
var experiments = map[string]experiment{}

// figure is a table of measurements in one unit, with a column for each contender.
type figure struct {
	name, title, unit string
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
