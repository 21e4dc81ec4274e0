package types

import (
	"encoding/binary"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"ankerdb/sqlstate"
)

const spaceBytes = " \t\n\r\v\f"

var arrayBound = regexp.MustCompile(`^\s*\[(?:([+-]?\d{1,10}):)?([+-]?\d{1,10})\]`)

// TooManyDimensions returns the error for an array that would have n dimensions.
func TooManyDimensions(n int) error {
	return sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "number of array dimensions (%d) exceeds the maximum allowed (%d)", n, MaxDimensions)
}

// arrayReader splits the braces of an array into the texts of its elements.
type arrayReader struct {
	rest    string
	lengths [MaxDimensions]int64
	depth   int // at which the elements lie; 0 until one is read
	tooDeep bool
	items   []Value
}

func (r *arrayReader) accept(token string) (found bool) {
	r.rest, found = strings.CutPrefix(strings.TrimLeft(r.rest, spaceBytes), token)
	return found
}

// list reads what follows an opening brace.
func (r *arrayReader) list(level int) bool {
	if r.tooDeep = level >= MaxDimensions; r.tooDeep {
		return false
	}
	var n int64
	for ; !r.accept("}"); n++ {
		if n > 0 && !r.accept(",") {
			return false
		}
		if nested := r.accept("{"); nested && !r.list(level+1) || !nested && !r.item(level+1) {
			return false
		}
	}
	known := r.lengths[level]
	r.lengths[level] = n + 1 // so that 0 means none seen
	return known == 0 || known == n+1
}

func (r *arrayReader) item(depth int) bool {
	if r.depth != 0 && r.depth != depth {
		return false
	}
	r.depth = depth
	quoted := r.accept(`"`)
	var text []byte
	kept := 0 // the length without trailing space
	for i := 0; i < len(r.rest); i++ {
		switch c := r.rest[i]; {
		case c == '\\' && i+1 < len(r.rest):
			i++
			text, kept = append(text, r.rest[i]), len(text)+1
		case quoted && c == '"':
			r.items, r.rest = append(r.items, NewString(string(text))), r.rest[i+1:]
			return true
		case !quoted && strings.IndexByte(`,{}"`, c) >= 0:
			v := NewString(string(text[:kept]))
			if strings.EqualFold(trimSpace(r.rest[:i]), "null") {
				v = Null
			}
			r.items, r.rest = append(r.items, v), r.rest[i:]
			return kept > 0
		default:
			if text = append(text, c); strings.IndexByte(spaceBytes, c) < 0 {
				kept = len(text)
			}
		}
	}
	return false
}

func parseArray(element Type, text string, parse func(string) (Value, error)) (Value, error) {
	r := arrayReader{rest: text}
	var declared []Dimension
	for m := arrayBound.FindStringSubmatch(r.rest); m != nil; m = arrayBound.FindStringSubmatch(r.rest) {
		lower, ok := shortInteger(m[1])
		if !ok {
			lower = 1
		}
		upper, _ := shortInteger(m[2])
		if upper < lower {
			return Null, sqlstate.Errorf(sqlstate.ArraySubscriptError, "upper bound cannot be less than lower bound")
		}
		declared, r.rest = append(declared, Dimension{upper - lower + 1, lower}), r.rest[len(m[0]):]
	}
	ok := (declared == nil || r.accept("=")) && r.accept("{") && r.list(0) && trimSpace(r.rest) == ""
	if r.tooDeep {
		return Null, TooManyDimensions(MaxDimensions + 1)
	}
	dimensions := make([]Dimension, r.depth)
	for i := range dimensions {
		if dimensions[i] = (Dimension{r.lengths[i] - 1, 1}); i < len(declared) {
			dimensions[i].Lower = declared[i].Lower
		}
	}
	if count, err := CountElements(dimensions); ok && err != nil {
		return Null, err
	} else if !ok || count != len(r.items) || declared != nil && !slices.Equal(declared, dimensions) ||
		r.depth > 0 && r.depth < MaxDimensions && r.lengths[r.depth] != 0 {
		return Null, sqlstate.Errorf(sqlstate.InvalidTextRepresentation, `malformed array literal: "%s"`, text)
	}
	return MapArray(NewShapedArray(Of(Text), dimensions, r.items), element, func(v Value) (Value, error) { return parse(v.Bytes) })
}

// CountElements returns the size of an array of a shape, or an error if there can be no such array.
func CountElements(dimensions []Dimension) (int, error) {
	const maxElements = 1 << 24
	if len(dimensions) > MaxDimensions {
		return 0, TooManyDimensions(len(dimensions))
	}
	count := int64(min(1, len(dimensions)))
	for _, d := range dimensions {
		if count *= d.Length; d.Length < 0 || count > maxElements {
			return 0, sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "array size exceeds the maximum allowed (%d)", maxElements)
		}
		if d.Lower < math.MinInt32 || d.Upper() >= math.MaxInt32 {
			return 0, sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "array lower bound is too large: %d", d.Lower)
		}
	}
	return int(count), nil
}

