package main

import "math"

// chains is the number of independent accumulators, enough to hide the latency of combining.
const chains = 4

// A combiner folds value into accumulator.
type combiner func(value, accumulator vector)

func (e emitter) reducers() {
	e.sum()
	e.sumMasked()
	e.minMax()
}

func (e emitter) accumulators(start uint64) []vector {
	all := []vector{e.constant(start, 8)}
	for len(all) < chains {
		all = append(all, e.load(all[0]))
	}
	return all
}

// reduce combines every lane of the accumulators into one value.
func (e emitter) reduce(accumulators []vector, combine combiner) scalar {
	const swapPairs, swapNeighbours = 0b01_00_11_10, 0b10_11_00_01
	total := accumulators[0]
	for _, other := range accumulators[1:] {
		combine(other, total)
	}
	if e.avx512 {
		combine(e.apply(e.VALIGNQ, imm(4), total, total), total)
	}
	combine(e.apply(e.VPERMQ, imm(swapPairs), total), total)
	combine(e.apply(e.VPERMQ, imm(swapNeighbours), total), total)
	result := e.GP64()
	e.VMOVQ(total.AsX(), result)
	return result
}

func (e emitter) addTo(value, sum vector) { e.VPADDQ(value, sum, sum) }

// forChains emits a loop that hands each vector of the parameter "a" to one of the chains, and returns the rows taken.
func (e emitter) forChains(body func(values vector, chain int)) scalar {
	step := chains * e.lanes(8)
	a, rows := e.base("a"), e.wholeRows("a", 1, step)
	e.forRows(rows, step, func(row scalar) {
		for chain := range chains {
			body(e.load(element(a, row, 8).Offset(chain*e.lanes(1))), chain)
		}
	})
	return rows
}

func (e emitter) sum() {
	e.function("sum", "func(a []int64) (done int, sum int64)")
	sums := e.accumulators(0)
	rows := e.forChains(func(values vector, chain int) { e.addTo(values, sums[chain]) })
	e.finish(rows, e.reduce(sums, e.addTo))
}

func (e emitter) sumMasked() {
	e.function("sumMasked", "func(a []int64, mask []uint64) (done int, sum int64)")
	sums, a, rows := e.accumulators(0), e.base("a"), e.wholeRows("a", 1, blockRows)
	var zero, shifts vector
	if !e.avx512 {
		zero, shifts = e.constant(0, 8), e.load(mem{Base: e.table("signShifts", []uint64{3, 2, 1, 0})})
	}
	e.forBlocks(rows, func(row, _ scalar, slot mem) {
		if e.avx512 {
			for i := range blockRows / 8 {
				k, sum := e.K(), sums[i%chains]
				e.KMOVB(slot.Offset(i), k)
				e.VPADDQ(element(a, row, 8).Offset(64*i), sum, k, sum)
			}
			return
		}
		// The sign bits of top are the last four bits of the word; shifting it left walks the block backwards.
		top := e.apply(e.VPSLLVQ, shifts, e.apply(e.VPBROADCASTQ, slot))
		for i := range blockRows / 4 {
			live := e.YMM()
			e.VBLENDVPD(e.apply(e.VPSLLQ, imm(4*i), top), element(a, row, 8).Offset(8*blockRows-32*(i+1)), zero, live)
			e.addTo(live, sums[i%chains])
		}
	})
	e.finish(rows, e.reduce(sums, e.addTo))
}

func (e emitter) minMax() {
	lower := func(value, low vector) { e.VPBLENDVB(e.apply(e.VPCMPGTQ, value, low), value, low, low) }
	raise := func(value, high vector) { e.VPBLENDVB(e.apply(e.VPCMPGTQ, high, value), value, high, high) }
	if e.avx512 {
		lower = func(value, low vector) { e.VPMINSQ(value, low, low) }
		raise = func(value, high vector) { e.VPMAXSQ(value, high, high) }
	}
	e.function("minMax", "func(a []int64) (done int, low, high int64)")
	lows, highs := e.accumulators(math.MaxInt64), e.accumulators(1<<63)
	rows := e.forChains(func(values vector, chain int) {
		lower(values, lows[chain])
		raise(values, highs[chain])
	})
	e.finish(rows, e.reduce(lows, lower), e.reduce(highs, raise))
}
