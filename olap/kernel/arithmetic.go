package kernel

// Add sets dst[i] = a[i] + b[i], wrapping. dst may be a or b.
func Add(dst, a, b []int64) {
	dst, b = first(dst, len(a)), first(b, len(a))
	for i := addBlocks(dst, a, b); i < len(a); i++ {
		dst[i] = a[i] + b[i]
	}
}

// Sub sets dst[i] = a[i] - b[i], wrapping. dst may be a or b.
func Sub(dst, a, b []int64) {
	dst, b = first(dst, len(a)), first(b, len(a))
	for i := subBlocks(dst, a, b); i < len(a); i++ {
		dst[i] = a[i] - b[i]
	}
}

// Mul sets dst[i] = a[i] * b[i], wrapping. dst may be a or b.
func Mul(dst, a, b []int64) {
	dst, b = first(dst, len(a)), first(b, len(a))
	for i := mulBlocks(dst, a, b); i < len(a); i++ {
		dst[i] = a[i] * b[i]
	}
}

// MulAddConst sets dst[i] = a[i]*factor + addend, wrapping. dst may be a.
func MulAddConst(dst, a []int64, factor, addend int64) {
	dst = first(dst, len(a))
	for i := mulAddConstBlocks(dst, a, factor, addend); i < len(a); i++ {
		dst[i] = a[i]*factor + addend
	}
}

// MulAdd sets dst[i] = a[i]*factor + b[i], wrapping. dst may be a or b.
func MulAdd(dst, a []int64, factor int64, b []int64) {
	dst, b = first(dst, len(a)), first(b, len(a))
	for i := mulAddBlocks(dst, a, factor, b); i < len(a); i++ {
		dst[i] = a[i]*factor + b[i]
	}
}
