package parquetfile

import (
	"errors"
	"math/big"

	"github.com/parquet-go/parquet-go"
)

const (
	int32Digits = 9
	int64Digits = 18
	// maxDigits fill 16 bytes, and are the most that readers keep exact.
	maxDigits = 38
)

// wireNumeric is a numeric in the protocol's binary form: four words, then digits to the base of 10,000.
type wireNumeric []byte

const negativeSign = 0x4000

var nonFiniteSigns = map[uint16]string{0xc000: "NaN", 0xd000: "Infinity", 0xf000: "-Infinity"}

func (n wireNumeric) weight() int    { return int(int16(wire.Uint16(n[2:]))) }
func (n wireNumeric) sign() uint16   { return wire.Uint16(n[4:]) }
func (n wireNumeric) scale() int     { return int(wire.Uint16(n[6:])) }
func (n wireNumeric) digits() []byte { return n[8:] }
func (n wireNumeric) isFinite() bool { return n.sign()&^negativeSign == 0 }

func (n wireNumeric) wholeDigits() (count int) {
	if len(n.digits()) == 0 || n.weight() < 0 {
		return 0
	}
	for first := wire.Uint16(n.digits()); first > 0; first /= 10 {
		count++
	}
	return count + 4*n.weight()
}

// decimalEncoder writes numerics with the precision and scale of their type.
type decimalEncoder struct {
	whole, scale   int
	nonFinite      bool
	scaled, factor big.Int
}

// measuredDecimals is for types that do not bound their values tightly enough.
type measuredDecimals struct{ decimalEncoder }

func newDecimalEncoder(modifier int32) encoder {
	const headerSize = 4
	precision, scale := int(modifier-headerSize)>>16, int(modifier-headerSize)&0xffff
	switch {
	case modifier < headerSize || scale > precision || precision > maxDigits:
		return new(measuredDecimals)
	case precision > int64Digits:
		return &measuredDecimals{decimalEncoder{whole: precision - scale, scale: scale}}
	}
	return &decimalEncoder{whole: precision - scale, scale: scale}
}

func (e *measuredDecimals) measure(value []byte) {
	if n := wireNumeric(value); n.isFinite() {
		e.whole, e.scale = max(e.whole, n.wholeDigits()), max(e.scale, n.scale())
	} else {
		e.nonFinite = true
	}
}

func (e *decimalEncoder) precision() int { return max(1, e.whole+e.scale) }

func (e *decimalEncoder) asText() string {
	if e.nonFinite || e.precision() > maxDigits {
		return "Parquet's decimals cannot be NaN or infinite, or have more than 38 digits"
	}
	return ""
}

func (e *decimalEncoder) node() parquet.Node {
	switch {
	case e.asText() != "":
		return parquet.String()
	case e.precision() <= int32Digits:
		return parquet.Decimal(e.scale, e.precision(), parquet.Int32Type)
	case e.precision() <= int64Digits:
		return parquet.Decimal(e.scale, e.precision(), parquet.Int64Type)
	}
	return parquet.Decimal(e.scale, e.precision(), parquet.FixedLenByteArrayType(16))
}

var (
	powersOfTen = [...]*big.Int{big.NewInt(1), big.NewInt(10), big.NewInt(100), big.NewInt(1000), big.NewInt(10000)}
	twoToThe128 = new(big.Int).Lsh(big.NewInt(1), 128)
)

// rescale returns the number times ten to a scale that is at least its own.
func (e *decimalEncoder) rescale(n wireNumeric, scale int) *big.Int {
	scaled := e.scaled.SetInt64(0)
	for digits, wanted := n.digits(), 4*(n.weight()+1)+scale; wanted > 0; wanted -= 4 {
		var digit uint16
		if len(digits) > 0 {
			digit, digits = wire.Uint16(digits), digits[2:]
		}
		taken := min(4, wanted)
		scaled.Add(scaled.Mul(scaled, powersOfTen[taken]), e.factor.SetInt64(int64(digit)/powersOfTen[4-taken].Int64()))
	}
	if n.sign() == negativeSign {
		scaled.Neg(scaled)
	}
	return scaled
}

func (e *decimalEncoder) encode(value []byte, arena *[]byte) (parquet.Value, error) {
	n, start := wireNumeric(value), len(*arena)
	switch {
	case e.asText() != "" && !n.isFinite():
		return parquet.ByteArrayValue([]byte(nonFiniteSigns[n.sign()])), nil
	case e.asText() != "":
		*arena = placePoint(e.rescale(n, n.scale()).Append(*arena, 10), start, n.scale())
		return parquet.ByteArrayValue((*arena)[start:]), nil
	case !n.isFinite() || n.scale() > e.scale || n.wholeDigits() > e.whole:
		return parquet.Value{}, errors.New("the value is NaN or exceeds its type; cast the column to numeric in --query")
	}
	scaled := e.rescale(n, e.scale)
	switch {
	case e.precision() <= int32Digits:
		return parquet.Int32Value(int32(scaled.Int64())), nil
	case e.precision() <= int64Digits:
		return parquet.Int64Value(scaled.Int64()), nil
	case scaled.Sign() < 0:
		scaled.Add(scaled, twoToThe128)
	}
	*arena = append(*arena, make([]byte, 16)...)
	return parquet.FixedLenByteArrayValue(scaled.FillBytes((*arena)[start:])), nil
}
