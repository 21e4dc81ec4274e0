package vector

import (
	"math"
	"slices"

	"ankerdb/olap/abort"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/vmem"
)

// CheckRows ends the query if n rows are more than 32-bit row numbers can address.
func CheckRows(n int) {
	if n > math.MaxInt32 {
		abort.On(sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "an intermediate result has more than %d rows", math.MaxInt32))
	}
}

// Append adds v's rows to a column of any length, which keeps the tightest form that holds them all.
func (d *Data) Append(arena *vmem.Arena, v *Data) {
	if d.Len == 0 {
		*d = Data{
			Form: v.Form, Scale: v.Scale, Min: v.Min, Max: v.Max, Dictionary: v.Dictionary,
			Nulls: d.Nulls[:0], Words: d.Words[:0], Strings: d.Strings[:0], Values: d.Values[:0],
		}
	}
	if d.Form != v.Form || d.Scale != v.Scale || d.Dictionary != v.Dictionary {
		d.Generalise()
	}
	total := d.Len + v.Len
	if d.Nulls != nil || v.Nulls != nil {
		d.Nulls = Extend(arena, d.Nulls, total)
		copy(d.Nulls[d.Len:], v.Nulls)
	}
	switch d.Form {
	case Strings:
		strings, bytes := doubled(d.Strings, total), 0
		for i := range v.Len {
			s := v.StringAt(i)
			strings, bytes = append(strings, s), bytes+len(s)
		}
		d.Strings, d.textBytes = strings, d.textBytes+bytes
	case Values:
		d.Values = doubled(d.Values, total)
		for i := range v.Len {
			d.Values = append(d.Values, v.Value(i))
		}
		d.textBytes += types.BytesIn(d.Values[d.Len:])
	default:
		d.Words = append(Reserve(arena, d.Words, total), v.Words...)
		d.Min, d.Max = min(d.Min, v.Min), max(d.Max, v.Max)
		if len(v.Codes) > len(d.Codes) {
			d.Codes = v.Codes
		}
	}
	d.Len = total
}

// The memory that one element of a growing slice stands for. A slice has room to spare, and an arena also keeps
// what the slice has outgrown.
const (
	WordBytes   = 3 * 8
	StringBytes = 2 * 16
	ValueBytes  = 2 * 32
)

// Bytes estimates the memory of a column that Append has filled, with the strings that it keeps alive.
func (d *Data) Bytes() int {
	if d.Len == 0 {
		return 0
	}
	each := [...]int{Words: WordBytes, Coded: WordBytes, Strings: StringBytes, Values: ValueBytes}[d.Form]
	return d.Len*each + len(d.Nulls)*WordBytes/8 + d.textBytes
}

// BytesOf adds up the Bytes of some columns.
func BytesOf(columns []Data) (bytes int) {
	for i := range columns {
		bytes += columns[i].Bytes()
	}
	return bytes
}

// doubled makes room for n elements. It copies less often than append, which grows large slices by a quarter.
func doubled[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s
	}
	grown, err := vmem.Grow(s, max(n-len(s), len(s)))
	abort.On(err)
	return grown
}

// Generalise moves to the form that can hold any value of the column's type.
func (d *Data) Generalise() {
	switch d.Form {
	case Coded:
		strings := doubled([]string{}, d.Len)[:d.Len]
		bytes := 0
		for i := range strings {
			strings[i] = d.StringAt(i)
			bytes += len(strings[i])
		}
		*d = Data{Form: Strings, Len: d.Len, Nulls: d.Nulls, Strings: strings, textBytes: bytes}
	case Words:
		values := doubled([]types.Value{}, d.Len)[:d.Len]
		for i := range values {
			values[i] = d.Value(i)
		}
		*d = Data{Form: Values, Len: d.Len, Nulls: d.Nulls, Values: values}
	}
}

// Store keeps rows in memory, column by column.
type Store struct {
	Rows    int
	IDs     []plan.ColumnID
	Columns []Data

	arena *vmem.Arena
}

// NewStore makes an empty store for some columns.
func NewStore(arena *vmem.Arena, ids []plan.ColumnID) *Store {
	return &Store{IDs: ids, Columns: make([]Data, len(ids)), arena: arena}
}

// Append adds a batch's rows.
func (s *Store) Append(b *Batch) {
	CheckRows(s.Rows + b.Rows)
	for i, id := range s.IDs {
		s.Columns[i].Append(s.arena, &b.Column(id).Data)
	}
	s.Rows += b.Rows
}

// Bytes estimates the memory of the rows.
func (s *Store) Bytes() int { return BytesOf(s.Columns) }

// Clear drops the rows and keeps their memory.
func (s *Store) Clear() {
	s.Rows = 0
	for i := range s.Columns {
		s.Columns[i].Len = 0
	}
}

// Column returns one of the columns, or nil if the store lacks it.
func (s *Store) Column(id plan.ColumnID) *Data {
	if i := slices.Index(s.IDs, id); i >= 0 {
		return &s.Columns[i]
	}
	return nil
}

// NewReader returns a function that shows up to Size rows from a row on as a batch, without copying them.
func (s *Store) NewReader(pool *Pool) func(from int) *Batch {
	var first, rows int
	batch := NewBatch(pool, func(id plan.ColumnID, v *Vector) *Vector { return v.View(s.Column(id), first, rows) })
	return func(from int) *Batch {
		first, rows = from, min(Size, s.Rows-from)
		return batch.Reset(rows)
	}
}
