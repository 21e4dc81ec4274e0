package types

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"ankerdb/sqlstate"
)

// This file has the text and binary forms of the types after Interval.

const maxNameBytes = 63

// NewReg makes a value of a reg* type. Only Bytes is stored, so it holds the OID too.
func NewReg(oid uint32, name string) Value {
	return Value{Word: int64(oid), Bytes: string(append(binary.BigEndian.AppendUint32(nil, oid), name...))}
}

// OID returns the number of an oid or a reg* value.
func (v Value) OID() uint32 {
	if len(v.Bytes) < 4 {
		return uint32(v.Word)
	}
	return uint32(signedBigEndian(v.Bytes[:4]))
}

// NewName makes a name, cutting it short between characters.
func NewName(s string) Value {
	end := min(len(s), maxNameBytes)
	for end > 0 && end < len(s) && !utf8.RuneStart(s[end]) {
		end--
	}
	return NewString(s[:end])
}

func parseExtended(t Type, text string, zone *time.Location, now func() int64) (Value, error) {
	switch t.ID {
	case Time, TimeTZ:
		return parseTime(t, text, zone, now)
	case UUID:
		return parseUUID(text)
	case Bytea:
		return parseBytea(text)
	case JSON, JSONB:
		return parseJSON(t.ID, text)
	case OID, XID:
		return parseOID(t.ID, text)
	case Name:
		return NewName(text), nil
	case QChar:
		if c, ok := octalEscape(text); ok && len(text) == 4 {
			return NewWord(int64(c)), nil
		}
		return NewWord(int64((text + "\x00")[0])), nil
	case Enum:
		return t.Enum.parse(text)
	case Array:
		return parseArray(t.Element(), text, func(s string) (Value, error) { return ParseAt(t.Element(), s, zone, now) })
	case Int2Vector, OIDVector:
		return parseVector(t.Element(), text)
	case Record:
		return Null, sqlstate.Errorf(sqlstate.FeatureNotSupported, "input of anonymous composite types is not implemented")
	case Void:
		return Value{}, nil
	case ACLItem, NodeTree:
		return NewString(text), nil
	}
	if !t.IsReg() || !allDigits(text) {
		return Null, sqlstate.Unsupported("input of type %s by name in this place", t)
	}
	v, err := parseOID(OID, text)
	return NewReg(v.OID(), ""), err
}

func parseOID(id ID, text string) (Value, error) {
	if digits, _ := cutSign(trimSpace(text)); !allDigits(digits) {
		return Null, invalidSyntax(id, text)
	}
	n, err := strconv.ParseInt(trimSpace(text), 10, 64)
	if err != nil || n < math.MinInt32 || n > math.MaxUint32 {
		return Null, sqlstate.Errorf(sqlstate.NumericValueOutOfRange, `value "%s" is out of range for type %s`, text, id)
	}
	return NewWord(int64(uint32(n))), nil
}

var uuidForm = regexp.MustCompile(`^(?:[[:xdigit:]]{4}-?){7}[[:xdigit:]]{4}$`)

func parseUUID(text string) (Value, error) {
	s := text
	if strings.HasPrefix(s, "{") && strings.HasSuffix(s, "}") {
		s = s[1 : len(s)-1]
	}
	if !uuidForm.MatchString(s) {
		return Null, invalidSyntax(UUID, text)
	}
	return DecodeHex(strings.ReplaceAll(s, "-", ""))
}

// DecodeHex reads pairs of hexadecimal digits, with any space between them, as a bytea.
func DecodeHex(s string) (Value, error) {
	data := make([]byte, 0, len(s)/2)
	for pairs := range strings.FieldsSeq(s) {
		var err error
		if data, err = hex.AppendDecode(data, []byte(pairs)); err == nil {
			continue
		}
		if bad := strings.TrimLeft(pairs, "0123456789abcdefABCDEF"); bad != "" {
			return Null, invalidModifier(`invalid hexadecimal digit: "%s"`, bad[:CharacterOffset(bad, 1)])
		}
		return Null, invalidModifier("invalid hexadecimal data: odd number of digits")
	}
	return Value{Bytes: string(data)}, nil
}

func parseBytea(text string) (Value, error) {
	if digits, ok := strings.CutPrefix(text, `\x`); ok {
		return DecodeHex(digits)
	}
	return DecodeEscapes(text)
}

