package types

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"ankerdb/sqlstate"
)

func mustJSONB(t *testing.T, text string) Value {
	t.Helper()
	v, err := Parse(Of(JSONB), text, nil)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return v
}

// randomJSON draws from few scalars and keys, so that equal values and repeated keys are common.
func randomJSON(r *rand.Rand, depth int) string {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	space := func() string { return pick("", "", " ", "\n\t") }
	key := func() string {
		return pick(`""`, `"a"`, `"\u0061"`, `"b"`, `"aa"`, `"\"]"`, `"\\"`, `"é,"`, `"\ud83d\ude00\n\/\u0001"`)
	}
	kind := r.IntN(2 + 2*min(depth, 1))
	switch kind {
	case 0:
		return space() + key() + space()
	case 1:
		return space() + pick("null", "true", "false", "0", "-0.0", "1", "1.00", "10e-1", "-2.5", "1E+30") + space()
	}
	items := make([]string, r.IntN(4))
	for i := range items {
		if items[i] = randomJSON(r, depth-1); kind == 3 {
			items[i] = space() + key() + space() + ":" + items[i]
		}
	}
	brackets := [...]string{"[]", "{}"}[kind-2]
	return brackets[:1] + strings.Join(items, ",") + space() + brackets[1:] + space()
}

func decodedJSON(t *testing.T, text string) (tree any) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &tree); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return tree
}

func TestJSONBRoundTripsAndEquality(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		x, y := randomJSON(r, r.IntN(4)), randomJSON(r, r.IntN(2))
		a, b := mustJSONB(t, x), mustJSONB(t, y)
		printed := string(AppendText(nil, Of(JSONB), a, nil))
		if mustJSONB(t, printed) != a || !reflect.DeepEqual(decodedJSON(t, printed), decodedJSON(t, x)) {
			t.Fatalf("%s prints as %s", x, printed)
		}
		if back, err := ParseBinary(Of(JSONB), AppendBinary(nil, Of(JSONB), a)); err != nil || back != a {
			t.Fatalf("%s comes back from binary as %s, %v", x, back.Bytes, err)
		}
		equal := reflect.DeepEqual(decodedJSON(t, x), decodedJSON(t, y))
		if equal != (Compare(JSONB, a, b) == 0) || equal != (Hash(JSONB, a, 0) == Hash(JSONB, b, 0)) ||
			equal != bytes.HasPrefix(AppendKey(nil, JSONB, a), AppendKey(nil, JSONB, b)) {
			t.Fatalf("%s and %s: equality should be %v", x, y, equal)
		}
	}
}

func TestJSONAcceptsOnlyValidText(t *testing.T) {
	const alphabet = `[]{},:"\u01-+.eE tn`
	r := rand.New(rand.NewPCG(3, 4))
	for range 20000 {
		text := []byte(strings.ReplaceAll(randomJSON(r, 2), "é", "e"))
		if i := r.IntN(len(text)); r.IntN(4) == 0 {
			text = text[:i]
		} else {
			text[i] = alphabet[r.IntN(len(alphabet))]
		}
		v, err := Parse(Of(JSON), string(text), nil)
		if (err == nil) != json.Valid(text) || err == nil && v.Bytes != string(text) {
			t.Fatalf("%s: got %q, %v", text, v.Bytes, err)
		}
		if v, err := Parse(Of(JSONB), string(text), nil); err == nil && !json.Valid([]byte(v.Bytes)) {
			t.Fatalf("%s became %s", text, v.Bytes)
		}
	}
}

func TestJSONBOrder(t *testing.T) {
	ascending := strings.Fields(`[] null "" "\n" "A" "aa" "b" -10 -1.5 0 2 10 false true [null] ["a"] [1] [[]] [{}] [0,0]
		{} {"a":1} {"a":2} {"aa":0} {"b":0} {"b":1,"d":1} {"aa":1,"c":1}`)
	for i, x := range ascending {
		for j, y := range ascending {
			a, b := mustJSONB(t, x), mustJSONB(t, y)
			byKey := bytes.Compare(AppendOrderedKey(nil, JSONB, a), AppendOrderedKey(nil, JSONB, b))
			if got := Compare(JSONB, a, b); got != cmp.Compare(i, j) || byKey != got {
				t.Errorf("%s and %s compare as %d, their keys as %d", x, y, got, byKey)
			}
		}
	}
}

func TestJSONDepthIsBounded(t *testing.T) {
	deepest := strings.Repeat("[", MaxJSONDepth) + strings.Repeat("]", MaxJSONDepth)
	mustJSONB(t, deepest)
	for _, id := range []ID{JSON, JSONB} {
		_, parsed := Parse(Of(id), strings.Repeat(`{"a":`, 1e6), nil)
		_, built := NewJSON(id, JSONText("["+deepest+"]"))
		if !sqlstate.Is(parsed, sqlstate.StatementTooComplex) || !sqlstate.Is(built, sqlstate.StatementTooComplex) {
			t.Errorf("%s: got %v and %v", id, parsed, built)
		}
	}
}
