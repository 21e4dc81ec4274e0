package types

import "math"

// Value is one SQL value. It does not know its type. Unused fields are zero.
//
//	bool                    Word is 0 or 1
//	integers                Word
//	floats                  Word holds the bits of a float64, for float4 too
//	date                    Word counts days from 2000-01-01; the int32 extremes are the infinities
//	timestamp, timestamptz  Word counts microseconds from 2000-01-01; the int64 extremes are the infinities
//	strings                 Bytes, valid UTF-8; char(n) is padded
//	interval                Bytes, the 16 bytes of the wire form
//	time                    Word counts microseconds from midnight
//	timetz, uuid, bytea     Bytes, the wire form
//	oid, xid, "char"        Word, never negative
//	enum                    Word, the position of the label
//	reg*                    Bytes, the OID and then the name; read it with OID
//	arrays, records         Bytes, in forms private to this package that name the types within
//	numeric                 Word / 10^Scale when the digits fit a word and Scale is at most 18, and then Bytes is empty;
//	                        otherwise Bytes, in a form private to this package
//
// A numeric's Scale is the number of digits it shows, so 1.0 and 1.00 are equal but not identical.
// A value of a numeric(p,s) type always has Scale s.
type Value struct {
	Word  int64
	Bytes string
	Scale int16
	Null  bool
}

// BytesIn returns the length of all that some values keep outside themselves.
func BytesIn(values []Value) (bytes int) {
	for i := range values {
		bytes += len(values[i].Bytes)
	}
	return bytes
}

// Null is the NULL of every type.
var Null = Value{Null: true}

// NewWord makes an integer, date or timestamp.
func NewWord(word int64) Value { return Value{Word: word} }

// NewString makes a character string.
func NewString(s string) Value { return Value{Bytes: s} }

// NewFloat makes a float of either size.
func NewFloat(f float64) Value { return Value{Word: int64(math.Float64bits(f))} }

// NewBool makes a boolean.
func NewBool(b bool) Value {
	if b {
		return Value{Word: 1}
	}
	return Value{}
}

// Float returns a float's value.
func (v Value) Float() float64 { return math.Float64frombits(uint64(v.Word)) }

// IsTrue reports whether a boolean is true, so neither false nor NULL.
func (v Value) IsTrue() bool { return !v.Null && v.Word != 0 }

// FromWord returns the value of a word type.
func (t Type) FromWord(word int64) Value { return Value{Word: word, Scale: t.Scale} }
