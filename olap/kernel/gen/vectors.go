package main

import "github.com/mmcloughlin/avo/operand"

// lanes returns how many values of the given width fit in a vector.
func (e emitter) lanes(width int) int {
	if e.avx512 {
		return 64 / width
	}
	return 32 / width
}

func (e emitter) vector() vector {
	if e.avx512 {
		return e.ZMM()
	}
	return e.YMM()
}

// apply emits an instruction whose destination is a new vector.
func (e emitter) apply(instruction func(...op), sources ...op) vector {
	v := e.vector()
	instruction(append(sources, v)...)
	return v
}

// test emits an AVX-512 instruction whose destination is a new mask register.
func (e emitter) test(instruction func(...op), sources ...op) register {
	k := e.K()
	instruction(append(sources, k)...)
	return k
}

// either picks between the two spellings of an instruction.
func (e emitter) either(avx2 func(_, _, _ op), avx512 func(...op)) func(...op) {
	if e.avx512 {
		return avx512
	}
	return func(ops ...op) { avx2(ops[0], ops[1], ops[2]) }
}

func (e emitter) and(a, b op) vector { return e.apply(e.either(e.VPAND, e.VPANDQ), a, b) }
func (e emitter) or(a, b op) vector  { return e.apply(e.either(e.VPOR, e.VPORQ), a, b) }
func (e emitter) xor(a, b op) vector { return e.apply(e.either(e.VPXOR, e.VPXORQ), a, b) }

func (e emitter) move(from, to op) {
	if e.avx512 {
		e.VMOVDQU64(from, to)
	} else {
		e.VMOVDQU(from, to)
	}
}

func (e emitter) load(from op) vector {
	v := e.vector()
	e.move(from, v)
	return v
}

// widen loads one vector of 64-bit lanes from cells.
func (e emitter) widen(from mem, width int) vector {
	if width == 8 {
		return e.load(from)
	}
	return e.apply(map[int]func(...op){1: e.VPMOVZXBQ, 2: e.VPMOVZXWQ, 4: e.VPMOVZXDQ}[width], from)
}

// broadcast repeats the low width bytes of value in every lane.
func (e emitter) broadcast(value scalar, width int) vector {
	low := e.XMM()
	e.VMOVQ(value, low)
	return e.apply(map[int]func(...op){1: e.VPBROADCASTB, 2: e.VPBROADCASTW, 4: e.VPBROADCASTD, 8: e.VPBROADCASTQ}[width], low)
}

func (e emitter) constant(value uint64, width int) vector {
	return e.broadcast(e.copyOf(operand.U64(value)), width)
}

// multiply returns the low 64 bits of each product. AVX2 builds them from three products of 32-bit halves.
func (e emitter) multiply(a, b vector) vector {
	if e.avx512 {
		return e.apply(e.VPMULLQ, a, b)
	}
	highLow := e.apply(e.VPMULUDQ, e.apply(e.VPSRLQ, imm(32), a), b)
	lowHigh := e.apply(e.VPMULUDQ, e.apply(e.VPSRLQ, imm(32), b), a)
	cross := e.apply(e.VPSLLQ, imm(32), e.apply(e.VPADDQ, highLow, lowHigh))
	return e.apply(e.VPADDQ, cross, e.apply(e.VPMULUDQ, a, b))
}

// collect gathers the verdicts on a block into a mask word. verdict judges the vector of rows that starts at the given
// row of the block. It answers with a mask register under AVX-512, and under AVX2 with the sign of each lane, which
// at width 8 must fill the lane.
func (e emitter) collect(width int, verdict func(row int) register) scalar {
	var merge func(row, rows int) register
	merge = func(row, rows int) register {
		if rows == e.lanes(width) {
			return verdict(row)
		}
		low, high := merge(row, rows/2), merge(row+rows/2, rows/2)
		if e.avx512 {
			k := e.K()
			map[int]func(_, _, _ op){16: e.KUNPCKBW, 32: e.KUNPCKWD, 64: e.KUNPCKDQ}[rows](low, high, k)
			return k
		}
		pack := e.VPACKSSDW
		if rows == 32 {
			pack = e.VPACKSSWB
		}
		return e.apply(e.VPERMQ, imm(inLaneOrder), e.apply(pack, high, low))
	}
	word := e.GP64()
	if e.avx512 {
		e.KMOVQ(merge(0, blockRows), word)
		return word
	}
	upper := e.GP64()
	e.VPMOVMSKB(merge(0, 32), word.As32())
	e.VPMOVMSKB(merge(32, 32), upper.As32())
	e.SHLQ(imm(32), upper)
	e.ORQ(upper, word)
	return word
}

// inLaneOrder is the VPERMQ order 0, 2, 1, 3. It undoes the interleaving of instructions that pack each 128-bit half apart.
const inLaneOrder = 0b11_01_10_00
