package types

import (
	"encoding/binary"
	"math"

	"ankerdb/sqlstate"
)

// ParseBinary reads the wire protocol's binary form and applies modifiers as an assignment does.
// The result does not alias data.
func ParseBinary(t Type, data []byte) (Value, error) {
	v, err := decodeBinary(t, data)
	if err != nil {
		return Null, err
	}
	return t.Fit(v, false)
}

func decodeBinary(t Type, data []byte) (Value, error) {
	if t.ID > Interval {
		return decodeExtended(t, data)
	}
	if t.IsString() {
		s := string(data)
		return NewString(s), CheckUTF8(s)
	}
	if t.ID == Numeric {
		return decodeNumeric(data)
	}
	if err := checkBinaryLength(data, int(t.WireSize())); err != nil {
		return Null, err
	}
	if t.ID == Interval {
		return Value{Bytes: string(data)}, nil
	}
	word := signedBigEndian(data)
	switch t.ID {
	case Bool:
		return NewBool(word != 0), nil
	case Float4:
		return NewFloat(float64(math.Float32frombits(uint32(word)))), nil
	case Date:
		if IsFiniteDate(word) {
			return NewDate(word)
		}
	case Timestamp, TimestampTZ:
		if IsFiniteTimestamp(word) {
			return NewTimestamp(word)
		}
	}
	return NewWord(word), nil
}

func checkBinaryLength(data []byte, want int) error {
	if len(data) < want {
		return sqlstate.Errorf(sqlstate.ProtocolViolation, "insufficient data left in message")
	}
	if len(data) > want {
		return sqlstate.Errorf(sqlstate.InvalidBinaryRepresentation, "incorrect binary data format")
	}
	return nil
}

// signedBigEndian reads a two's complement integer of one to eight bytes.
func signedBigEndian[T string | []byte](data T) int64 {
	n := int64(int8(data[0]))
	for i := 1; i < len(data); i++ {
		n = n<<8 | int64(data[i])
	}
	return n
}

// AppendBinary appends the wire protocol's binary form of a value that is not NULL.
func AppendBinary(dst []byte, t Type, v Value) []byte {
	switch t.ID {
	case Bool, QChar:
		return append(dst, byte(v.Word))
	case Int2:
		return binary.BigEndian.AppendUint16(dst, uint16(v.Word))
	case Int4, Date, OID, XID:
		return binary.BigEndian.AppendUint32(dst, uint32(v.Word))
	case Float4:
		return binary.BigEndian.AppendUint32(dst, math.Float32bits(float32(v.Float())))
	case Int8, Float8, Time, Timestamp, TimestampTZ:
		return binary.BigEndian.AppendUint64(dst, uint64(v.Word))
	case Numeric:
		return encodeNumeric(dst, v)
	}
	if t.ID > Interval {
		return encodeExtended(dst, t, v)
	}
	return append(dst, v.Bytes...)
}

// Pack returns the stored form of a value whose type is not IsWord.
func (t Type) Pack(v Value) string {
	if t.ID != Numeric || v.Bytes != "" {
		return v.Bytes
	}
	var buffer [9]byte
	binary.BigEndian.PutUint64(buffer[1:], uint64(v.Word))
	start := 0
	for start < 7 && buffer[start+1] == byte(int8(buffer[start+2])>>7) {
		start++
	}
	buffer[start] = packedWord + byte(v.Scale)
	return string(buffer[start:])
}

// Unpack reverses Pack. The result may alias packed.
func (t Type) Unpack(packed string) Value {
	switch {
	case t.ID != Numeric || packed == "":
		return Value{Bytes: packed}
	case packed[0] >= packedWord:
		return Value{Word: signedBigEndian(packed[1:]), Scale: int16(packed[0] - packedWord)}
	}
	return Value{Bytes: packed, Scale: int16(signedBigEndian(packed[1:numericHeader]))}
}
