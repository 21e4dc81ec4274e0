package main

import (
	"encoding/binary"
	"errors"
	"strconv"
	"time"

	"ankerdb/vmem"
)

func init() { experiments["vector"] = vectorGrowth }

const firstVectorBytes = 2 << 20

// vectorGrowth follows RUMA: append 8-byte entries to a vector that doubles when it is full.
func vectorGrowth(quick bool) ([]*figure, error) {
	pool, err := vmem.NewPool()
	if err != nil {
		return nil, err
	}
	columns := []string{"rewiring", "mremap", "copy"}
	appending := &figure{name: "vector-append", title: "Appending to a vector, growth included", unit: "ns", varied: "final MiB", columns: columns}
	growing := &figure{name: "vector-growth", title: "Time in a vector's doublings", unit: "ms", varied: "final MiB", columns: columns}
	for _, mebibytes := range sized(quick, []int{8}, []int{16, 64, 256}) {
		for _, way := range []struct {
			backend vmem.Backend
			grow    growth
		}{{pool, growInPlace}, {vmem.Anonymous{}, growInPlace}, {vmem.Anonymous{}, growByCopy}} {
			total, doubling, err := fillVector(way.backend, way.grow, mebibytes<<20)
			if err != nil {
				return nil, errors.Join(err, pool.Close())
			}
			appending.add(strconv.Itoa(mebibytes), nanosecondsEach(total, mebibytes<<20/8))
			growing.add(strconv.Itoa(mebibytes), milliseconds(doubling))
		}
	}
	return []*figure{appending, growing}, pool.Close()
}

// growth returns a region of the new size, or the old one with an error.
type growth func(old vmem.Region, size int) (vmem.Region, error)

func growInPlace(old vmem.Region, size int) (vmem.Region, error) { return old, old.Grow(size) }

func growByCopy(old vmem.Region, size int) (vmem.Region, error) {
	larger, err := vmem.Anonymous{}.NewRegion(size)
	if err != nil {
		return old, err
	}
	vmem.Populate(larger.Bytes()[:len(old.Bytes())])
	copy(larger.Bytes(), old.Bytes())
	old.Release()
	return larger, nil
}

func fillVector(backend vmem.Backend, grow growth, size int) (total, doubling time.Duration, err error) {
	region, err := backend.NewRegion(firstVectorBytes)
	if err != nil {
		return 0, 0, err
	}
	start := time.Now()
	for used := 0; err == nil; {
		bytes := region.Bytes()
		vmem.Populate(bytes[used:])
		for ; used < len(bytes); used += 8 {
			binary.LittleEndian.PutUint64(bytes[used:], uint64(used))
		}
		if used >= size {
			break
		}
		doubling += timed(func() { region, err = grow(region, 2*used) })
	}
	total = time.Since(start)
	region.Release()
	return total, doubling, err
}
