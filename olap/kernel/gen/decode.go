package main

import "github.com/mmcloughlin/avo/operand"

// sparseDecode is the number of live rows in a block below which AVX2 decodes them one by one.
const sparseDecode = 12

func (e emitter) decoders() {
	e.decode()
	e.decodeMasked()
	e.positions()
	if !e.avx512 {
		e.decodeAt()
	}
}

func (e emitter) decode() {
	e.function("decode", "func(dst []int64, cells []byte, width int, base int64) int")
	base, cells := e.broadcast(e.param("base"), 8), e.base("cells")
	e.forWidths(allWidths, func(e emitter, width int) {
		e.mapRows(func(row scalar, i int) vector {
			return e.apply(e.VPADDQ, base, e.widen(element(cells, row, width).Offset(i*width), width))
		})
	})
}

// decodeMasked packs the live lanes of each vector to its front and stores it whole; the next store covers the rest.
func (e emitter) decodeMasked() {
	e.function("decodeMasked", "func(dst []int64, cells []byte, width int, base int64, mask []uint64) (done, count int)")
	var orders scalar
	if !e.avx512 {
		orders = e.table("packOrders", packOrders())
	}
	dst, cells, base, count := e.base("dst"), e.base("cells"), e.param("base"), e.zero()
	bases := e.broadcast(base, 8)
	e.forWidths(allWidths, func(e emitter, width int) {
		rows := e.wholeRows("cells", width, blockRows)
		e.forBlocks(rows, func(row, word scalar, slot mem) {
			if !e.avx512 {
				e.CMPQ(e.countBits(word), imm(sparseDecode))
				e.JAE(e.label("dense"))
				e.forBits(word, func(position scalar) {
					e.ADDQ(row, position)
					value := e.loadCell(element(cells, position, width), width)
					e.ADDQ(base, value)
					e.MOVQ(value, element(dst, count, 8))
					e.INCQ(count)
				})
				e.JMP(e.label("next"))
				e.place("dense")
			}
			for i := 0; i < blockRows; i += e.lanes(8) {
				values := e.apply(e.VPADDQ, bases, e.widen(element(cells, row, width).Offset(i*width), width))
				var live scalar
				if e.avx512 {
					k := e.K()
					live = e.loadCell(slot.Offset(i/8), 1)
					e.KMOVB(slot.Offset(i/8), k)
					e.VPCOMPRESSQ(values, k, values) // compressing straight to memory is microcoded on Zen 4
				} else {
					live = e.GP64()
					e.RORXQ(imm((i+blockRows-5)%blockRows), word, live)
					e.ANDL(operand.U32(0b1111<<5), live.As32()) // four mask bits, times the 32 bytes of an order
					e.VPERMD(values, e.load(element(orders, live, 1)), values)
				}
				e.move(values, element(dst, count, 8))
				e.ADDQ(e.countBits(live), count)
			}
		})
		e.finish(rows, count)
	})
}

// packOrders returns, for each mask of four 64-bit lanes, the VPERMD order that moves the live ones to the front.
func packOrders() []uint64 {
	orders := make([]uint64, 16*4)
	for mask := range 16 {
		for i, lane := range setBits(mask) {
			orders[4*mask+i] = 2*lane | (2*lane+1)<<32
		}
	}
	return orders
}

func setBits(mask int) []uint64 {
	var positions []uint64
	for position := range uint64(8) {
		if mask>>position&1 != 0 {
			positions = append(positions, position)
		}
	}
	return positions
}

