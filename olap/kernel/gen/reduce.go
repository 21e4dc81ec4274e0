package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
)

// chains is the number of independent accumulators, enough to hide the latency of combining.
const chains = 4

// A combiner folds value into accumulator.
type combiner func(value, accumulator vector)

func (e emitter) reducers() {
	e.sum()
	e.minMax()
	// AVX2 serves both levels for these.
	if !e.avx512 {
		e.sumCells()
		e.countMask()
	}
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

// sumCells has no branch on the mask, since the masks of small groups would defeat its prediction.
//
// Narrow cells are added without widening each: whole takes a 64-bit lane of them in a cheap but wrong way, which errs
// by a fixed multiple of the upper halves that upper collects.
func (e emitter) sumCells() {
	e.function("sumCells", "func(cells []byte, width int, mask []uint64) (done int, sum uint64)")
	e.forWidths(allWidths, func(e emitter, width int) {
		whole, upper, zero := e.accumulators(0), e.constant(0, 8), e.constant(0, 8)
		cells, mask, rows := e.base("cells"), e.base("mask"), e.wholeRows("cells", width, blockRows)
		live := e.liveCells(width, zero)
		sumBytes := func(v vector) vector {
			sums := e.vector()
			e.VPSADBW(zero, v, sums)
			return sums
		}
		e.forRows(rows, blockRows, func(row scalar) {
			if width < 8 {
				e.fetchAhead(cells, row, width)
			}
			for i := 0; i < blockRows; i += e.lanes(width) {
				values := live(element(cells, row, width).Offset(i*width), mem{Base: mask}, i)
				switch width {
				case 2:
					e.addTo(sumBytes(e.apply(e.VPSRLW, imm(8), values)), upper)
				case 4:
					e.addTo(e.apply(e.VPSRLQ, imm(32), values), upper)
				}
				if width <= 2 {
					values = sumBytes(values)
				}
				e.addTo(values, whole[i/e.lanes(width)%chains])
			}
			e.ADDQ(imm(8), mask)
		})
		sum := e.reduce(whole, e.addTo)
		if factor, halved := map[int]int64{2: 1<<8 - 1, 4: 1 - 1<<32}[width]; halved {
			correction := e.reduce([]vector{upper}, e.addTo)
			e.IMULQ(e.copyOf(operand.U64(factor)), correction)
			e.ADDQ(correction, sum)
		}
		e.finish(rows, sum)
	})
}

// liveCells returns a function that loads the vector at a row of a block, with zero for the rows outside the block's
// mask word.
func (e emitter) liveCells(width int, zero vector) func(cells, word mem, row int) vector {
	constant := func(name string, words ...uint64) vector { return e.load(mem{Base: e.table(name, words)}) }
	switch width {
	case 1:
		spread := constant("spreadBytes", 0, 0x0101010101010101, 0x0202020202020202, 0x0303030303030303)
		powers := e.constant(0x8040201008040201, 8)
		return func(cells, word mem, row int) vector {
			bits := e.apply(e.VPSHUFB, spread, e.apply(e.VPBROADCASTD, word.Offset(row/8)))
			return e.and(cells, e.apply(e.VPCMPEQB, powers, e.and(powers, bits)))
		}
	case 2:
		powers := constant("wordPowers", 0x0008000400020001, 0x0080004000200010, 0x0800040002000100, 0x8000400020001000)
		return func(cells, word mem, row int) vector {
			return e.and(cells, e.apply(e.VPCMPEQW, powers, e.and(powers, e.apply(e.VPBROADCASTW, word.Offset(row/8)))))
		}
	}
	// Wide lanes shift their row's bit into the sign. top holds the last rows of a lane's worth of bits that way.
	laneBits, broadcast, stagger, shift, blend := 64, e.VPBROADCASTQ, e.VPSLLVQ, e.VPSLLQ, e.VBLENDVPD
	var distances, top vector
	if width == 8 {
		distances = constant("quadDistances", 3, 2, 1, 0)
	} else {
		laneBits, broadcast, stagger, shift, blend = 32, e.VPBROADCASTD, e.VPSLLVD, e.VPSLLD, e.VBLENDVPS
		distances = constant("doubleDistances", 7|6<<32, 5|4<<32, 3|2<<32, 1)
	}
	return func(cells, word mem, row int) vector {
		if row%laneBits == 0 {
			top = e.apply(stagger, distances, e.apply(broadcast, word.Offset(row/8)))
		}
		values := e.vector()
		blend(e.apply(shift, imm(laneBits-e.lanes(width)-row%laneBits), top), cells, zero, values)
		return values
	}
}

// countMask spares each word the compiler's test for the instruction.
func (e emitter) countMask() {
	e.function("countMask", "func(mask []uint64) (done, count int)")
	mask, words, count := e.base("mask"), e.wholeRows("mask", 1, chains), e.zero()
	e.forRows(words, chains, func(w scalar) {
		sum := e.countBits(element(mask, w, 8))
		for i := 1; i < chains; i++ {
			e.ADDQ(e.countBits(element(mask, w, 8).Offset(8*i)), sum)
		}
		e.ADDQ(sum, count)
	})
	e.finish(words, count)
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
