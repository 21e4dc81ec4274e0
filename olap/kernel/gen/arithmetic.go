package main

// stepRows is the block of the kernels that have no mask. It is small because their batches are often compacted.
const stepRows = 16

// hashFactor must equal the constant of that name in package kernel.
const hashFactor = 0x9e3779b97f4a7c15

// mapRows emits the rest of a routine that fills the parameter "dst". result computes the vector at row+i.
func (e emitter) mapRows(result func(row scalar, i int) vector) {
	dst, rows := e.base("dst"), e.wholeRows("dst", 1, stepRows)
	e.forRows(rows, stepRows, func(row scalar) {
		for i := 0; i < stepRows; i += e.lanes(8) {
			e.move(result(row, i), element(dst, row, 8).Offset(8*i))
		}
	})
	e.finish(rows)
}

// mapValues is mapRows over the vectors of some slices of 64-bit values.
func (e emitter) mapValues(result func(inputs ...vector) vector, slices ...string) {
	var bases []scalar
	for _, slice := range slices {
		bases = append(bases, e.base(slice))
	}
	e.mapRows(func(row scalar, i int) vector {
		var inputs []vector
		for _, base := range bases {
			inputs = append(inputs, e.load(element(base, row, 8).Offset(8*i)))
		}
		return result(inputs...)
	})
}

func (e emitter) add(a, b vector) vector { return e.apply(e.VPADDQ, a, b) }

func (e emitter) arithmetic() {
	e.function("add", "func(dst, a, b []int64) int")
	e.mapValues(func(v ...vector) vector { return e.add(v[0], v[1]) }, "a", "b")

	e.function("sub", "func(dst, a, b []int64) int")
	e.mapValues(func(v ...vector) vector { return e.apply(e.VPSUBQ, v[1], v[0]) }, "a", "b")

	e.function("mul", "func(dst, a, b []int64) int")
	e.mapValues(func(v ...vector) vector { return e.multiply(v[0], v[1]) }, "a", "b")

	e.function("mulAddConst", "func(dst, a []int64, factor, addend int64) int")
	factor, addend := e.broadcast(e.param("factor"), 8), e.broadcast(e.param("addend"), 8)
	e.mapValues(func(v ...vector) vector { return e.add(e.multiply(v[0], factor), addend) }, "a")

	e.function("mulAdd", "func(dst, a []int64, factor int64, b []int64) int")
	factor = e.broadcast(e.param("factor"), 8)
	e.mapValues(func(v ...vector) vector { return e.add(e.multiply(v[0], factor), v[1]) }, "a", "b")

	e.function("hash", "func(dst []uint64, a []int64) int")
	factor = e.constant(hashFactor, 8)
	e.mapValues(func(v ...vector) vector { return e.mix(v[0], factor) }, "a")

	e.function("hashCombine", "func(dst []uint64, a []int64) int")
	factor = e.constant(hashFactor, 8)
	e.mapValues(func(v ...vector) vector { return e.mix(e.add(v[0], v[1]), factor) }, "dst", "a")
}

func (e emitter) mix(x, factor vector) vector {
	fold := func(x vector) vector { return e.xor(x, e.apply(e.VPSRLQ, imm(32), x)) }
	return fold(e.multiply(fold(e.multiply(fold(x), factor)), factor))
}
