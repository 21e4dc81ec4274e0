package types

import (
	"bytes"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"ankerdb/sqlstate"
)

// generatedIDs lists the types that randomValue makes.
func generatedIDs() (ids []ID) {
	for id := range Bytea + 1 {
		ids = append(ids, id)
	}
	return append(ids, OID, Name, QChar, XID, OIDVector)
}

func randomValue(r *rand.Rand, id ID) Value {
	word := int64(r.Uint64()) >> r.IntN(64)
	switch id {
	case Bool:
		return NewWord(word & 1)
	case Int2:
		return NewWord(int64(int16(word)))
	case Int4:
		return NewWord(int64(int32(word)))
	case Int8:
		return NewWord(word)
	case Numeric:
		if r.IntN(20) == 0 {
			return NumericInfinityOfSign(r.IntN(3) - 1)
		}
		return randomNumeric(r)
	case Float4:
		return NewFloat(float64(math.Float32frombits(r.Uint32() &^ (1 << 23))))
	case Float8:
		return NewWord(int64(r.Uint64() &^ (1 << 52)))
	case Date:
		return NewWord(max(word%endDay, JulianEpochDay))
	case Timestamp, TimestampTZ:
		return NewWord(max(word/2, JulianEpochDay*MicrosPerDay/2))
	case Interval:
		v, _ := NewInterval(Span{int64(int32(r.Uint32())) >> r.IntN(32), int64(int32(r.Uint32())) >> r.IntN(32), word / 2})
		return v
	case Time:
		return NewWord(r.Int64N(MicrosPerDay))
	case TimeTZ:
		return NewTimeTZ(r.Int64N(24)*MicrosPerHour, (r.Int64N(40)-20)*30*MicrosPerMinute)
	case UUID:
		return NewString(string(AppendOrderedKey(AppendKey(nil, Int8, NewWord(word)), Int8, NewWord(word))))
	case Bytea:
		return NewString(strings.Repeat("\x00", r.IntN(3)) + strings.Repeat("\xff", r.IntN(3)))
	case OID, XID:
		return NewWord(int64(uint32(word)))
	case QChar:
		return NewWord(word & 0xff)
	case OIDVector:
		return NewVector(Of(OID), []Value{randomValue(r, OID), randomValue(r, OID)}[:r.IntN(3)])
	}
	return NewString(strings.Repeat("é", r.IntN(3)) + strings.Repeat(" ", r.IntN(3)))
}

func TestFormsRoundTrip(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	zone, _, _ := LoadZone("Australia/Lord_Howe")
	for _, id := range generatedIDs() {
		typ := Of(id)
		for range 1000 {
			v := randomValue(r, id)
			text := string(AppendText([]byte("x"), typ, v, zone)[1:])
			if got, err := Parse(typ, text, zone); err != nil || got != v {
				t.Fatalf("%s %q read back as %#v, %v; want %#v", typ, text, got, err, v)
			}
			if got, err := ParseBinary(typ, AppendBinary([]byte("x"), typ, v)[1:]); err != nil || got != v {
				t.Fatalf("%s %q in binary read back as %#v, %v", typ, text, got, err)
			}
			if !typ.IsWord() && typ.Unpack(typ.Pack(v)) != v {
				t.Fatalf("%s %q changed when packed", typ, text)
			}
		}
	}
}

func TestArraysRoundTrip(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for _, id := range generatedIDs()[1:] {
		typ := ArrayOf(Of(id))
		for range 100 {
			shape := []Dimension{{r.Int64N(3), r.Int64N(3)}, {1 + r.Int64N(2), 1}}[:1+r.IntN(2)]
			count, _ := CountElements(shape)
			values := make([]Value, count)
			for i := range values {
				if values[i] = Null; r.IntN(4) > 0 {
					values[i] = randomValue(r, id)
				}
			}
			v := NewShapedArray(Of(id), shape, values)
			fromText, textErr := Parse(typ, textOf(typ, v), nil)
			fromBinary, binaryErr := ParseBinary(typ, AppendBinary(nil, typ, v))
			if fromText != v || fromBinary != v {
				t.Fatalf("%s %q changed: %v, %v", typ, textOf(typ, v), textErr, binaryErr)
			}
		}
	}
}

