package main

import "github.com/mmcloughlin/avo/operand"

// sparseMembers is the number of live rows in a block below which visiting them one by one is cheapest.
const sparseMembers = 16

// members emits the join filter. Its caller drops the rows outside the bitmap, which has between 1,024 and 2^32
// bits, so bit numbers fit 32-bit lanes. Those of the rows outside are clamped to the last bit and get any verdict.
//
// Each block takes the cheapest of three ways: through a window of the bitmap held in registers, which serves small
// bitmaps and sorted keys; row by row, when few are live; or by fetching a piece of the bitmap for every row.
func (e emitter) members() {
	e.function("keepMembers", "func(mask []uint64, cells []byte, width int, offset uint64, bitmap []uint64, lastBit uint64) int")
	scratch := e.AllocLocal(4 * blockRows)
	e.forWidths([]int{2, 4, 8}, func(e emitter, width int) {
		p := probe{emitter: e, width: width, cells: e.base("cells"), bitmap: e.base("bitmap")}
		p.offset, p.lastBit = e.param("offset"), e.param("lastBit")
		p.offsets, p.lastBits = e.broadcast(p.offset, 4), e.broadcast(p.lastBit, 4)
		p.bitMask = e.constant(map[bool]uint64{false: 31, true: 1}[e.avx512], 4)
		e.forBlocks(e.wholeRows("cells", width, blockRows), func(row, word scalar, slot mem) {
			e.fetchAhead(p.cells, row, width)
			p.block = element(p.cells, row, width)
			e.keep(p.throughWindow(e.label("scattered")), word, slot)
			e.JMP(e.label("next"))

			e.place("scattered")
			e.CMPQ(e.countBits(word), imm(sparseMembers))
			e.JAE(e.label("dense"))
			e.MOVQ(p.rowByRow(row, word), slot)
			e.JMP(e.label("next"))

			e.place("dense")
			e.keep(p.everyRow(scratch), word, slot)
		})
		e.finish(e.wholeRows("cells", width, blockRows))
	})
}

// A probe holds the registers of the join filter for one width.
type probe struct {
	emitter
	width             int
	block             mem // the first cell of the current block
	cells, bitmap     scalar
	offset, lastBit   scalar
	offsets, lastBits vector
	bitMask           vector // the constant that testBits needs
}

// bitNumber returns the clamped bit number of one cell.
func (p probe) bitNumber(cell mem) scalar {
	number := p.loadCell(cell, min(p.width, 4))
	p.ADDL(p.offset.As32(), number.As32())
	p.CMPL(number.As32(), p.lastBit.As32())
	p.CMOVLHI(p.lastBit.As32(), number.As32())
	return number
}

// bitNumbers returns the clamped bit numbers of a vector of rows, from the given row of the block on.
func (p probe) bitNumbers(row int) vector {
	from := p.block.Offset(row * p.width)
	var cells op = from
	switch {
	case p.width == 2:
		cells = p.apply(p.VPMOVZXWD, from)
	case p.width == 8 && p.avx512:
		low, high := p.ZMM(), p.YMM()
		p.VPMOVQD(p.load(from), low.AsY())
		p.VPMOVQD(p.load(from.Offset(64)), high)
		cells = p.apply(p.VINSERTI64X4, imm(1), high, low)
	case p.width == 8:
		const evenLanes = 0b10_00_10_00
		cells = p.apply(p.VPERMQ, imm(inLaneOrder), p.apply(p.VSHUFPS, imm(evenLanes), from.Offset(32), p.load(from)))
	}
	return p.apply(p.VPMINUD, p.lastBits, p.apply(p.VPADDD, cells, p.offsets))
}

// testBits judges bit numbers%32 of each 32-bit piece.
func (p probe) testBits(pieces, numbers vector) register {
	if p.avx512 {
		return p.test(p.VPTESTMD, p.bitMask, p.apply(p.VPRORVD, numbers, pieces))
	}
	toSign := p.YMM()
	p.VPANDN(p.bitMask, numbers, toSign)
	return p.apply(p.VPSLLVD, toSign, pieces)
}

