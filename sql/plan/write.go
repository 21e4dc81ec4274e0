package plan

import "ankerdb/catalog"

// Rules is a table's stored expressions, bound. In them a column's ID is its ordinal.
type Rules struct {
	// Defaults has each column's default, identity or NULL, in its exact type.
	Defaults []*Expr
	// Generated has the expression of each generated column, hidden ones included, and nil for the others.
	Generated []*Expr
	// Checks[i] is the relation's Checks[i].
	Checks []*Expr
}

// OnConflict is what an insert does with a row whose key is taken.
type OnConflict struct {
	// Keys indexes the table's Keys. It is never empty unless the table has none.
	Keys []int
	// Update is false for DO NOTHING.
	Update bool
	// Existing and Excluded name the columns, by ordinal, of the row that is there and of the one proposed.
	Existing, Excluded []ColumnID
	// Exprs[i] is the new value of column Ordinals[i], in its exact type. Where may be nil.
	// They see Existing, Excluded and the Write's Carried, and hold no subquery.
	Ordinals []int
	Exprs    []*Expr
	Where    *Expr
	// Repeats lets the statement come to one row several times. Replace deletes the rows in the way, and then inserts.
	Repeats, Replace bool
	// Inserted, unless nil, is evaluated for each row that is inserted. It sees Excluded.
	Inserted *Expr
}

// MergeClause is a WHEN clause that does something.
type MergeClause struct {
	Kind WriteKind
	// The Write's Values[First+i] is the new value of column Ordinals[i]. An insert lists every column.
	Ordinals []int
	First    int
}

// Returned is the Data of a relation that stands for the RETURNING rows of the outermost Query's Before[Index].
type Returned struct{ Index int }

// Rows implements catalog.Data.
func (Returned) Rows() float64 { return 100 }

// Statistics implements catalog.Data.
func (Returned) Statistics(int) *catalog.Statistics {
	return &catalog.Statistics{Distinct: 100, Min: 1}
}

// Range narrows a scan through an ordered index. The source may still deliver any rows at all,
// as long as those that the plan needs are among them, so Filters, Sort and Limit stay in the plan.
type Range struct {
	// Index indexes Table.Indexes.
	Index int
	// Prefix fixes the index's first columns. Low and High, which may be nil, bound the next one's value, both inclusive.
	// All are fixed expressions, typed as in Lookup.
	Prefix    []*Expr
	Low, High *Expr
	// Limit, if not nil, is a fixed bigint: only that many rows that pass the scan's Filters are needed, the first in
	// the order of the OrderColumns columns after the prefix. Backward reverses the index's order.
	Limit        *Expr
	OrderColumns int
	Backward     bool
}