func TestEnumsAndRecords(t *testing.T) {
	var labels []EnumLabel
	for i, name := range []string{"sad", "glad", "so so"} {
		labels, _ = InsertLabel(labels, min(i, 1), name)
	}
	mood := NewEnum(100, 101, "mood", labels)
	record := RecordOf(nil, []Type{mood, Of(Int4), ArrayOf(mood)})
	middle := mustParse(t, mood, "so so")
	if Compare(Enum, middle, mustParse(t, mood, "glad")) >= 0 || Compare(Enum, middle, mustParse(t, mood, "sad")) <= 0 {
		t.Error("an inserted label is out of order")
	}
	v := NewRecord(record, []Value{middle, Null, NewArray(mood, []Value{middle})})
	if got, want := textOf(Of(Record), v), `("so so",,"{""so so""}")`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestHashAndKeyAgreeWithCompare(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	spellings := map[ID][]string{
		Float8:   {"0", "-0", "NaN"},
		Numeric:  {"0", "0.000000000000000000000", "1e30", "1000000000000000000000000000000.0"},
		Interval: {"1 mon", "30 days", "720 hours", "31 days -24 hours", "0", "-1 day 24 hours"},
	}
	for _, id := range generatedIDs() {
		var values []Value
		for _, text := range spellings[id] {
			values = append(values, mustParse(t, Of(id), text))
		}
		for range 60 {
			v := randomValue(r, id)
			if values = append(values, v); id == Numeric {
				longer, _ := NumericRound(v, int(v.Scale)+r.IntN(30))
				values = append(values, longer)
			}
		}
		for _, a := range values {
			for _, b := range values {
				order := Compare(id, a, b)
				aOrdered, bOrdered := AppendOrderedKey(nil, id, a), AppendOrderedKey(nil, id, b)
				if bytes.Compare(aOrdered, bOrdered) != order || bytes.HasPrefix(aOrdered, bOrdered) != (order == 0) {
					t.Fatalf("%s: the ordered keys of %q and %q disagree with Compare", id, textOf(Of(id), a), textOf(Of(id), b))
				}
				aKey, bKey := AppendKey(nil, id, a), AppendKey(nil, id, b)
				if order != -Compare(id, b, a) || bytes.HasPrefix(aKey, bKey) != (order == 0) || (Hash(id, a, 7) == Hash(id, b, 7)) != (order == 0) {
					t.Fatalf("%s: %q and %q disagree", id, textOf(Of(id), a), textOf(Of(id), b))
				}
			}
		}
	}
}

func TestWireForms(t *testing.T) {
	for _, c := range []struct {
		id         ID
		text, wire string
	}{
		{Numeric, "-12345.670", "0003000140000003000109291a2c"},
		{Numeric, "0.00001", "0001fffe0000000503e8"},
		{Numeric, "10000", "00010001000000000001"},
		{Numeric, "NaN", "00000000c0000000"},
		{Date, "1999-12-31", "ffffffff"},
		{Float4, "1.5", "3fc00000"},
		{Interval, "1 mon 2 days 3 us", "00000000000000030000000200000001"},
	} {
		if got := hex.EncodeToString(AppendBinary(nil, Of(c.id), mustParse(t, Of(c.id), c.text))); got != c.wire {
			t.Errorf("%s %s is %s, want %s", c.id, c.text, got, c.wire)
		}
	}
}

func TestBadInputGetsAnError(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	pieces := strings.Split("0|1|12|2024|99999999999999999999|-|+|:|.|/| |,|t|T|P|Y|e|j|jan|day|ago|bc|pm|utc|now|é|\x00", "|")
	for range 4000 {
		var text string
		for range r.IntN(9) {
			text += pieces[r.IntN(len(pieces))]
		}
		for _, id := range generatedIDs() {
			_, textErr := Parse(Of(id), text, nil)
			_, binaryErr := ParseBinary(Of(id), []byte(text))
			if sqlstate.Is(textErr, sqlstate.InternalError) || sqlstate.Is(binaryErr, sqlstate.InternalError) {
				t.Fatalf("%s %q: %v, %v", id, text, textErr, binaryErr)
			}
		}
	}
}

func TestAssignment(t *testing.T) {
	for _, c := range []struct {
		name       string
		modifiers  []int32
		text, want string
	}{
		{"varchar", []int32{2}, "éé  ", "éé"},
		{"varchar", []int32{2}, "abc", "value too long for type character varying(2)"},
		{"bpchar", []int32{3}, "é", "é  "},
		{"numeric", []int32{4, 2}, "7", "7.00"},
		{"numeric", []int32{4, 2}, "-1.005", "-1.01"},
		{"numeric", []int32{4, 2}, "100", "numeric field overflow"},
		{"numeric", []int32{4, 2}, "NaN", "NaN in type numeric(4,2) is not supported"},
		{"timestamp", []int32{0}, "2024-01-01 23:59:59.5", "2024-01-02 00:00:00"},
	} {
		typ, err := Named(c.name, c.modifiers)
		if err != nil {
			t.Fatal(err)
		}
		var got string
		if v, err := Parse(typ, c.text, nil); err != nil {
			got = err.Error()
		} else {
			got = textOf(typ, v)
		}
		if got != c.want {
			t.Errorf("%s %q: got %q, want %q", typ, c.text, got, c.want)
		}
	}
}

func TestNames(t *testing.T) {
	for _, c := range []struct {
		name      string
		modifiers []int32
		spelling  string
		modifier  int32
	}{
		{"int4", nil, "integer", -1},
		{"bpchar", []int32{5}, "character(5)", 9},
		{"numeric", []int32{15, 2}, "numeric(15,2)", 983046},
		{"timestamptz", []int32{3}, "timestamp(3) with time zone", 3},
		{"interval", []int32{rangeDay}, "interval day", 589823},
	} {
		typ, err := Named(c.name, c.modifiers)
		if byOID, _ := FromOID(typ.OID()); err != nil || typ.String() != c.spelling || typ.Modifier() != c.modifier || byOID != Of(typ.ID) {
			t.Errorf("%s: got %s, modifier %d, %v", c.name, typ, typ.Modifier(), err)
		}
	}
	if _, err := Named("xml", nil); !sqlstate.Is(err, sqlstate.FeatureNotSupported) {
		t.Errorf("xml: %v", err)
	}
}

func TestCheckUTF8(t *testing.T) {
	for text, want := range map[string]string{"é\xc3(": "0xc3 0x28", "a\x00": "0x00", "\ufffd\xe2\x82": "0xe2 0x82"} {
		if err := CheckUTF8(text); err == nil || !strings.HasSuffix(err.Error(), ": "+want) {
			t.Errorf("%q: %v", text, err)
		}
	}
	if err := CheckUTF8("é\ufffd"); err != nil {
		t.Error(err)
	}
}
