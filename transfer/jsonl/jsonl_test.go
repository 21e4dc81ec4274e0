package jsonl

import (
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"ankerdb/transfer/record"
)

// FuzzObject compares with encoding/json, and requires that an object which is cut off asks for more.
func FuzzObject(f *testing.F) {
	for _, seed := range []string{`{}`, `{ "a" : -1.5e3 , "b\n":"\u00e9\"", "c":[{"d":"]"}],"e":null,"f":true}`, `{"a":1"b"}`, `{"a":[}`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if !strings.HasPrefix(text, "{") || !utf8.ValidString(text) {
			return
		}
		r := NewReader(nil, nil)
		size, err := r.readObject([]byte(text))
		var want map[string]any
		if json.Unmarshal([]byte(text), &want) != nil || err != nil && strings.Contains(err.Error(), "twice") {
			return
		} else if err != nil || len(r.fields) != len(want) {
			t.Fatalf("got %q, %v", r.fields, err)
		}
		for i, field := range r.fields {
			var got any
			if field.Kind == record.String {
				got = string(field.Text)
			} else if field.Kind != record.Null {
				err = json.Unmarshal(field.Text, &got)
			}
			if name := r.columns[i].Name; err != nil || !reflect.DeepEqual(got, want[name]) {
				t.Fatalf("%q is %v, %v", name, got, err)
			}
		}
		for cut := 1; cut < min(size, 200); cut++ {
			if _, err := r.readObject([]byte(text[:cut])); !errors.Is(err, record.ErrShort) {
				t.Fatalf("%q gives %v", text[:cut], err)
			}
		}
	})
}
