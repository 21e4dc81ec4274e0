package types

import (
	"cmp"
	"math/bits"
)

// uint128 carries numerics that outgrow a word, so that they rarely need math/big.
type uint128 struct{ high, low uint64 }

func (a uint128) compare(b uint128) int {
	return cmp.Or(cmp.Compare(a.high, b.high), cmp.Compare(a.low, b.low))
}

func (a uint128) add(b uint128) (sum uint128, ok bool) {
	low, carry := bits.Add64(a.low, b.low, 0)
	high, carry := bits.Add64(a.high, b.high, carry)
	return uint128{high, low}, carry == 0
}

// subtract wraps around.
func (a uint128) subtract(b uint128) uint128 {
	low, borrow := bits.Sub64(a.low, b.low, 0)
	return uint128{a.high - b.high - borrow, low}
}

func (a uint128) multiply(b uint64) (product uint128, ok bool) {
	middle, low := bits.Mul64(a.low, b)
	top, high := bits.Mul64(a.high, b)
	high, carry := bits.Add64(high, middle, 0)
	return uint128{high, low}, top == 0 && carry == 0
}

func (a uint128) divide(b uint64) (quotient uint128, remainder uint64) {
	if a.high == 0 {
		return uint128{low: a.low / b}, a.low % b
	}
	low, remainder := bits.Div64(a.high%b, a.low, b)
	return uint128{a.high / b, low}, remainder
}

// divideRounding rounds halves up.
func (a uint128) divideRounding(b uint64) uint128 {
	quotient, remainder := a.divide(b)
	if remainder >= b-remainder {
		quotient, _ = quotient.add(uint128{low: 1})
	}
	return quotient
}

// shift multiplies by 10^digits.
func (a uint128) shift(digits int) (product uint128, ok bool) {
	for ok = true; digits > 0 && ok; digits -= MaxWordDigits {
		a, ok = a.multiply(uint64(Pow10[min(digits, MaxWordDigits)]))
	}
	return a, ok
}
