package parquetfile

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"ankerdb/transfer/record"
)

type formatter func(out []byte, v parquet.Value) []byte

// scalarType tells how a stored value is spelled for the server.
type scalarType struct {
	sqlType string
	kind    record.Kind
	format  formatter
	// unquoted values are numbers or booleans in JSON.
	unquoted, nanoseconds bool
}

func unquoted(sqlType string, f formatter) scalarType {
	return scalarType{sqlType: sqlType, kind: record.Literal, format: f, unquoted: true}
}

func literal(sqlType string, f formatter) scalarType {
	return scalarType{sqlType: sqlType, kind: record.Literal, format: f}
}

func stored(sqlType string, kind record.Kind) scalarType {
	return scalarType{sqlType: sqlType, kind: kind, format: func(out []byte, v parquet.Value) []byte { return append(out, v.ByteArray()...) }}
}

func scalarTypeOf(t parquet.Type, element *format.SchemaElement) scalarType {
	// The library derives a logical type from an old file's converted type, but does not pass on all that it finds.
	logical := element.LogicalType.Value
	if derived := t.LogicalType(); logical == nil && derived != nil {
		logical = derived.Value
	}
	switch l := logical.(type) {
	case *format.StringType, *format.EnumType, *format.NullType:
		return stored("text", record.String)
	case *format.JsonType:
		return stored("jsonb", record.Nested)
	case *format.UUIDType:
		return literal("uuid", appendUUID)
	case *format.IntType:
		return integerType(l)
	case *format.DecimalType:
		return unquoted(fmt.Sprintf("numeric(%d,%d)", l.Precision, l.Scale), decimalFormatter(int(l.Scale)))
	case *format.Float16Type:
		return unquoted("real", appendHalf)
	case *format.DateType:
		return literal("date", appendDate)
	case *format.TimeType:
		return timeType(l.Unit.Value.Duration())
	case *format.TimestampType:
		return timestampType(l.Unit.Value.Duration(), l.IsAdjustedToUTC)
	}
	if element.ConvertedType.Valid && element.ConvertedType.V == deprecated.Interval {
		return literal("interval", appendInterval)
	}
	return physicalType(t.Kind())
}

func physicalType(kind parquet.Kind) scalarType {
	switch kind {
	case parquet.Boolean:
		return unquoted("boolean", func(out []byte, v parquet.Value) []byte { return strconv.AppendBool(out, v.Boolean()) })
	case parquet.Int32:
		return integerType(&format.IntType{BitWidth: 32, IsSigned: true})
	case parquet.Int64:
		return integerType(&format.IntType{BitWidth: 64, IsSigned: true})
	case parquet.Int96:
		return literal("timestamp", appendInt96)
	case parquet.Float:
		return unquoted("real", func(out []byte, v parquet.Value) []byte { return appendFloat(out, float64(v.Float()), 32) })
	case parquet.Double:
		return unquoted("double precision", func(out []byte, v parquet.Value) []byte { return appendFloat(out, v.Double(), 64) })
	}
	return stored("bytea", record.Binary)
}

func integerOf(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func integerType(t *format.IntType) scalarType {
	signed := func(out []byte, v parquet.Value) []byte { return strconv.AppendInt(out, integerOf(v), 10) }
	switch {
	case !t.IsSigned && t.BitWidth == 64:
		return unquoted("numeric(20,0)", func(out []byte, v parquet.Value) []byte { return strconv.AppendUint(out, v.Uint64(), 10) })
	case !t.IsSigned && t.BitWidth == 32:
		return unquoted("bigint", func(out []byte, v parquet.Value) []byte { return strconv.AppendUint(out, uint64(v.Uint32()), 10) })
	case t.BitWidth == 64:
		return unquoted("bigint", signed)
	case t.BitWidth == 32 || !t.IsSigned && t.BitWidth == 16:
		return unquoted("integer", signed)
	}
	return unquoted("smallint", signed)
}

func appendFloat(out []byte, f float64, bits int) []byte {
	switch {
	case math.IsInf(f, 1):
		return append(out, "Infinity"...)
	case math.IsInf(f, -1):
		return append(out, "-Infinity"...)
	}
	return strconv.AppendFloat(out, f, 'g', -1, bits)
}

// appendHalf decodes IEEE 754's binary16: a sign, five bits of exponent and ten of fraction.
func appendHalf(out []byte, v parquet.Value) []byte {
	bits := binary.LittleEndian.Uint16(v.ByteArray())
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	f := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		f = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		f = math.Inf(1)
	case exponent == 31:
		f = math.NaN()
	}
	if bits>>15 == 1 {
		f = -f
	}
	return appendFloat(out, f, 32)
}

