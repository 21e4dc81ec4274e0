package main

import "github.com/mmcloughlin/avo/operand"

// index tests 64 starts at a time on the first, middle and last byte of the needle, and compares the survivors in
// full. The needle is not empty, and starts is the number of offsets at which it would fit.
//
// Repetitive text can make every start survive. So the search gives up, at the block it has reached, once it has
// compared more bytes in vain than it has passed; Go's own search then takes over.
func (e emitter) index() {
	const allowance = 256
	e.function("index", "func(haystack []byte, needle string, starts int) (at int, found bool)")
	haystack, needle, size, starts := e.base("haystack"), e.base("needle"), e.length("needle"), e.param("starts")
	e.ANDQ(operand.I8(-blockRows), starts)
	middle, last := e.copyOf(size), e.copyOf(size)
	e.SHRQ(imm(1), middle)
	e.DECQ(last)
	var wanted []vector
	streams := []scalar{e.zero(), middle, last}
	for _, stream := range streams {
		wanted = append(wanted, e.apply(e.VPBROADCASTB, element(needle, stream, 1)))
		e.ADDQ(haystack, stream)
	}
	wasted, found := e.copyOf(operand.I32(-allowance)), e.zero()

	var at scalar
	e.forRows(starts, blockRows, func(row scalar) {
		at = row
		survivors := e.collect(1, func(i int) register {
			difference := e.xor(element(streams[0], row, 1).Offset(i), wanted[0])
			for s := 1; s < len(streams); s++ {
				difference = e.or(difference, e.xor(element(streams[s], row, 1).Offset(i), wanted[s]))
			}
			if e.avx512 {
				return e.test(e.VPTESTNMB, difference, difference)
			}
			return e.apply(e.VPCMPEQB, difference, e.xor(wanted[0], wanted[0]))
		})
		e.TESTQ(survivors, survivors)
		e.JZ(e.label("next"))
		e.forBits(survivors, func(candidate scalar) {
			e.ADDQ(row, candidate)
			e.ADDQ(streams[0], candidate)
			matched := e.zero()
			e.place("compare")
			e.CMPB(e.loadCell(element(needle, matched, 1), 1).As8L(), element(candidate, matched, 1))
			e.JNE(e.label("mismatch"))
			e.INCQ(matched)
			e.CMPQ(matched, size)
			e.JB(e.label("compare"))
			e.SUBQ(streams[0], candidate)
			e.MOVQ(candidate, row)
			e.INCQ(found)
			e.JMP(e.label("stop"))

			e.place("mismatch")
			e.ADDQ(matched, wasted)
			e.CMPQ(wasted, row)
			e.JGT(e.label("stop"))
		})
	})
	e.place("stop")
	e.finish(at, found.As8L())
}
