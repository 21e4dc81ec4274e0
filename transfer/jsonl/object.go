package jsonl

import (
	"bytes"
	"encoding/json"
	"fmt"

	"ankerdb/transfer/record"
)

func excerpt(text []byte) string {
	return record.Show(bytes.TrimRight(text[:record.LineSize(text)], "\r\n"))
}

func invalid(text []byte) error {
	if len(text) == 0 {
		return record.ErrShort
	}
	return fmt.Errorf("invalid JSON at %s", excerpt(text))
}

func skipSpace(text []byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\n' || text[0] == '\r' || text[0] == '\t') {
		text = text[1:]
	}
	return text
}

func startsWith(text []byte, c byte) bool { return len(text) > 0 && text[0] == c }

// readObject fills the fields from the object at the start of a text, and returns its size.
func (r *Reader) readObject(text []byte) (size int, err error) {
	clear(r.fields)
	clear(r.seen)
	rest := skipSpace(text[1:])
	for place := -1; !startsWith(rest, '}'); {
		var key []byte
		var value record.Field
		if key, rest, err = readString(rest); err != nil {
			return 0, err
		}
		if rest = skipSpace(rest); !startsWith(rest, ':') {
			return 0, invalid(rest)
		}
		if value, rest, err = readValue(skipSpace(rest[1:])); err != nil {
			return 0, err
		}
		if place, err = r.placeOf(key, place+1); err != nil {
			return 0, err
		}
		r.fields[place], r.seen[place] = value, true
		if rest = skipSpace(rest); startsWith(rest, ',') {
			rest = skipSpace(rest[1:])
		} else if !startsWith(rest, '}') {
			return 0, invalid(rest)
		}
	}
	return len(text) - len(rest) + 1, nil
}

// placeOf finds or adds a key's column. Most objects repeat the order of the first, which saves the lookup.
func (r *Reader) placeOf(key []byte, likely int) (int, error) {
	place, known := likely, likely < len(r.columns) && r.columns[likely].Name == string(key)
	if !known {
		place, known = r.places[string(key)]
	}
	switch {
	case known && r.seen[place]:
		return 0, fmt.Errorf("the key %s occurs twice", record.Show(key))
	case known:
		return place, nil
	case len(r.columns) == maxKeys:
		return 0, fmt.Errorf("the objects have more than %d different keys", maxKeys)
	}
	r.places[string(key)] = len(r.columns)
	r.columns, r.fields, r.seen = append(r.columns, record.Column{Name: string(key)}), append(r.fields, record.Field{}), append(r.seen, false)
	return len(r.columns) - 1, nil
}

func readValue(text []byte) (value record.Field, rest []byte, err error) {
	switch {
	case startsWith(text, '"'):
		value.Kind = record.String
		value.Text, rest, err = readString(text)
		return value, rest, err
	case startsWith(text, '{') || startsWith(text, '['):
		return readNested(text)
	}
	size := 0
	for size < len(text) && text[size] > ' ' && text[size] != ',' && text[size] != '}' {
		size++
	}
	switch word := text[:size]; {
	case size == len(text):
		return value, nil, record.ErrShort
	case string(word) == "null":
		return value, text[size:], nil
	case isLiteral(word):
		return record.Field{Text: word, Kind: record.Literal}, text[size:], nil
	}
	return value, nil, invalid(text)
}

func isLiteral(word []byte) bool {
	switch string(word) {
	case "true", "false", "NaN", "Infinity", "-Infinity":
		return true
	}
	return json.Valid(word)
}

// measureString returns the size of the string at the start of a text, with its quotes.
func measureString(text []byte) (size int, escaped bool, err error) {
	for at := 1; at < len(text); at++ {
		switch text[at] {
		case '"':
			return at + 1, escaped, nil
		case '\\':
			at, escaped = at+1, true
		case '\n', '\r':
			return 0, false, fmt.Errorf("the string %s is not closed", excerpt(text[1:]))
		}
	}
	return 0, false, record.ErrShort
}

func readString(text []byte) (value, rest []byte, err error) {
	if !startsWith(text, '"') {
		return nil, nil, invalid(text)
	}
	size, escaped, err := measureString(text)
	if err != nil {
		return nil, nil, err
	} else if !escaped {
		return text[1 : size-1], text[size:], nil
	}
	var decoded string
	if err := json.Unmarshal(text[:size], &decoded); err != nil {
		return nil, nil, fmt.Errorf("invalid JSON at %s: %w", excerpt(text), err)
	}
	return []byte(decoded), text[size:], nil
}

func readNested(text []byte) (value record.Field, rest []byte, err error) {
	for at, depth := 0, 0; at < len(text); at++ {
		switch text[at] {
		case '"':
			size, _, err := measureString(text[at:])
			if err != nil {
				return value, nil, err
			}
			at += size - 1
		case '{', '[':
			depth++
		case '}', ']':
			if depth--; depth > 0 {
				continue
			} else if !json.Valid(text[:at+1]) {
				return value, nil, invalid(text)
			}
			return record.Field{Text: text[:at+1], Kind: record.Nested}, text[at+1:], nil
		}
	}
	return value, nil, record.ErrShort
}
