package column

import "ankerdb/types"

// Batch holds one column's values for a run of rows on their way into storage.
type Batch struct {
	// Words is in use for a word type, and Bytes, packed, for any other.
	Words []int64
	Bytes []string
	// Nulls is either empty, if there is no NULL, or has an entry for each row.
	Nulls []bool
}

// Len returns the number of rows.
func (b *Batch) Len() int { return len(b.Words) + len(b.Bytes) }

// Reset empties the batch and keeps its memory.
func (b *Batch) Reset() { b.Words, b.Bytes, b.Nulls = b.Words[:0], b.Bytes[:0], b.Nulls[:0] }

// IsNull reports whether a row is NULL.
func (b *Batch) IsNull(row int) bool { return len(b.Nulls) > 0 && b.Nulls[row] }

// Append adds a value of the column's type.
func (b *Batch) Append(t types.Type, v types.Value) {
	if v.Null || len(b.Nulls) > 0 {
		b.Nulls = append(append(b.Nulls, make([]bool, b.Len()-len(b.Nulls))...), v.Null)
	}
	switch {
	case t.IsWord():
		b.Words = append(b.Words, v.Word)
	case v.Null:
		b.Bytes = append(b.Bytes, "")
	default:
		b.Bytes = append(b.Bytes, t.Pack(v))
	}
}

// Value returns a row's value.
func (b *Batch) Value(t types.Type, row int) types.Value {
	switch {
	case b.IsNull(row):
		return types.Null
	case t.IsWord():
		return t.FromWord(b.Words[row])
	}
	return t.Unpack(b.Bytes[row])
}