// AppendBounds appends a shape as in [1:2][0:3].
func AppendBounds(dst []byte, dimensions []Dimension) []byte {
	for _, d := range dimensions {
		dst = fmt.Appendf(dst, "[%d:%d]", d.Lower, d.Upper())
	}
	return dst
}

func appendArray(dst []byte, element Type, v Value, zone *time.Location) []byte {
	dimensions := ArrayDimensions(v)
	if len(dimensions) == 0 {
		return append(dst, "{}"...)
	}
	if slices.ContainsFunc(dimensions, func(d Dimension) bool { return d.Lower != 1 }) {
		dst = append(AppendBounds(dst, dimensions), '=')
	}
	return appendNested(dst, element, dimensions, ArrayValues(v), zone)
}

func appendNested(dst []byte, element Type, dimensions []Dimension, values []Value, zone *time.Location) []byte {
	switch {
	case len(dimensions) > 0:
		separator := byte('{')
		for part := range slices.Chunk(values, len(values)/int(dimensions[0].Length)) {
			dst, separator = appendNested(append(dst, separator), element, dimensions[1:], part, zone), ','
		}
		return append(dst, '}')
	case values[0].Null:
		return append(dst, "NULL"...)
	}
	s := string(AppendText(nil, element, values[0], zone))
	return appendQuoted(dst, s, s == "" || strings.EqualFold(s, "null") || strings.ContainsAny(s, `"\{},`+spaceBytes), '\\')
}

func appendQuoted(dst []byte, s string, needed bool, quoteEscape byte) []byte {
	if !needed {
		return append(dst, s...)
	}
	dst = append(dst, '"')
	for i := range len(s) {
		switch s[i] {
		case '"':
			dst = append(dst, quoteEscape)
		case '\\':
			dst = append(dst, '\\')
		}
		dst = append(dst, s[i])
	}
	return append(dst, '"')
}

func parseVector(element Type, text string) (Value, error) {
	var values []Value
	for field := range strings.FieldsSeq(text) {
		v, err := Parse(element, field, nil)
		if err != nil {
			return Null, err
		}
		values = append(values, v)
	}
	return NewVector(element, values), nil
}

// decodeVector accepts only what the text form can express: one dimension from 0, and no NULL.
func decodeVector(t Type, data []byte) (Value, error) {
	v, err := decodeArray(t.Element(), data)
	if err != nil {
		return Null, err
	}
	if values := ArrayValues(v); slices.Contains(values, Null) || v != NewVector(t.Element(), values) {
		return Null, sqlstate.Errorf(sqlstate.InvalidBinaryRepresentation, "invalid %s data", t)
	}
	return v, nil
}

func appendVector(dst []byte, v Value) []byte {
	for i, e := range ArrayValues(v) {
		if i > 0 {
			dst = append(dst, ' ')
		}
		dst = strconv.AppendInt(dst, e.Word, 10)
	}
	return dst
}

func encodeArray(dst []byte, element Type, v Value) []byte {
	_, shape, _ := arrayParts(v)
	values := ArrayValues(v)
	for _, n := range [...]uint32{uint32(len(shape) / 8), uint32(NewBool(slices.Contains(values, Null)).Word), element.OID()} {
		dst = binary.BigEndian.AppendUint32(dst, n)
	}
	dst = append(dst, shape...)
	for _, e := range values {
		dst = encodeItem(dst, element, e)
	}
	return dst
}

func encodeItem(dst []byte, t Type, v Value) []byte {
	start := len(dst)
	if dst = append(dst, 0xff, 0xff, 0xff, 0xff); !v.Null {
		dst = AppendBinary(dst, t, v)
		binary.BigEndian.PutUint32(dst[start:], uint32(len(dst)-start-4))
	}
	return dst
}

func decodeArray(element Type, data []byte) (Value, error) {
	malformed := false
	next := func() (n int64) {
		if malformed = malformed || len(data) < 4; !malformed {
			n, data = signedBigEndian(data[:4]), data[4:]
		}
		return n
	}
	rank, flags, oid := next(), next(), uint32(next())
	if malformed = malformed || rank < 0 || flags>>1 != 0; !malformed && oid != element.OID() {
		return Null, sqlstate.Errorf(sqlstate.DatatypeMismatch, "binary data has array element type %d instead of expected %d (%s)", oid, element.OID(), element)
	}
	var dimensions []Dimension
	for ; rank > 0 && !malformed; rank-- {
		dimensions = append(dimensions, Dimension{next(), next()})
	}
	count, err := CountElements(dimensions)
	var values []Value
	for err == nil && !malformed && len(values) < count {
		v, size := Null, next()
		if malformed = malformed || size < -1 || size > int64(len(data)); !malformed && size >= 0 {
			v, err = decodeBinary(element, data[:size])
			data = data[size:]
		}
		values = append(values, v)
	}
	if err == nil && (malformed || len(data) > 0) {
		err = badBinary()
	}
	if err != nil {
		return Null, err
	}
	return NewShapedArray(element, dimensions, values), nil
}
