package tpcc

import (
	"math/rand/v2"
	"strconv"
)

const (
	digits        = "0123456789"
	alphanumerics = digits + "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
)

// skew is the parameters of TPC-C's NURand (2.1.6): its A, its C, and the range of the result.
type skew struct{ mask, shift, low, high int }

var (
	customerSkew = skew{1023, 259, 1, customersPerDistrict}
	itemSkew     = skew{8191, 7911, 1, items}
	// The two shifts for names must be from 65 to 119 apart (2.1.6.1).
	loadedNameSkew = skew{255, 157, 0, 999}
	wantedNameSkew = skew{255, 223, 0, 999}
)

var syllables = [10]string{"BAR", "OUGHT", "ABLE", "PRI", "PRES", "ESE", "ANTI", "CALLY", "ATION", "EING"}

type random struct{ *rand.Rand }

func newRandom(seed, stream uint64) random { return random{rand.New(rand.NewPCG(seed, stream))} }

// between includes both ends.
func (r random) between(low, high int) int { return low + r.IntN(high-low+1) }

func (r random) chance(percent int) bool { return r.IntN(100) < percent }

func (r random) nonUniform(s skew) int {
	return ((r.between(0, s.mask)|r.between(s.low, s.high))+s.shift)%(s.high-s.low+1) + s.low
}

func (r random) stringOf(alphabet string, length int) string {
	text := make([]byte, length)
	for i := range text {
		text[i] = alphabet[r.IntN(len(alphabet))]
	}
	return string(text)
}

func (r random) text(shortest, longest int) string {
	return r.stringOf(alphanumerics, r.between(shortest, longest))
}

// productData marks a tenth of the products as original.
func (r random) productData() string {
	const mark = "ORIGINAL"
	data := r.text(26, 50)
	if !r.chance(10) {
		return data
	}
	at := r.between(0, len(data)-len(mark))
	return data[:at] + mark + data[at+len(mark):]
}

// lastName spells a number from 0 to 999.
func lastName(number int) string {
	return syllables[number/100] + syllables[number/10%10] + syllables[number%10]
}

func itoa(n int) string { return strconv.Itoa(n) }

func money(cents int) string { return strconv.FormatFloat(float64(cents)/100, 'f', 2, 64) }

func rate(basisPoints int) string {
	return strconv.FormatFloat(float64(basisPoints)/10_000, 'f', 4, 64)
}
