// Package vector holds the data that flows between operators: vectors, batches of them, and growing stores.
//
// A vector is dense. Its form follows from its type: Words for a word type, Words or Values for any other
// numeric, and Coded or Strings for the rest.
// The entry under a NULL means nothing, but it is a valid
// entry within the vector's bounds, so loops that cannot fail need not skip it. Only its producer changes a vector.
package vector

import (
	"ankerdb/column"
	"ankerdb/olap/kernel"
	"ankerdb/types"
)

// Size is the most rows in a batch.
const Size = 2048

// Form tells which fields of a Vector hold its values.
type Form uint8

// The forms.
const (
	Words   Form = iota // Words, and for a numeric one Scale
	Coded               // Words index Codes
	Strings             // Strings
	Values              // Values: numerics that are large or differ in scale
)

// Data is a vector's contents, apart from the memory that it owns.
type Data struct {
	Form  Form
	Scale int16
	Len   int
	// Nulls may be nil if no row is NULL.
	Nulls   []bool
	Words   []int64
	Strings []string
	Values  []types.Value
	// Min and Max bound Words, perhaps loosely. They are equal for a constant.
	Min, Max int64
	// Codes may hold a string twice. Under one Dictionary, which serves only as an identity, it only grows.
	Codes      []string
	Dictionary *column.Dictionary
	// textBytes is the length of the Strings or Values that Append has added.
	textBytes int
}

// Vector is one column's values for a run of rows. Its Data may view memory other than its own.
type Vector struct {
	Data

	ownNulls   []bool
	ownWords   []int64
	ownStrings []string
	ownValues  []types.Value
}

// sized returns n elements of a buffer that is allocated on first use. Its length records how much was ever used.
func sized[T any](buffer *[]T, n int) []T {
	if *buffer == nil {
		*buffer = make([]T, 0, Size)
	}
	*buffer = (*buffer)[:max(n, len(*buffer))]
	return (*buffer)[:n]
}

// forget drops every reference, so that an idle vector keeps no table's strings alive.
func (v *Vector) forget() {
	clear(v.ownStrings)
	clear(v.ownValues)
	v.Data, v.ownStrings, v.ownValues = Data{}, v.ownStrings[:0], v.ownValues[:0]
}

// ResetWords makes v a vector of n words for the caller to fill and bound. The result has capacity Size.
func (v *Vector) ResetWords(n int, scale int16) []int64 {
	v.Data = Data{Len: n, Scale: scale, Words: sized(&v.ownWords, n)}
	return v.Words
}

// ResetStrings makes v a vector of n strings for the caller to fill.
func (v *Vector) ResetStrings(n int) []string {
	v.Data = Data{Form: Strings, Len: n, Strings: sized(&v.ownStrings, n)}
	return v.Strings
}

// Reset makes v a vector of n rows of type t. The caller must Set each row and then call Finish.
func (v *Vector) Reset(t types.Type, n int) {
	switch {
	case t.IsWord():
		v.ResetWords(n, t.Scale)
	case t.ID == types.Numeric:
		v.Data = Data{Form: Values, Len: n, Values: sized(&v.ownValues, n)}
	default:
		v.ResetStrings(n)
	}
}

// Set stores one row's value after Reset.
func (v *Vector) Set(row int, value types.Value) {
	if value.Null {
		v.WritableNulls()[row] = true
	}
	switch v.Form {
	case Words:
		v.Words[row] = value.Word
	case Values:
		v.Values[row] = value
	default:
		v.Strings[row] = value.Bytes
	}
}

// Finish bounds the values that were Set, and turns numerics into words if they share a scale.
func (v *Vector) Finish() {
	if v.Form == Values {
		v.narrow()
	}
	if v.Form == Words {
		v.Measure()
	}
}