// throughWindow judges the block from the stretch of the bitmap that starts at its first row, or that ends the bitmap.
// It jumps to miss if a row lies outside that stretch.
func (p probe) throughWindow(miss label) scalar {
	size := map[bool]int{false: 256, true: 1024}[p.avx512]
	start, latest := p.bitNumber(p.block), p.GP64()
	p.ANDQ(operand.I8(-8), start)
	p.LEAQ(mem{Base: p.lastBit, Disp: 1 - size}, latest)
	p.CMPQ(start, latest)
	p.CMOVQHI(latest, start)

	// The last row alone gives scattered keys away, before any vector work is spent on them.
	distance := p.bitNumber(p.block.Offset((blockRows - 1) * p.width))
	p.SUBQ(start, distance)
	p.CMPQ(distance, operand.U32(size))
	p.JAE(miss)

	starts := p.broadcast(start, 4)
	p.SHRQ(imm(3), start)
	window := element(p.bitmap, start, 1)
	table, union := p.load(window), starts
	verdicts := p.collect(4, func(row int) register {
		numbers := p.apply(p.VPSUBD, starts, p.bitNumbers(row))
		if row == 0 {
			union = numbers
		} else {
			union = p.or(union, numbers)
		}
		pieces := p.apply(p.VPSRLD, imm(5), numbers)
		if p.avx512 {
			p.VPERMI2D(window.Offset(64), table, pieces)
		} else {
			p.VPERMD(table, pieces, pieces)
		}
		return p.testBits(pieces, numbers)
	})
	if p.avx512 {
		beyond := p.apply(p.VPSRLD, imm(10), union)
		outside := p.test(p.VPTESTMD, beyond, beyond)
		p.KORTESTW(outside, outside)
	} else {
		beyond := p.apply(p.VPSRLD, imm(8), union)
		p.VPTEST(beyond, beyond)
	}
	p.JNZ(miss)
	return verdicts
}

func (p probe) rowByRow(row, word scalar) scalar {
	verdicts := p.zero()
	p.forBits(word, func(position scalar) {
		p.ADDQ(row, position)
		number, piece := p.bitNumber(element(p.cells, position, p.width)), p.GP64()
		p.MOVQ(number, piece)
		p.SHRQ(imm(6), piece)
		p.SHRXQ(number, element(p.bitmap, piece, 8), piece)
		p.ANDL(imm(1), piece.As32())
		p.SHLXQ(position, piece, piece) // row is a multiple of 64, and the shift ignores it
		p.ORQ(piece, verdicts)
	})
	return verdicts
}

// everyRow fetches with plain loads: the gather instructions were no faster on Zen 5, and are microcoded on older cores.
func (p probe) everyRow(scratch mem) scalar {
	for row := 0; row < blockRows; row += p.lanes(4) {
		p.move(p.apply(p.VPSRLD, imm(5), p.bitNumbers(row)), scratch.Offset(4*row))
	}
	return p.collect(4, func(row int) register {
		pieces := p.fetchEight(scratch.Offset(4 * row))
		if p.avx512 {
			pieces = p.apply(p.VINSERTI64X4, imm(1), p.fetchEight(scratch.Offset(4*row+32)), pieces.AsZ())
		}
		return p.testBits(pieces, p.bitNumbers(row))
	})
}

// fetchEight loads the 32-bit pieces of the bitmap that eight stored indexes name. Loads are the bottleneck, so it
// reads the indexes two at a time.
func (p probe) fetchEight(indexes mem) vector {
	var pieces vector
	for lane := 0; lane < 8; lane += 2 {
		odd, even := p.copyOf(indexes.Offset(4*lane)), p.GP64()
		p.MOVL(odd.As32(), even.As32())
		p.SHRQ(imm(32), odd)
		for i, index := range []scalar{even, odd} {
			piece := p.YMM()
			p.VPBROADCASTD(element(p.bitmap, index, 4), piece)
			if pieces != nil {
				p.VPBLENDD(imm(1<<(lane+i)), piece, pieces, piece)
			}
			pieces = piece
		}
	}
	return pieces
}
