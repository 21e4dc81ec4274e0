package expr

import (
	"ankerdb/column"
	"ankerdb/olap/abort"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// codeCache computes an expression of one string column once for each dictionary code that occurs.
type codeCache struct {
	column plan.ColumnID
	eval   func(types.Value) (types.Value, error)

	rowsSeen int
	source   *column.Dictionary
	// slots[1+code] is 1 + the index of the code's result, or 0 before it is computed. slots[0] is for NULL.
	slots   []int32
	results []types.Value
	// codes and identity present string results as a dictionary.
	codes    []string
	identity *column.Dictionary
}

func (s *Scope) newCodeCache(e *plan.Expr) *codeCache {
	ref := s.context.SoleColumn(e)
	if ref == nil || !ref.Type.IsString() {
		return nil
	}
	return &codeCache{column: ref.Column, eval: s.context.Unary(e, ref.Column)}
}

// codesARow is the ratio of codes to rows past which setting up the cache costs more than it saves.
const codesARow = 8

// input returns the batch's column if the cache can serve it, or else nil.
func (c *codeCache) input(b *vector.Batch) *vector.Vector {
	v := b.Column(c.column)
	if c.rowsSeen += b.Rows; v.Form != vector.Coded || len(v.Codes) > codesARow*c.rowsSeen {
		return nil
	}
	if c.source != v.Dictionary {
		c.source, c.identity, c.rowsSeen = v.Dictionary, new(column.Dictionary), b.Rows
		c.slots, c.results, c.codes = c.slots[:0], c.results[:0], nil
	}
	if missing := 1 + len(v.Codes) - len(c.slots); missing > 0 {
		c.slots = append(c.slots, make([]int32, missing)...)
	}
	return v
}

// find returns the index of a row's result.
func (c *codeCache) find(v *vector.Vector, row int) int32 {
	slot := &c.slots[0]
	if !v.IsNull(row) {
		slot = &c.slots[1+v.Words[row]]
	}
	if *slot == 0 {
		result := abort.Value(c.eval(v.Value(row)))
		c.results, c.codes = append(c.results, result), append(c.codes, result.Bytes)
		*slot = int32(len(c.results))
	}
	return *slot - 1
}

func (s *Scope) valueByCode(e *plan.Expr, otherwise Func) Func {
	c := s.newCodeCache(e)
	if c == nil {
		return otherwise
	}
	out := s.pool.Vector()
	return func(b *vector.Batch) *vector.Vector {
		v := c.input(b)
		if v == nil {
			return otherwise(b)
		}
		if !e.Type.IsString() {
			out.Reset(e.Type, b.Rows)
			for i := range b.Rows {
				found := c.find(v, i)
				out.Set(i, c.results[found])
			}
			out.Finish()
			return out
		}
		for i := range out.ResetWords(b.Rows, 0) {
			found := c.find(v, i)
			out.Words[i] = int64(found)
			if c.results[found].Null {
				out.WritableNulls()[i] = true
			}
		}
		out.Form, out.Codes, out.Dictionary, out.Max = vector.Coded, c.codes, c.identity, int64(len(c.codes)-1)
		return out
	}
}

func (s *Scope) testByCode(e *plan.Expr, otherwise test) test {
	c := s.newCodeCache(e)
	if c == nil {
		return otherwise
	}
	var out verdict
	return func(b *vector.Batch, live *vector.Mask) *verdict {
		v := c.input(b)
		if v == nil {
			return otherwise(b, live)
		}
		out = verdict{}
		for row := range live.Rows() {
			found := c.slots[1+v.Words[row]] - 1
			if found < 0 || v.IsNull(row) {
				found = c.find(v, row)
			}
			result := &c.results[found]
			out.yes.SetIf(row, result.Word != 0)
			if result.Null {
				out.unknown.Set(row)
			}
		}
		return &out
	}
}
