package parquetfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/jackc/pgx/v5/pgtype"
	"github.com/parquet-go/parquet-go"
)

var wire = binary.BigEndian

// encoder turns values of one SQL type, in the protocol's binary form, into Parquet's.
type encoder interface {
	node() parquet.Node
	// encode may point into the value or the arena, and may append to the arena.
	encode(value []byte, arena *[]byte) (parquet.Value, error)
}

// measurer is an encoder whose Parquet type depends on the values. It sees them all before it is asked for anything else.
type measurer interface {
	measure(value []byte)
	// asText tells why the values are written as strings, if they are.
	asText() string
}

// fixed is an encoder that needs no state.
type fixed struct {
	leaf    parquet.Node
	convert func(value []byte) (parquet.Value, error)
}

func (f fixed) node() parquet.Node                                    { return f.leaf }
func (f fixed) encode(value []byte, _ *[]byte) (parquet.Value, error) { return f.convert(value) }

func always(leaf parquet.Node, convert func([]byte) parquet.Value) fixed {
	return fixed{leaf, func(value []byte) (parquet.Value, error) { return convert(value), nil }}
}

func int32Of(value []byte) parquet.Value { return parquet.Int32Value(int32(wire.Uint32(value))) }
func int64Of(value []byte) parquet.Value { return parquet.Int64Value(int64(wire.Uint64(value))) }

var asString = always(parquet.Encoded(parquet.String(), &parquet.RLEDictionary), parquet.ByteArrayValue)

var fixedEncoders = map[uint32]fixed{
	pgtype.BoolOID: always(parquet.Leaf(parquet.BooleanType), func(v []byte) parquet.Value { return parquet.BooleanValue(v[0] != 0) }),
	pgtype.Int2OID: always(parquet.Int(16), func(v []byte) parquet.Value { return parquet.Int32Value(int32(int16(wire.Uint16(v)))) }),
	pgtype.Int4OID: always(parquet.Int(32), int32Of),
	pgtype.Int8OID: always(parquet.Int(64), int64Of),
	pgtype.OIDOID:  always(parquet.Uint(32), int32Of),
	pgtype.Float4OID: always(parquet.Leaf(parquet.FloatType), func(v []byte) parquet.Value {
		return parquet.FloatValue(math.Float32frombits(wire.Uint32(v)))
	}),
	pgtype.Float8OID: always(parquet.Leaf(parquet.DoubleType), func(v []byte) parquet.Value {
		return parquet.DoubleValue(math.Float64frombits(wire.Uint64(v)))
	}),
	pgtype.TextOID:    asString,
	pgtype.VarcharOID: asString,
	pgtype.BPCharOID:  asString,
	pgtype.NameOID:    asString,
	pgtype.ByteaOID:   always(parquet.Leaf(parquet.ByteArrayType), parquet.ByteArrayValue),
	pgtype.UUIDOID:    always(parquet.UUID(), parquet.FixedLenByteArrayValue),
	pgtype.JSONOID:    always(parquet.JSON(), parquet.ByteArrayValue),
	// A version byte comes before the text.
	pgtype.JSONBOID:       always(parquet.JSON(), func(v []byte) parquet.Value { return parquet.ByteArrayValue(v[1:]) }),
	pgtype.DateOID:        always(parquet.Date(), dateOf),
	pgtype.TimeOID:        always(parquet.TimeAdjusted(parquet.Microsecond, false), int64Of),
	pgtype.TimestampOID:   {parquet.TimestampAdjusted(parquet.Microsecond, false), timestampOf},
	pgtype.TimestamptzOID: {parquet.TimestampAdjusted(parquet.Microsecond, true), timestampOf},
}

// encoderFor returns nil for a type that Parquet lacks.
func encoderFor(oid uint32, modifier int32) encoder {
	if e, ok := fixedEncoders[oid]; ok {
		return e
	}
	switch oid {
	case pgtype.NumericOID:
		return newDecimalEncoder(modifier)
	case pgtype.IntervalOID:
		return new(intervalEncoder)
	}
	return nil
}

// The protocol counts from 2000 and Parquet from 1970. For the infinities, see appendInfinity.
const daysFrom1970To2000 = 10957

func dateOf(value []byte) parquet.Value {
	days := int32(wire.Uint32(value))
	if days == math.MaxInt32 || days == math.MinInt32 {
		return parquet.Int32Value(max(days, -math.MaxInt32))
	}
	return parquet.Int32Value(days + daysFrom1970To2000)
}

func timestampOf(value []byte) (parquet.Value, error) {
	const shift = daysFrom1970To2000 * secondsPerDay * int64(time.Second/time.Microsecond)
	micros := int64(wire.Uint64(value))
	if micros == math.MaxInt64 || micros == math.MinInt64 {
		return parquet.Int64Value(max(micros, -math.MaxInt64)), nil
	} else if micros >= math.MaxInt64-shift {
		return parquet.Value{}, errors.New("the timestamp is later than Parquet can hold; cast the column to text in --query")
	}
	return parquet.Int64Value(micros + shift), nil
}

// intervalEncoder falls back on strings, since Parquet's intervals have neither a sign nor microseconds.
type intervalEncoder struct{ unfit bool }

func intervalParts(value []byte) (months, days int32, micros int64) {
	return int32(wire.Uint32(value[12:])), int32(wire.Uint32(value[8:])), int64(wire.Uint64(value))
}

func (e *intervalEncoder) measure(value []byte) {
	months, days, micros := intervalParts(value)
	e.unfit = e.unfit || months < 0 || days < 0 || micros < 0 || micros%1000 != 0 || micros/1000 > math.MaxInt32
}

func (e *intervalEncoder) asText() string {
	if e.unfit {
		return "Parquet's intervals cannot be negative, or have microseconds or a time part of more than 596 hours"
	}
	return ""
}

func (e *intervalEncoder) node() parquet.Node {
	if e.unfit {
		return parquet.String()
	}
	return parquet.IntervalNode()
}

func (e *intervalEncoder) encode(value []byte, arena *[]byte) (parquet.Value, error) {
	months, days, micros := intervalParts(value)
	start := len(*arena)
	if e.unfit {
		*arena = fmt.Appendf(*arena, "%d months %d days %d seconds %d microseconds", months, days, micros/1e6, micros%1e6)
		return parquet.ByteArrayValue((*arena)[start:]), nil
	}
	for _, part := range [...]int32{months, days, int32(micros / 1000)} {
		*arena = binary.LittleEndian.AppendUint32(*arena, uint32(part))
	}
	return parquet.FixedLenByteArrayValue((*arena)[start:]), nil
}
