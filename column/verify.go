package column

import (
	"errors"

	"ankerdb/types"
)

var errMalformedValue = errors.New("a value is malformed")

// checkStrings makes sure that every cell of a loaded segment can be read as a value, also after the log is replayed on it.
func (c *Column) checkStrings(index int) error {
	if c.dictionary == nil {
		return nil
	}
	s := c.segment(index)
	if s.Width == 1 {
		s.Cells = distinctBytes(s.Cells)
	}
	for row := range s.Rows() {
		word, ok := s.Word(row)
		if ok && (word < s.Min || word > s.Max || !s.refersToString(word) || word >= DictionaryLimit && c.Type.ID == types.Numeric && !c.Type.CanUnpack(s.BytesOf(word))) {
			return errMalformedValue
		}
	}
	return nil
}

func distinctBytes(cells []byte) (distinct []byte) {
	var seen [256]bool
	for _, cell := range cells {
		if !seen[cell] {
			seen[cell], distinct = true, append(distinct, cell)
		}
	}
	return distinct
}

// VerifyValues checks the contents of the column's strings. The type t has an enum's current labels.
func (c *Column) VerifyValues(t types.Type) error {
	if c.dictionary == nil {
		return nil
	}
	for _, packed := range c.Codes() {
		if !t.IsPacked(packed) {
			return errMalformedValue
		}
	}
	for row := range c.Rows() {
		if image := c.Image(row); image.InBytes && !t.IsPacked(image.Bytes) {
			return errMalformedValue
		}
	}
	return nil
}
