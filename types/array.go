package types

import (
	"encoding/binary"
	"iter"
	"slices"
)

// MaxDimensions is the most that an array may have.
const MaxDimensions = 6

// Dimension is the extent of an array along one subscript.
type Dimension struct{ Length, Lower int64 }

// Upper returns the last subscript.
func (d Dimension) Upper() int64 { return d.Lower + d.Length - 1 }

// ArrayOf returns the type of arrays of t, which is t itself if that is already one.
func ArrayOf(t Type) Type {
	if t.ID != Array {
		t.ID, t.Elem = Array, t.ID
	}
	return t
}

// Element returns the type of an array's elements.
func (t Type) Element() Type {
	switch t.ID {
	case Int2Vector:
		return Of(Int2)
	case OIDVector:
		return Of(OID)
	}
	t.ID, t.Elem = t.Elem, Unknown
	return t
}

// NewArray makes an array of one dimension, subscripted from 1.
func NewArray(element Type, values []Value) Value {
	return NewShapedArray(element, []Dimension{{int64(len(values)), 1}}, values)
}

// NewVector makes an int2vector or oidvector, subscripted from 0.
func NewVector(element Type, values []Value) Value {
	return NewShapedArray(element, []Dimension{{int64(len(values)), 0}}, values)
}

// NewShapedArray makes an array from values in row-major order. An empty one has no dimensions.
// The bytes are the element's ID, the count of dimensions, each one's length and lower bound, and the items.
func NewShapedArray(element Type, dimensions []Dimension, values []Value) Value {
	if len(values) == 0 {
		dimensions = nil
	}
	data := appendDimensions(append(make([]byte, 0, 10+9*len(values)+BytesIn(values)), byte(element.ID)), dimensions)
	for _, v := range values {
		data = appendItem(data, element.ID, v)
	}
	return Value{Bytes: string(data)}
}

func appendDimensions(dst []byte, dimensions []Dimension) []byte {
	dst = append(dst, byte(len(dimensions)))
	for _, d := range dimensions {
		dst = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(dst, uint32(d.Length)), uint32(d.Lower))
	}
	return dst
}

// An item begins with one of these.
const (
	nullItem   = iota
	wordItem   // eight bytes follow
	packedItem // four bytes of length follow, and the packed value
)

func appendItem(dst []byte, id ID, v Value) []byte {
	switch {
	case v.Null:
		return append(dst, nullItem)
	case wordIDs>>id&1 != 0:
		return binary.BigEndian.AppendUint64(append(dst, wordItem), uint64(v.Word))
	}
	packed := Of(id).Pack(v)
	return append(binary.BigEndian.AppendUint32(append(dst, packedItem), uint32(len(packed))), packed...)
}

func cutItem(id ID, s string) (v Value, rest string) {
	switch s[0] {
	case nullItem:
		return Null, s[1:]
	case wordItem:
		return NewWord(signedBigEndian(s[1:9])), s[9:]
	}
	end := 5 + signedBigEndian(s[1:5])
	return Of(id).Unpack(s[5:end]), s[end:]
}

// arrayParts takes the zero Value for an empty array.
func arrayParts(v Value) (element ID, shape, items string) {
	if v.Bytes == "" {
		return Unknown, "", ""
	}
	end := 2 + 8*int(v.Bytes[1])
	return ID(v.Bytes[0]), v.Bytes[2:end], v.Bytes[end:]
}

// ArrayDimensions returns an array's shape.
func ArrayDimensions(v Value) (list []Dimension) {
	for _, shape, _ := arrayParts(v); shape != ""; shape = shape[8:] {
		list = append(list, Dimension{signedBigEndian(shape[:4]), signedBigEndian(shape[4:8])})
	}
	return list
}

// ArrayElements yields an array's elements in row-major order.
func ArrayElements(v Value) iter.Seq[Value] {
	return func(yield func(Value) bool) {
		var e Value
		for id, _, items := arrayParts(v); items != ""; {
			if e, items = cutItem(id, items); !yield(e) {
				return
			}
		}
	}
}

// ArrayValues returns an array's elements in row-major order.
func ArrayValues(v Value) []Value {
	count, _ := CountElements(ArrayDimensions(v)) // the array exists
	return slices.AppendSeq(slices.Grow([]Value(nil), count), ArrayElements(v))
}

// MapArray converts each element that is not NULL, and keeps the shape.
func MapArray(v Value, to Type, convert func(Value) (Value, error)) (_ Value, err error) {
	values := ArrayValues(v)
	for i, e := range values {
		if e.Null {
			continue
		}
		if values[i], err = convert(e); err != nil {
			return Null, err
		}
	}
	return NewShapedArray(to, ArrayDimensions(v), values), nil
}
