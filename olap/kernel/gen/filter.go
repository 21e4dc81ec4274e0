package main

// Predicates of the VPCMP family.
const (
	equal     imm = 0
	lessEqual imm = 2
	greater   imm = 6
)

func (e emitter) filters() {
	e.keepRange()
	e.keepCompare()
	e.keepByteBits()
	if !e.avx512 {
		e.packByteSet()
	}
}

// keepRange tests high-cell <= span, unsigned. AVX2 compares only signed values, so it flips both sign bits.
func (e emitter) keepRange() {
	e.function("keepRange", "func(mask []uint64, cells []byte, width int, high, span uint64) int")
	e.forWidths(allWidths, func(e emitter, width int) {
		subtract := map[int]func(...op){1: e.VPSUBB, 2: e.VPSUBW, 4: e.VPSUBD, 8: e.VPSUBQ}[width]
		unsigned := map[int]func(...op){1: e.VPCMPUB, 2: e.VPCMPUW, 4: e.VPCMPUD, 8: e.VPCMPUQ}[width]
		exceeds := map[int]func(...op){1: e.VPCMPGTB, 2: e.VPCMPGTW, 4: e.VPCMPGTD, 8: e.VPCMPGTQ}[width]
		high, span := e.broadcast(e.param("high"), width), e.broadcast(e.param("span"), width)
		if !e.avx512 {
			sign := e.constant(1<<(8*width-1), width)
			high, span = e.xor(sign, high), e.xor(sign, span)
		}
		cells, rows := e.base("cells"), e.wholeRows("cells", width, blockRows)
		e.forBlocks(rows, func(row, word scalar, slot mem) {
			e.fetchAhead(cells, row, width)
			keep := e.collect(width, func(i int) register {
				distance := e.apply(subtract, element(cells, row, width).Offset(i*width), high)
				if e.avx512 {
					return e.test(unsigned, lessEqual, span, distance)
				}
				return e.apply(exceeds, span, distance)
			})
			if !e.avx512 {
				e.NOTQ(keep)
			}
			e.keep(keep, word, slot)
		})
		e.finish(rows)
	})
}

// keep stores the rows of word that verdicts keeps.
func (e emitter) keep(verdicts, word scalar, slot mem) {
	e.ANDQ(verdicts, word)
	e.MOVQ(word, slot)
}

func (e emitter) keepCompare() {
	for _, form := range []struct {
		name      string
		predicate imm
		avx2      func(...op)
	}{{"keepEqual", equal, e.VPCMPEQQ}, {"keepGreater", greater, e.VPCMPGTQ}} {
		e.function(form.name, "func(mask []uint64, a, b []int64, invert uint64) int")
		a, b, invert, rows := e.base("a"), e.base("b"), e.param("invert"), e.wholeRows("a", 1, blockRows)
		e.forBlocks(rows, func(row, word scalar, slot mem) {
			keep := e.collect(8, func(i int) register {
				left, right := e.load(element(a, row, 8).Offset(8*i)), element(b, row, 8).Offset(8*i)
				if e.avx512 {
					return e.test(e.VPCMPQ, form.predicate, right, left)
				}
				return e.apply(form.avx2, right, left)
			})
			e.XORQ(invert, keep)
			e.keep(keep, word, slot)
		})
		e.finish(rows)
	}
}

// keepByteBits looks cells up in a set of 256 bits held in registers: cell/8 picks a byte and cell%8 a bit of it.
func (e emitter) keepByteBits() {
	e.function("keepByteBits", "func(mask []uint64, cells []byte, set *[4]uint64) int")
	set, powers := mem{Base: e.param("set")}, e.constant(0x8040201008040201, 8)
	var verdict func(cells vector) register
	if e.avx512 {
		// The set is there twice, so the bit that the 16-bit shift drags in from the next cell does not matter.
		table := e.apply(e.VBROADCASTI64X4, set)
		verdict = func(cells vector) register {
			bytes := e.apply(e.VPERMB, table, e.apply(e.VPSRLW, imm(3), cells))
			return e.test(e.VPTESTMB, bytes, e.apply(e.VPERMB, powers, cells))
		}
	} else {
		lower, upper, nibble := e.YMM(), e.YMM(), e.constant(0x0f, 1)
		e.VBROADCASTI128(set, lower)
		e.VBROADCASTI128(set.Offset(16), upper)
		verdict = func(cells vector) register {
			index, bytes := e.and(nibble, e.apply(e.VPSRLW, imm(3), cells)), e.YMM()
			e.VPBLENDVB(cells, e.apply(e.VPSHUFB, index, upper), e.apply(e.VPSHUFB, index, lower), bytes)
			power := e.apply(e.VPSHUFB, e.and(nibble, cells), powers)
			return e.apply(e.VPCMPEQB, power, e.and(power, bytes))
		}
	}
	cells, rows := e.base("cells"), e.wholeRows("cells", 1, blockRows)
	e.forBlocks(rows, func(row, word scalar, slot mem) {
		e.fetchAhead(cells, row, 1)
		e.keep(e.collect(1, func(i int) register { return verdict(e.load(element(cells, row, 1).Offset(i))) }), word, slot)
	})
	e.finish(rows)
}

// packByteSet turns a byte for each member into a bit for each.
func (e emitter) packByteSet() {
	e.function("packByteSet", "func(dst *[4]uint64, set *[256]byte)")
	dst, set, zero := e.param("dst"), e.param("set"), e.constant(0, 8)
	for w := range 4 {
		word := e.collect(1, func(i int) register {
			return e.apply(e.VPCMPEQB, mem{Base: set, Disp: 64*w + i}, zero)
		})
		e.NOTQ(word)
		e.MOVQ(word, mem{Base: dst, Disp: 8 * w})
	}
	e.finish()
}
