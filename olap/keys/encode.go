package keys

import (
	"bytes"
	"math"

	"ankerdb/column"
	"ankerdb/olap/abort"
	"ankerdb/olap/vector"
	"ankerdb/types"
)

// encoding is the way in which a key's values become words, so that equal values and only those give equal words.
type encoding uint8

const (
	asWord     encoding = iota // the word itself
	asText                     // the string's number in the table
	asFloat                    // the bits, with one zero and one NaN
	asNumber                   // the digits without trailing zeros, and the scale
	asKeyBytes                 // the number of the value's types.AppendKey form
)

// Kind tells how one key column is compared.
type Kind struct {
	encoding encoding
	typ      types.Type
}

// KindOf returns the kind for comparing values of type a with values of type b.
func KindOf(a, b types.Type) Kind {
	switch {
	case a.IsOrderedWord() && b.IsOrderedWord() && a.Scale == b.Scale:
		return Kind{asWord, a}
	case a.IsFloat():
		return Kind{asFloat, a}
	case a.ID == types.Numeric:
		return Kind{asNumber, a}
	case a.IsString() && (a.ID != types.Char || a == b && a.Modified), a.ID == types.Bytea, a.ID == types.UUID, a.ID == types.NodeTree:
		return Kind{asText, a}
	}
	return Kind{asKeyBytes, a}
}

// IsWord reports whether values are equal exactly when their words are.
func (k Kind) IsWord() bool { return k.encoding == asWord }

// isReversible reports whether a value can be rebuilt from its word.
func (k Kind) isReversible() bool { return k.encoding <= asText }

const (
	// absent is the word of a string that the table lacks.
	absent = math.MaxInt64
	// A numeric whose digits are below numberLimit is those digits plus its scale times twice the limit.
	// Others are numbered from largeNumbers on.
	numberLimit  = 1 << 56
	largeNumbers = 1 << 62
	// eagerCodes is the size up to which a dictionary is numbered whole, which often makes codes their own words.
	eagerCodes = 64
	// codesARow is the ratio of codes to rows past which setting up a translation costs more than it saves.
	codesARow = 8
)

// run is one batch's words for one part of the key, with bounds.
type run struct {
	words     []int64
	low, high int64
}

func unbounded(words []int64) run { return run{words, math.MinInt64, math.MaxInt64} }

// encoder turns one key column's vectors into words for one goroutine.
type encoder struct {
	*key
	// adds tells whether strings that the table lacks are given numbers.
	adds   bool
	buffer []int64
	bytes  []byte

	rowsSeen   int
	dictionary *column.Dictionary
	// translation holds the word of each code, or -1 before it is known.
	translation []int64
	isIdentity  bool
}

// encode returns v's words. Those of NULL rows are arbitrary.
func (e *encoder) encode(v *vector.Vector) run {
	words := e.buffer[:v.Len]
	switch {
	case e.encoding == asWord,
		e.encoding == asNumber && v.Form == vector.Words && v.Scale == 0 && -numberLimit < v.Min && v.Max < numberLimit:
		return run{v.Words, v.Min, v.Max}
	case e.encoding == asFloat:
		for i, word := range v.Words {
			switch f := math.Float64frombits(uint64(word)); {
			case f == 0:
				word = 0
			case math.IsNaN(f):
				word = -1
			}
			words[i] = word
		}
		return unbounded(words)
	case e.encoding == asNumber:
		for i := range words {
			words[i] = e.number(v.Value(i))
		}
		return unbounded(words)
	}
	if e.rowsSeen += v.Len; v.Form == vector.Coded && len(v.Codes) <= codesARow*e.rowsSeen {
		words = e.translate(v)
	} else {
		for i := range words {
			if words[i] = 0; !v.IsNull(i) {
				words[i] = e.text(v.StringAt(i))
			}
		}
	}
	if !e.adds {
		return unbounded(words)
	}
	return run{words, 0, int64(max(len(e.strings)-1, 0))}
}

func (e *encoder) translate(v *vector.Vector) []int64 {
	if e.dictionary != v.Dictionary {
		e.dictionary, e.translation, e.isIdentity, e.rowsSeen = v.Dictionary, e.translation[:0], true, v.Len
	}
	for code := len(e.translation); code < len(v.Codes); code++ {
		word := int64(-1)
		if len(v.Codes) <= eagerCodes {
			word = e.text(v.Codes[code])
		}
		e.translation, e.isIdentity = append(e.translation, word), e.isIdentity && word == int64(code)
	}
	if e.isIdentity {
		return v.Words
	}
	words, translation := e.buffer[:v.Len], e.translation
	for i, code := range v.Words {
		if translation[code] < 0 {
			translation[code] = e.text(v.Codes[code])
		}
		words[i] = translation[code]
	}
	return words
}

func (e *encoder) text(s string) int64 {
	if e.encoding == asText {
		return e.numberOf(s)
	}
	if s == "" && !e.typ.IsString() {
		return 0 // the entry under a NULL
	}
	e.bytes = types.AppendKey(e.bytes[:0], e.typ.ID, types.NewString(s))
	return e.numberOfBytes()
}

func (e *encoder) numberOf(s string) int64 {
	if number, ok := e.numbers[s]; ok {
		return int64(number)
	}
	if !e.adds {
		return absent
	}
	if e.numbers == nil {
		e.numbers = map[string]uint32{}
	}
	e.numbers[s] = uint32(len(e.strings))
	e.textBytes += len(s)
	e.strings = append(vector.Grown(e.strings, len(e.strings)+1), s)
	return int64(len(e.strings) - 1)
}

func (e *encoder) numberOfBytes() int64 {
	if number, ok := e.numbers[string(e.bytes)]; ok {
		return int64(number)
	}
	return e.numberOf(string(e.bytes))
}

func (e *encoder) number(v types.Value) int64 {
	if v.Bytes != "" {
		// Without its trailing zeros, the value may fit a word after all.
		numeric := types.Of(types.Numeric)
		if e.bytes = types.AppendText(e.bytes[:0], numeric, v, nil); bytes.IndexByte(e.bytes, '.') >= 0 {
			v = abort.Value(types.Parse(numeric, string(bytes.TrimSuffix(bytes.TrimRight(e.bytes, "0"), []byte{'.'})), nil))
		}
	}
	if v.Bytes == "" {
		for v.Scale > 0 && v.Word%10 == 0 {
			v.Word, v.Scale = v.Word/10, v.Scale-1
		}
		if -numberLimit < v.Word && v.Word < numberLimit {
			return v.Word + 2*numberLimit*int64(v.Scale)
		}
	}
	e.bytes = types.AppendKey(e.bytes[:0], types.Numeric, v)
	return largeNumbers | e.numberOfBytes()
}
