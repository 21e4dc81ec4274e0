package main

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func TestAnswersCompare(t *testing.T) {
	ours := answer{{"a  ", "0.33333333333333333333"}, {"b", "2.50"}}
	if err := ours.compare(answer{{"b", "2.5"}, {"a", "0.3333333333333333"}}); err != nil {
		t.Error(err)
	}
	for _, other := range []answer{ours[:1], {ours[0], ours[0]}, {ours[0], {"b", "2.51"}}} {
		if ours.compare(other) == nil {
			t.Errorf("%q passes", other)
		}
	}
}

func TestOverlap(t *testing.T) {
	between := func(start, end int64) span { return span{time.Unix(start, 0), time.Unix(end, 0)} }
	checkpoints := []span{between(10, 20), between(30, 40)}
	for s, want := range map[span]bool{between(1, 9): false, between(9, 11): true, between(21, 29): false, between(25, 45): true, between(41, 42): false} {
		if s.overlapsAny(checkpoints) != want {
			t.Errorf("%v: want %t", s, want)
		}
	}
}

func TestSettings(t *testing.T) {
	s, err := parseSettings(strings.Fields("mixed --sf 3,1,3 copy"))
	if err != nil || len(s.chosen) != 2 || s.chosen[0].name != "copy" || len(s.scales) != 2 || s.scales[0] != 1 {
		t.Errorf("got %+v, %v", s, err)
	}
	for _, line := range []string{"nosuch", "--sf 1,", "--sf NaN", "--seconds 0", "--runs 0", "--warehouses 0", "--only ankerd", "--only duckdb ch"} {
		if _, err := parseSettings(strings.Fields(line)); err == nil {
			t.Errorf("%s is accepted", line)
		}
	}
}

func TestEachQueryCountsWithItsMedianPass(t *testing.T) {
	run := scaleRun{passes: []queryRun{{medians: []float64{1, 50}}, {medians: []float64{9, 30}}, {medians: []float64{2, 10}}}}
	if got := run.overall().medians; !slices.Equal(got, []float64{2, 30}) {
		t.Errorf("got %v", got)
	}
}
