package types

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"strings"

	"github.com/cespare/xxhash/v2"
)

// Compare orders two values that are not NULL, giving -1, 0 or 1. NaN is the largest
// number, char ignores its padding, and a month is 30 days.
func Compare(id ID, a, b Value) int {
	switch id {
	case Numeric:
		return compareNumerics(a, b)
	case Float4, Float8:
		return compareFloats(a.Float(), b.Float())
	case Unknown, Text, Varchar:
		return strings.Compare(a.Bytes, b.Bytes)
	case Char:
		return strings.Compare(TrimPadding(a.Bytes), TrimPadding(b.Bytes))
	case Interval:
		aDays, aMicros := a.Span().length()
		bDays, bMicros := b.Span().length()
		return cmp.Or(cmp.Compare(aDays, bDays), cmp.Compare(aMicros, bMicros))
	}
	if id.isExtendedBytes() {
		return compareExtended(id, a, b)
	}
	return cmp.Compare(a.Word, b.Word)
}

// AppendKey appends a self-delimiting key. Keys are equal exactly when Compare gives 0; they are not ordered.
func AppendKey(dst []byte, id ID, v Value) []byte {
	switch id {
	case Numeric:
		v = NumericTrim(v)
		if v.Bytes != "" {
			return appendCounted(append(dst, MaxWordDigits+1), v.Bytes)
		}
		dst = append(dst, byte(v.Scale))
	case Float4, Float8:
		return binary.LittleEndian.AppendUint64(dst, canonicalFloat(v.Float()))
	case Unknown, Text, Varchar:
		return appendCounted(dst, v.Bytes)
	case Char:
		return appendCounted(dst, TrimPadding(v.Bytes))
	case Interval:
		days, micros := v.Span().length()
		return binary.AppendVarint(binary.AppendVarint(dst, days), micros)
	}
	if id.isExtendedBytes() {
		return appendExtendedKey(dst, id, v)
	}
	return binary.LittleEndian.AppendUint64(dst, uint64(v.Word))
}

func appendCounted(dst []byte, s string) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(s))), s...)
}

// Hash gives the same result for values that Compare finds equal, in every process.
// Passing one column's hash as the next one's seed hashes a row.
func Hash(id ID, v Value, seed uint64) uint64 {
	switch id {
	case Numeric:
		return mix(numericResidue(v), seed)
	case Float4, Float8:
		return mix(canonicalFloat(v.Float()), seed)
	case Unknown, Text, Varchar:
		return mix(xxhash.Sum64String(v.Bytes), seed)
	case Char:
		return mix(xxhash.Sum64String(TrimPadding(v.Bytes)), seed)
	case Interval:
		days, micros := v.Span().length()
		return mix(uint64(days*MicrosPerDay+micros), seed)
	}
	if id.isExtendedBytes() {
		return mix(xxhash.Sum64(appendExtendedKey(nil, id, v)), seed)
	}
	return mix(uint64(v.Word), seed)
}

// mix is SplitMix64's finalizer, so for one seed distinct words never collide.
func mix(word, seed uint64) uint64 {
	h := word + (seed+1)*0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}

const (
	residuePrime = 1<<61 - 1
	// residueTenth is the inverse of 10 modulo residuePrime.
	residueTenth = (9*residuePrime + 1) / 10
)

// numericResidue returns the value modulo a prime. That does not depend on
// the scale, and needs no memory however many digits there are.
func numericResidue(v Value) uint64 {
	if !NumericIsFinite(v) {
		return residuePrime + uint64(v.Bytes[0])
	}
	residue := magnitudeOf(v.Word) % residuePrime
	for i := numericHeader; i < len(v.Bytes); i++ {
		residue = (multiplyResidues(residue, 256) + uint64(v.Bytes[i])) % residuePrime
	}
	for n, factor := v.Scale, uint64(residueTenth); n > 0; n, factor = n>>1, multiplyResidues(factor, factor) {
		if n&1 != 0 {
			residue = multiplyResidues(residue, factor)
		}
	}
	if NumericSign(v) < 0 {
		return -residue
	}
	return residue
}

func multiplyResidues(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return (high<<3 + low>>61 + low&residuePrime) % residuePrime
}