func decimalFormatter(scale int) formatter {
	var n, span big.Int
	return func(out []byte, v parquet.Value) []byte {
		start := len(out)
		if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
			return placePoint(strconv.AppendInt(out, integerOf(v), 10), start, scale)
		}
		bytes := v.ByteArray()
		if n.SetBytes(bytes); len(bytes) > 0 && bytes[0] >= 0x80 {
			n.Sub(&n, span.Lsh(span.SetInt64(1), uint(8*len(bytes))))
		}
		return placePoint(n.Append(out, 10), start, scale)
	}
}

// placePoint divides the integer that is written from start on by a power of ten.
func placePoint(out []byte, start, scale int) []byte {
	if scale <= 0 {
		return out
	} else if out[start] == '-' {
		start++
	}
	if missing := scale + 1 - (len(out) - start); missing > 0 {
		out = slices.Insert(out, start, slices.Repeat([]byte{'0'}, missing)...)
	}
	return slices.Insert(out, len(out)-scale, '.')
}

func appendUUID(out []byte, v parquet.Value) []byte {
	bytes := v.ByteArray()
	for _, size := range [...]int{4, 2, 2, 2} {
		out, bytes = append(hex.AppendEncode(out, bytes[:size]), '-'), bytes[size:]
	}
	return hex.AppendEncode(out, bytes)
}

// appendMoment writes a time in UTC. Its year may be far from ours.
func appendMoment(out []byte, t time.Time, withClock bool, zone string) []byte {
	year, month, day := t.UTC().Date()
	era := ""
	if year < 1 {
		year, era = 1-year, " BC"
	}
	for limit := 1000; year < limit; limit /= 10 {
		out = append(out, '0')
	}
	out = append(strconv.AppendInt(out, int64(year), 10), '-', byte('0'+month/10), byte('0'+month%10), '-', byte('0'+day/10), byte('0'+day%10))
	if withClock {
		out = t.UTC().AppendFormat(out, " 15:04:05.999999999")
	}
	return append(append(out, zone...), era...)
}

const secondsPerDay = 24 * 60 * 60

// appendInfinity follows DuckDB, where the largest value and its negation are the infinities. Parquet has none.
func appendInfinity(out []byte, sign int64) []byte {
	if sign < 0 {
		out = append(out, '-')
	}
	return append(out, "infinity"...)
}

func appendDate(out []byte, v parquet.Value) []byte {
	days := int64(v.Int32())
	if days == math.MaxInt32 || days == -math.MaxInt32 {
		return appendInfinity(out, days)
	}
	return appendMoment(out, time.Unix(days*secondsPerDay, 0), false, "")
}

func timeType(unit time.Duration) scalarType {
	t := literal("time", func(out []byte, v parquet.Value) []byte {
		since := time.Duration(integerOf(v)) * unit
		return time.Unix(0, int64(since)).UTC().AppendFormat(fmt.Appendf(out, "%02d", int64(since/time.Hour)), ":04:05.999999999")
	})
	t.nanoseconds = unit == time.Nanosecond
	return t
}

func timestampType(unit time.Duration, inUTC bool) scalarType {
	sqlType, zone, perSecond := "timestamp", "", int64(time.Second/unit)
	if inUTC {
		sqlType, zone = "timestamptz", "+00"
	}
	t := literal(sqlType, func(out []byte, v parquet.Value) []byte {
		n := v.Int64()
		if n == math.MaxInt64 || n == -math.MaxInt64 {
			return appendInfinity(out, n)
		}
		return appendMoment(out, time.Unix(n/perSecond, n%perSecond*int64(unit)), true, zone)
	})
	t.nanoseconds = unit == time.Nanosecond
	return t
}

// appendInt96 decodes the timestamps of Impala and Spark: nanoseconds, then a Julian day.
func appendInt96(out []byte, v parquet.Value) []byte {
	const julianDayOf1970 = 2440588
	words := v.Int96()
	return appendMoment(out, time.Unix((int64(int32(words[2]))-julianDayOf1970)*secondsPerDay, int64(words[1])<<32|int64(words[0])), true, "")
}

func appendInterval(out []byte, v parquet.Value) []byte {
	part := func(i int) uint32 { return binary.LittleEndian.Uint32(v.ByteArray()[4*i:]) }
	return fmt.Appendf(out, "%d months %d days %d milliseconds", part(0), part(1), part(2))
}
