package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"time"

	"ankerdb/index"
)

func init() { experiments["swizzling"] = swizzledLookups }

// swizzledLookups descends the same resident pages through pointers, and through a hash table of page numbers.
func swizzledLookups(quick bool) ([]*figure, error) {
	lookups, rounds := sized(quick, 5000, 300_000), sized(quick, 1, 5)
	f := &figure{
		name: "swizzling", title: "B+tree lookups", unit: "ns", varied: "entries", columns: []string{"hash-table page directory", "swizzled"},
		method: fmt.Sprintf("One thread looks up random keys of 8 bytes, with all pages in memory. The two take turns, and each figure is the median of %d.", rounds),
	}
	for _, entries := range sized(quick, []int{20_000}, []int{10_000, 100_000, 1_000_000, 10_000_000}) {
		tree, key := index.NewTree(nil), make([]byte, 8)
		for i := range uint64(entries) {
			tree.Insert(binary.BigEndian.AppendUint64(key[:0], i))
		}
		var drawn uint32
		missed := false
		timeRound := func(contains func([]byte) bool) time.Duration {
			return timed(func() {
				for range lookups {
					drawn++
					missed = !contains(binary.BigEndian.AppendUint64(key[:0], uint64(hashOfRow(drawn))*uint64(entries)>>32)) || missed
				}
			})
		}
		directory := index.NewPageDirectory(tree)
		var listed, swizzled []time.Duration
		for range rounds {
			listed = append(listed, timeRound(directory.Contains))
			swizzled = append(swizzled, timeRound(func(key []byte) bool {
				found, err := tree.Contains(key)
				return found && err == nil
			}))
		}
		if missed {
			return nil, errors.New("a lookup missed its entry")
		}
		f.add(strconv.Itoa(entries), nanosecondsEach(median(listed), lookups))
		f.add(strconv.Itoa(entries), nanosecondsEach(median(swizzled), lookups))
	}
	return []*figure{f}, nil
}
