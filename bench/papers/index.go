package main

import (
	"errors"
	"fmt"
	"strconv"
	"time"

	"ankerdb/index"
)

func init() { experiments["index"] = indexLookups }

// hashOfRow is a bijection that looks random, so every row has a hash of its own.
func hashOfRow(row uint32) uint32 {
	row = (row ^ row>>16) * 0x7feb352d
	row = (row ^ row>>15) * 0x846ca68b
	return row ^ row>>16
}

// indexLookups follows Shortcut-EH's Figure 7: fill an index, then look up random keys that are in it.
func indexLookups(quick bool) (figures []*figure, err error) {
	lookups := sized(quick, 20_000, 1_000_000)
	for _, way := range []struct {
		name, title string
		bulk        bool
	}{{"bulk", "a bulk build", true}, {"incremental", "single inserts", false}} {
		columns := []string{"Go map", "directory", "shortcut"}
		finding := &figure{name: "index-lookup-" + way.name, title: "Index lookups after " + way.title, unit: "ns", varied: "rows", columns: columns}
		filling := &figure{name: "index-fill-" + way.name, title: "Filling an index by " + way.title, unit: "ns a row", varied: "rows", columns: columns}
		figures = append(figures, finding, filling)
		for _, rows := range sized(quick, []int{100_000}, []int{200_000, 1_000_000, 6_000_000}) {
			fillMap, findMap, mapErr := measureMap(rows, lookups, way.bulk)
			plain, plainErr := measureIndex(index.Directory, rows, lookups, way.bulk)
			shortcut, shortcutErr := measureIndex(index.Shortcut, rows, lookups, way.bulk)
			if err := errors.Join(mapErr, plainErr, shortcutErr); err != nil {
				return nil, err
			}
			label := strconv.Itoa(rows)
			if !shortcut.inSync {
				label += " (no shortcut mapped)"
			}
			for _, cost := range []indexCost{{fill: fillMap, find: findMap}, plain, shortcut} {
				filling.add(label, nanosecondsEach(cost.fill, rows))
				finding.add(label, nanosecondsEach(cost.find, lookups))
			}
		}
	}
	return figures, nil
}

type indexCost struct {
	fill, find time.Duration
	inSync     bool
}

func measureMap(rows, lookups int, presized bool) (fill, find time.Duration, err error) {
	m := map[uint32]uint32{}
	fill = timed(func() {
		if presized {
			m = make(map[uint32]uint32, rows)
		}
		for row := range uint32(rows) {
			m[hashOfRow(row)] = row
		}
	})
	find, err = timeLookups(rows, lookups, func(hash uint32) uint32 { return m[hash] })
	return fill, find, err
}

func measureIndex(mode index.Mode, rows, lookups int, bulk bool) (cost indexCost, err error) {
	h := index.NewHash(mode, nil)
	if bulk {
		entries := make([]index.Entry, rows)
		for row := range uint32(rows) {
			entries[row] = index.NewEntry(hashOfRow(row), row)
		}
		cost.fill = timed(func() { h = index.Build(entries, mode, nil) })
	} else {
		cost.fill = timed(func() {
			for row := range uint32(rows) {
				h.Insert(hashOfRow(row), row)
			}
		})
	}
	defer h.Clear()
	cost.inSync = h.AwaitShortcut()
	found := make([]uint32, 1)
	cost.find, err = timeLookups(rows, lookups, func(hash uint32) uint32 {
		h.Candidates(found[:0], hash)
		return found[0]
	})
	return cost, err
}

func timeLookups(rows, lookups int, find func(hash uint32) uint32) (time.Duration, error) {
	var drawn uint32
	wrong := 0
	elapsed := medianOf(3, func() {
		for range lookups {
			drawn++
			if row := uint32(uint64(hashOfRow(drawn)) * uint64(rows) >> 32); find(hashOfRow(row)) != row {
				wrong++
			}
		}
	})
	if wrong > 0 {
		return 0, fmt.Errorf("%d lookups gave the wrong row", wrong)
	}
	return elapsed, nil
}
