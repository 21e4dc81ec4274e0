package column

import "strings"

// longestCoded keeps long strings, which rarely repeat, out of dictionaries.
const longestCoded = 64

// Dictionary gives codes to a column's first DictionaryLimit short strings. It only grows,
// so a code means the same to every reader, and its size is bounded however many strings die.
type Dictionary struct {
	strings []string
	codes   map[string]uint16
}

// code returns the string's code, giving it one if there is room.
func (d *Dictionary) code(s string) (int64, bool) {
	// A full dictionary shows that the column is not repetitive, so lookups no longer pay.
	if len(s) > longestCoded || len(d.strings) == DictionaryLimit {
		return 0, false
	}
	if code, ok := d.codes[s]; ok {
		return int64(code), true
	}
	if d.codes == nil {
		d.codes = map[string]uint16{}
	}
	s = strings.Clone(s)
	d.codes[s] = uint16(len(d.strings))
	d.strings = append(d.strings, s)
	if len(d.strings) == DictionaryLimit {
		d.codes = nil
	}
	return int64(len(d.strings) - 1), true
}
