package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type (
	op       = operand.Op
	mem      = operand.Mem
	imm      = operand.U8
	label    = operand.LabelRef
	register = reg.Register
	scalar   = reg.GPVirtual
	vector   = reg.VecVirtual
)

// blockRows is the number of rows under one mask word.
const blockRows = 64

var allWidths = []int{1, 2, 4, 8}

// An emitter writes routines for one instruction set: AVX2, or AVX-512.
type emitter struct {
	*build.Context
	avx512 bool
	scope  string // keeps the labels of one width apart from those of the others
}

// function starts a routine; the instruction set is appended to its name.
func (e emitter) function(name, signature string) {
	if e.avx512 {
		e.Function(name + "AVX512")
	} else {
		e.Function(name + "AVX2")
	}
	e.Attributes(attr.NOSPLIT)
	e.SignatureExpr(signature)
	e.Pragma("noescape")
}

func (e emitter) finish(results ...register) {
	for i, result := range results {
		e.Store(result, e.ReturnIndex(i))
	}
	e.VZEROUPPER()
	e.RET()
}

func (e emitter) param(name string) scalar {
	r := e.GP64()
	e.Load(e.Param(name), r)
	return r
}

func (e emitter) base(slice string) scalar {
	r := e.GP64()
	e.Load(e.Param(slice).Base(), r)
	return r
}

func (e emitter) length(slice string) scalar {
	r := e.GP64()
	e.Load(e.Param(slice).Len(), r)
	return r
}

// wholeRows returns the length of a slice of cells in rows, rounded down to a multiple of step.
func (e emitter) wholeRows(slice string, width, step int) scalar {
	rows := e.length(slice)
	if shift := map[int]imm{2: 1, 4: 2, 8: 3}[width]; shift > 0 {
		e.SHRQ(shift, rows)
	}
	e.ANDQ(operand.I8(-step), rows)
	return rows
}

func (e emitter) zero() scalar {
	r := e.GP64()
	e.XORL(r.As32(), r.As32())
	return r
}

func (e emitter) copyOf(value op) scalar {
	r := e.GP64()
	e.MOVQ(value, r)
	return r
}

// element addresses array[index] for elements of the given width.
func element(array, index register, width int) mem {
	return mem{Base: array, Index: index, Scale: uint8(width)}
}

// loadCell zero-extends one cell.
func (e emitter) loadCell(from mem, width int) scalar {
	r := e.GP64()
	if width == 4 {
		e.MOVL(from, r.As32())
	} else {
		map[int]func(op, op){1: e.MOVBQZX, 2: e.MOVWQZX, 8: e.MOVQ}[width](from, r)
	}
	return r
}

// table declares read-only 64-bit words and returns a register that points to them.
func (e emitter) table(name string, words []uint64) scalar {
	e.StaticGlobal(name)
	e.DataAttributes(attr.RODATA | attr.NOPTR)
	for _, word := range words {
		e.AppendDatum(operand.U64(word))
	}
	r := e.GP64()
	e.LEAQ(operand.NewDataAddr(operand.NewStaticSymbol(name), 0), r)
	return r
}

func (e emitter) label(name string) label { return label(e.scope + name) }
func (e emitter) place(name string)       { e.Label(e.scope + name) }

// forWidths branches on the parameter "width" and emits a body, which must return, for each of widths.
func (e emitter) forWidths(widths []int, body func(e emitter, width int)) {
	actual := e.param("width")
	for _, width := range widths[1:] {
		e.CMPQ(actual, imm(width))
		e.JEQ(label(fmt.Sprintf("width%d", width)))
	}
	for _, width := range widths {
		e.Label(fmt.Sprintf("width%d", width))
		e.scope = fmt.Sprintf("width%d_", width)
		body(e, width)
	}
}

// forRows emits a loop over 0, step, 2*step and so on below rows. The body may jump to "next".
func (e emitter) forRows(rows scalar, step int, body func(row scalar)) {
	row := e.zero()
	e.JMP(e.label("test"))
	e.place("loop")
	body(row)
	e.place("next")
	e.ADDQ(imm(step), row)
	e.place("test")
	e.CMPQ(row, rows)
	e.JB(e.label("loop"))
}

// forBlocks emits a loop over the blocks whose word in the parameter "mask" is not zero. slot is the word's address.
func (e emitter) forBlocks(rows scalar, body func(row, word scalar, slot mem)) {
	cursor := e.base("mask")
	e.forRows(rows, blockRows, func(row scalar) {
		word := e.copyOf(mem{Base: cursor})
		e.ADDQ(imm(8), cursor)
		e.TESTQ(word, word)
		e.JZ(e.label("next"))
		body(row, word, mem{Base: cursor, Disp: -8})
	})
}

// forBits emits a loop over the set bits of word, which is not zero and is used up.
func (e emitter) forBits(word scalar, body func(position scalar)) {
	e.place("bit")
	position := e.GP64()
	e.TZCNTQ(word, position)
	body(position)
	e.BLSRQ(word, word)
	e.JNZ(e.label("bit"))
}

func (e emitter) countBits(word op) scalar {
	r := e.GP64()
	e.POPCNTQ(word, r)
	return r
}

// fetchDistance is how far ahead of a scan its cells are requested. The processor's own prefetcher starts anew on
// every page.
const fetchDistance = 4096

// fetchAhead requests a later block of cells. A prefetch is only a hint, so it may point past the slice.
func (e emitter) fetchAhead(cells, row scalar, width int) {
	for line := range width {
		e.PREFETCHT0(element(cells, row, width).Offset(fetchDistance + 64*line))
	}
}
