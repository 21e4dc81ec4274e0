package kernel

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"testing"
)

const batchRows = 2048

// A workload is one call of a kernel on a full batch.
type workload struct {
	name string
	run  func()
}

var sink int64

func workloads() []workload {
	random := rand.New(rand.NewPCG(1, 2))
	var all []workload
	add := func(run func(), format string, args ...any) {
		all = append(all, workload{fmt.Sprintf(format, args...), run})
	}
	column := func(width int, value func(row int) int) []byte {
		var cells []byte
		for row := range batchRows {
			cells = binary.LittleEndian.AppendUint64(cells, uint64(value(row)))[:(row+1)*width]
		}
		return cells
	}
	// masks cycles through more masks than a branch predictor can learn.
	masks := func(percent int) func() []uint64 {
		const words, count = batchRows / 64, 512
		pool, mask, turn := make([]uint64, words*count), make([]uint64, words), 0
		for i := range 64 * len(pool) {
			pool[i/64] |= bit(random.IntN(100) < percent) << (i % 64)
		}
		return func() []uint64 {
			turn = (turn + 1) % count
			copy(mask, pool[turn*words:])
			return mask
		}
	}

	a, b, dst := make([]int64, batchRows), make([]int64, batchRows), make([]int64, batchRows)
	hashes, positions, scratch := make([]uint64, batchRows), make([]uint32, batchRows), make([]uint32, batchRows)
	for i := range a {
		a[i], b[i], positions[i] = random.Int64(), random.Int64(), random.Uint32N(batchRows)
	}
	bitmap := make([]uint64, 1<<12)
	for w := range bitmap {
		bitmap[w] = random.Uint64()
	}
	full := masks(100)
	for _, width := range widths {
		cells := column(width, func(int) int { return random.Int() })
		add(func() { KeepRange(full(), cells, width, 10, 100) }, "KeepRange/width=%d", width)
		add(func() { Decode(dst, cells, width, 7) }, "Decode/width=%d", width)
		add(func() { DecodeAt(dst, cells, width, 7, positions) }, "DecodeAt/width=%d", width)
		add(func() { sink = int64(SumCells(cells, width, full())) }, "SumCells/width=%d", width)
	}
	for _, percent := range []int{2, 15, 30, 100} {
		mask := masks(percent)
		for _, keys := range []struct{ width, words int }{{1, 4}, {2, 8}, {2, 160}, {4, 4096}, {8, 4096}} {
			cells := column(keys.width, func(int) int { return random.IntN(64 * keys.words) })
			add(func() { KeepMembers(mask(), cells, keys.width, 0, bitmap[:keys.words]) },
				"KeepMembers/width=%d,words=%d,live=%d", keys.width, keys.words, percent)
		}
		sorted := column(4, func(row int) int { return 5000 + row })
		add(func() { KeepMembers(mask(), sorted, 4, 0, bitmap) }, "KeepMembers/sorted,live=%d", percent)
		add(func() { DecodeMasked(dst, sorted, 4, 7, mask()) }, "DecodeMasked/live=%d", percent)
		add(func() { Positions(scratch, mask()) }, "Positions/live=%d", percent)
	}
	text, set := column(8, func(int) int { return random.Int()&0x0f0f0f0f0f0f0f0f | 0x6060606060606060 }), [256]byte{'a': 1}
	return append(all, []workload{
		{"KeepByteSet", func() { KeepByteSet(full(), text[:batchRows], &set) }},
		{"KeepCompare", func() { KeepCompare(full(), Less, a, b) }},
		{"KeepCompareConst", func() { KeepCompareConst(full(), Less, a, 1<<62) }},
		{"CountMask", func() { sink = int64(CountMask(full())) }},
		{"Gather", func() { Gather(dst, a, positions) }},
		{"Add", func() { Add(dst, a, b) }},
		{"Sub", func() { Sub(dst, a, b) }},
		{"Mul", func() { Mul(dst, a, b) }},
		{"MulAddConst", func() { MulAddConst(dst, a, 3, 7) }},
		{"MulAdd", func() { MulAdd(dst, a, 3, b) }},
		{"Sum", func() { sink = Sum(a) }},
		{"MinMax", func() { sink, _ = MinMax(a) }},
		{"Hash", func() { Hash(hashes, a) }},
		{"HashCombine", func() { HashCombine(hashes, a) }},
		{"Index", func() { sink = int64(Index(text, "comedian")) }},
	}...)
}

func BenchmarkKernels(b *testing.B) {
	defer Use(Active())
	for _, kernel := range workloads() {
		for _, level := range Supported() {
			Use(level)
			b.Run(kernel.name+"/"+level.String(), func(b *testing.B) {
				for b.Loop() {
					kernel.run()
				}
			})
		}
	}
}