func (v *Vector) narrow() {
	words, scale := sized(&v.ownWords, v.Len), int16(-1)
	for i, value := range v.Values {
		if !value.Null {
			if value.Bytes != "" || scale >= 0 && value.Scale != scale {
				return
			}
			scale = value.Scale
		}
		words[i] = value.Word
	}
	v.Data = Data{Len: v.Len, Scale: max(scale, 0), Words: words, Nulls: v.Nulls}
}

// Measure makes the bounds exact.
func (v *Vector) Measure() {
	if v.Len > 0 {
		v.Min, v.Max = kernel.MinMax(v.Words)
	}
}

// WritableNulls returns Nulls, which it starts as all false. Nulls must not be borrowed from another vector.
func (v *Vector) WritableNulls() []bool {
	if v.Nulls == nil {
		v.Nulls = sized(&v.ownNulls, v.Len)
		clear(v.Nulls)
	}
	return v.Nulls
}

// InheritNulls makes a row NULL if it is in a or in b.
func (v *Vector) InheritNulls(a, b *Vector) {
	switch {
	case a.Nulls == nil:
		v.Nulls = b.Nulls
	case b.Nulls == nil:
		v.Nulls = a.Nulls
	default:
		v.Nulls = sized(&v.ownNulls, v.Len)
		for i := range v.Nulls {
			v.Nulls[i] = a.Nulls[i] || b.Nulls[i]
		}
	}
}

// Fill makes v hold n copies of a value.
func (v *Vector) Fill(t types.Type, value types.Value, n int) {
	if t.IsString() && !value.Null {
		clear(v.ResetWords(n, 0))
		v.Form, v.Codes, v.Dictionary = Coded, []string{value.Bytes}, new(column.Dictionary)
		return
	}
	v.Reset(t, n)
	for i := range n {
		v.Set(i, value)
	}
	v.Finish()
}

// IsNull reports whether a row is NULL.
func (d *Data) IsNull(row int) bool { return d.Nulls != nil && d.Nulls[row] }

// StringAt returns a row of a Coded or Strings vector.
func (d *Data) StringAt(row int) string {
	if d.Form == Coded {
		return d.Codes[d.Words[row]]
	}
	return d.Strings[row]
}

// Value returns a row's value.
func (d *Data) Value(row int) types.Value {
	switch {
	case d.IsNull(row):
		return types.Null
	case d.Form == Words:
		return types.Value{Word: d.Words[row], Scale: d.Scale}
	case d.Form == Values:
		return d.Values[row]
	}
	return types.Value{Bytes: d.StringAt(row)}
}

// View makes v show n rows of src, starting at from, and returns v.
func (v *Vector) View(src *Data, from, n int) *Vector {
	v.Data = *src
	v.Len = n
	if v.Nulls != nil {
		v.Nulls = v.Nulls[from : from+n]
	}
	switch v.Form {
	case Strings:
		v.Strings = v.Strings[from : from+n]
	case Values:
		v.Values = v.Values[from : from+n]
	default:
		v.Words = v.Words[from : from+n]
	}
	return v
}

// Gather makes v a copy of some rows of src, and returns v.
func (v *Vector) Gather(src *Data, rows []uint32) *Vector {
	v.Data = *src
	v.Len = len(rows)
	if src.Nulls != nil {
		v.Nulls = Pick(sized(&v.ownNulls, v.Len), src.Nulls, rows)
	}
	switch v.Form {
	case Strings:
		v.Strings = Pick(sized(&v.ownStrings, v.Len), src.Strings, rows)
	case Values:
		v.Values = Pick(sized(&v.ownValues, v.Len), src.Values, rows)
	default:
		v.Words = sized(&v.ownWords, v.Len)
		kernel.Gather(v.Words, src.Words, rows)
	}
	return v
}

// Pick copies src[rows[i]] to dst[i] and returns that part of dst.
func Pick[T any](dst, src []T, rows []uint32) []T {
	dst = dst[:len(rows)]
	for i, row := range rows {
		dst[i] = src[row]
	}
	return dst
}
