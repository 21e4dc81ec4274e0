package types

import (
	"bytes"
	"testing"
	"time"

	"ankerdb/sqlstate"
)

// fuzzedTypes returns every type with an input function, some with modifiers, and the arrays of them all.
func fuzzedTypes() []Type {
	list := append(All(),
		Type{ID: Numeric, Modified: true, Size: 8, Scale: 2}, Type{ID: Numeric, Modified: true, Size: 30, Scale: 6},
		Type{ID: Varchar, Modified: true, Size: 3}, Type{ID: Char, Modified: true, Size: 3},
		NewEnum(20000, 20001, "mood", []EnumLabel{{"sad", 1}, {"a b", 2}}),
	)
	for _, name := range []string{"timestamp", "timestamptz", "time", "timetz"} {
		if t, err := Named(name, []int32{2}); err == nil {
			list = append(list, t)
		}
	}
	for _, t := range list {
		if t.HasArray() {
			list = append(list, ArrayOf(t))
		}
	}
	return list
}

var valueSeeds = []string{
	"", "t", "-32768", " 12 ", "1 2 3", "9223372036854775807", "-1.50e-3", "NaN", "-Infinity", "sad", "é",
	"2024-02-29", "January 8, 99 BC", "J2451187", "1999-01-08 04:05:06.789 America/New_York", "19990108T040506-0800", "epoch",
	"04:05 PM", "24:00:00", "04:05:06.5+05:30", "1 year 2 mons -3 days 04:05:06.7", "@ 1.5 weeks ago", "P1Y2M3DT4H5M6S", "1-2",
	"a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", `\x00ff`, `a\\\001`, `{"b": 1.50e2, "a": [null, true, "\u00e9\ud83d\ude00"]}`,
	"{}", "{1,NULL}", `[0:1][2:2]={{"a b"},{sad}}`, `{"2024-02-29 01:02:03"}`, `(1,"a")`,
}

// FuzzValue reads the input as each type, in text and in binary. What is accepted must survive being written and read again.
func FuzzValue(f *testing.F) {
	zone, err := FindZone("Europe/Berlin")
	if err != nil {
		f.Fatal(err)
	}
	list, seen := fuzzedTypes(), map[string]bool{}
	for _, text := range valueSeeds {
		f.Add([]byte(text))
		for _, typ := range list {
			if v, err := Parse(typ, text, zone); err == nil && !typ.IsString() {
				if encoded := AppendBinary(nil, typ, v); !seen[string(encoded)] {
					seen[string(encoded)] = true
					f.Add(encoded)
				}
			}
		}
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		isText := CheckUTF8(string(input)) == nil
		for _, typ := range list {
			if v, err := ParseBinary(typ, input); isAccepted(t, typ, err) {
				expectRoundTrips(t, typ, v, zone)
			}
			if !isText {
				continue
			}
			if v, err := Parse(typ, string(input), zone); isAccepted(t, typ, err) {
				expectRoundTrips(t, typ, v, zone)
			}
		}
	})
}

func isAccepted(t *testing.T, typ Type, err error) bool {
	if err != nil && sqlstate.From(err).Code == sqlstate.InternalError {
		t.Errorf("%s: %v", typ, err)
	}
	return err == nil
}

func expectRoundTrips(t *testing.T, typ Type, v Value, zone *time.Location) {
	text := AppendText(nil, typ, v, zone)
	expectSame := func(form string, back Value, err error) {
		if sqlstate.Is(err, sqlstate.FeatureNotSupported) {
			return
		}
		if err != nil {
			t.Errorf("%s %q is refused in its %s form: %v", typ, text, form, err)
		} else if again := AppendText(nil, typ, back, zone); !bytes.Equal(again, text) {
			t.Errorf("%s %q comes back from its %s form as %q", typ, text, form, again)
		} else if typ.HasOrder() && (Compare(typ.ID, v, back) != 0 || Hash(typ.ID, v, 1) != Hash(typ.ID, back, 1)) {
			t.Errorf("%s %q differs from what comes back from its %s form", typ, text, form)
		}
	}
	back, err := Parse(typ, string(text), zone)
	// PostgreSQL cannot read the most negative time of an interval either.
	if !bytes.Contains(text, []byte("-2562047788:00:54.775808")) {
		expectSame("text", back, err)
	}
	back, err = ParseBinary(typ, AppendBinary(nil, typ, v))
	expectSame("binary", back, err)
	if !typ.IsWord() {
		if expectSame("stored", typ.Unpack(typ.Pack(v)), nil); !typ.IsPacked(typ.Pack(v)) {
			t.Errorf("%s %q passes for malformed once stored", typ, text)
		}
	}
}
