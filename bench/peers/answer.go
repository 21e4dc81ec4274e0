package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// answer is a query's rows as text.
type answer [][]string

// compare ignores the order of the rows, since engines may break ties differently.
func (a answer) compare(other answer) error {
	if len(a) != len(other) {
		return fmt.Errorf("%d rows against %d", len(a), len(other))
	}
	unmatched := other.without(a)
	for _, row := range a.without(other) {
		i := slices.IndexFunc(unmatched, func(candidate []string) bool { return slices.EqualFunc(row, candidate, sameValue) })
		if i < 0 {
			return fmt.Errorf("%q has no match; the next row is %q", row, unmatched[0])
		}
		unmatched[i] = unmatched[0]
		unmatched = unmatched[1:]
	}
	return nil
}

// without drops one row for each that is spelled exactly alike in other. That spares large answers the search for near matches.
func (a answer) without(other answer) answer {
	counts := map[string]int{}
	for _, row := range other {
		counts[strings.Join(row, "\x00")]++
	}
	return slices.DeleteFunc(slices.Clone(a), func(row []string) bool {
		key := strings.Join(row, "\x00")
		counts[key]--
		return counts[key] >= 0
	})
}

// sameValue allows for the padding of char(n), and for DuckDB dividing in floating point.
func sameValue(a, b string) bool {
	if strings.TrimRight(a, " ") == strings.TrimRight(b, " ") {
		return true
	}
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	return errA == nil && errB == nil && math.Abs(x-y) <= 1e-11*math.Abs(x)
}