// DecodeEscapes reads bytea's escape format.
func DecodeEscapes(s string) (Value, error) {
	data := make([]byte, 0, len(s))
	for s != "" {
		switch c, octal := octalEscape(s); {
		case octal:
			data, s = append(data, c), s[4:]
		case s[0] != '\\':
			data, s = append(data, s[0]), s[1:]
		case strings.HasPrefix(s, `\\`):
			data, s = append(data, '\\'), s[2:]
		default:
			return Null, sqlstate.Errorf(sqlstate.InvalidTextRepresentation, "invalid input syntax for type bytea")
		}
	}
	return Value{Bytes: string(data)}, nil
}

func octalEscape(s string) (byte, bool) {
	if len(s) < 4 || s[0] != '\\' {
		return 0, false
	}
	n, err := strconv.ParseUint(s[1:4], 8, 8)
	return byte(n), err == nil
}

func appendExtended(dst []byte, t Type, v Value, zone *time.Location) []byte {
	switch t.ID {
	case Time:
		return appendClock(dst, uint64(v.Word))
	case TimeTZ:
		clock, offset := v.TimeTZ()
		return AppendOffset(appendClock(dst, uint64(clock)), offset)
	case UUID:
		s := v.Bytes
		return fmt.Appendf(dst, "%x-%x-%x-%x-%x", s[:4], s[4:6], s[6:8], s[8:10], s[10:])
	case Bytea:
		return hex.AppendEncode(append(dst, `\x`...), []byte(v.Bytes))
	case OID, XID:
		return strconv.AppendInt(dst, v.Word, 10)
	case QChar:
		if v.Word >= utf8.RuneSelf {
			return fmt.Appendf(dst, `\%o`, v.Word)
		}
		if v.Word != 0 {
			return append(dst, byte(v.Word))
		}
	case Enum:
		return append(dst, t.Enum.labelAt(v.Word)...)
	case Array:
		return appendArray(dst, t.Element(), v, zone)
	case Int2Vector, OIDVector:
		return appendVector(dst, v)
	case Record:
		return appendRecord(dst, v, zone)
	}
	switch {
	case !t.IsReg():
		return append(dst, v.Bytes...)
	case v.OID() == 0:
		return append(dst, '-')
	case len(v.Bytes) > 4:
		return append(dst, v.Bytes[4:]...)
	}
	return strconv.AppendUint(dst, uint64(v.OID()), 10)
}

const jsonbVersion = 1

func encodeExtended(dst []byte, t Type, v Value) []byte {
	switch {
	case t.IsReg():
		return binary.BigEndian.AppendUint32(dst, v.OID())
	case t.IsArray():
		return encodeArray(dst, t.Element(), v)
	case t.ID == Record:
		return encodeRecord(dst, v)
	case t.ID == JSONB:
		dst = append(dst, jsonbVersion)
	case t.ID == Enum:
		return appendExtended(dst, t, v, nil)
	}
	return append(dst, v.Bytes...)
}

func badBinary() error {
	return sqlstate.Errorf(sqlstate.InvalidBinaryRepresentation, "incorrect binary data format")
}

func decodeExtended(t Type, data []byte) (Value, error) {
	switch t.ID {
	case Bytea:
		return Value{Bytes: string(data)}, nil
	case Array:
		return decodeArray(t.Element(), data)
	case Int2Vector, OIDVector:
		return decodeVector(t, data)
	case Record, Void:
		return Parse(t, "", nil)
	case JSONB:
		if len(data) == 0 || data[0] != jsonbVersion {
			return Null, badBinary()
		}
		data = data[1:]
		fallthrough
	case JSON, Name, Enum, NodeTree, ACLItem:
		if err := CheckUTF8(string(data)); err != nil {
			return Null, err
		}
		return Parse(t, string(data), nil)
	}
	if err := checkBinaryLength(data, int(t.WireSize())); err != nil {
		return Null, err
	}
	v := Value{Bytes: string(data)}
	switch t.ID {
	case UUID:
		return v, nil
	case QChar:
		return NewWord(int64(data[0])), nil
	case OID, XID:
		return NewWord(int64(v.OID())), nil
	case Time, TimeTZ:
		if t.ID == Time {
			v = NewWord(signedBigEndian(data))
		}
		if clock, offset := v.TimeTZ(); clock < 0 || clock > MicrosPerDay || magnitudeOf(offset) >= 16*MicrosPerHour {
			return Null, sqlstate.Errorf(sqlstate.DatetimeFieldOverflow, "time out of range")
		}
		return v, nil
	}
	return NewReg(v.OID(), ""), nil
}