// decodeAt is an unrolled scalar loop. It stops before a step with a position out of range, and leaves the panic to Go.
func (e emitter) decodeAt() {
	const step = 8
	e.function("decodeAt", "func(dst []int64, cells []byte, width int, base int64, positions []uint32, limit int) int")
	dst, cells, base, limit := e.base("dst"), e.base("cells"), e.param("base"), e.param("limit")
	positions, rows := e.base("positions"), e.wholeRows("positions", 1, step)
	e.forWidths(allWidths, func(e emitter, width int) {
		var reached scalar
		e.forRows(rows, step, func(row scalar) {
			reached = row
			for i := range step {
				position := e.loadCell(element(positions, row, 4).Offset(4*i), 4)
				e.CMPQ(position, limit)
				e.JAE(e.label("stop"))
				value := e.loadCell(element(cells, position, width), width)
				e.ADDQ(base, value)
				e.MOVQ(value, element(dst, row, 8).Offset(8*i))
			}
		})
		e.place("stop")
		e.finish(reached)
	})
}

// positions writes a fixed number of entries for a word with few bits, so that the count decides only one branch.
func (e emitter) positions() {
	e.function("positions", "func(dst []uint32, mask []uint64) int")
	dst, mask, rows, count := e.base("dst"), e.base("mask"), e.length("mask"), e.zero()
	e.SHLQ(imm(6), rows)
	emitWord := e.positionsByTable
	if e.avx512 {
		emitWord = e.positionsByCompress
	}
	body := emitWord()
	e.forRows(rows, blockRows, func(row scalar) {
		word, out := e.copyOf(mem{Base: mask}), e.GP64()
		live := e.countBits(word)
		e.ADDQ(imm(8), mask)
		e.LEAQ(element(dst, count, 4), out)
		e.ADDQ(live, count)
		body(out, row, word, live)
	})
	e.finish(count)
}

// A wordWriter emits code that writes to out the positions of the live set bits of word, whose first bit is row.
type wordWriter func(out, row, word, live scalar)

func (e emitter) positionsByCompress() wordWriter {
	ascending := make([]uint64, blockRows/8)
	for i := range uint64(blockRows) {
		ascending[i/8] |= i << (i % 8 * 8)
	}
	lanes := e.load(mem{Base: e.table("ascendingBytes", ascending)})
	return func(out, row, word, live scalar) {
		k, packed, rows := e.K(), e.load(lanes), e.apply(e.VPBROADCASTD, row.As32())
		e.KMOVQ(word, k)
		e.VPCOMPRESSB(lanes, k, packed)
		e.move(e.apply(e.VPADDD, rows, e.apply(e.VPMOVZXBD, packed.AsX())), mem{Base: out})
		e.CMPQ(live, imm(16))
		e.JBE(e.label("next"))
		for quarter := 1; quarter < 4; quarter++ {
			part := e.XMM()
			e.VEXTRACTI32X4(imm(quarter), packed, part)
			e.move(e.apply(e.VPADDD, rows, e.apply(e.VPMOVZXBD, part)), mem{Base: out, Disp: 64 * quarter})
		}
	}
}

func (e emitter) positionsByTable() wordWriter {
	const few = 4
	lists := make([]uint64, 256)
	for mask := range lists {
		for i, position := range setBits(mask) {
			lists[mask] |= position << (8 * i)
		}
	}
	table, eight := e.table("bitLists", lists), e.constant(8, 4)
	return func(out, row, word, live scalar) {
		e.CMPQ(live, imm(few))
		e.JA(e.label("dense"))
		for i := range few {
			position := e.GP64()
			e.TZCNTQ(word, position)
			e.ADDQ(row, position)
			e.MOVL(position.As32(), mem{Base: out, Disp: 4 * i})
			e.BLSRQ(word, word)
		}
		e.JMP(e.label("next"))
		e.place("dense")
		rows := e.broadcast(row, 4)
		for range blockRows / 8 {
			bits := e.GP64()
			e.MOVBLZX(word.As8L(), bits.As32())
			e.SHRQ(imm(8), word)
			e.move(e.apply(e.VPADDD, rows, e.apply(e.VPMOVZXBD, element(table, bits, 8))), mem{Base: out})
			e.LEAQ(element(out, e.countBits(bits), 4), out)
			e.VPADDD(eight, rows, rows)
		}
	}
}
