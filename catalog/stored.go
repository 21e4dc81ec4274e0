package catalog

import (
	"slices"

	"ankerdb/mvcc"
	"ankerdb/types"
)

// Stored is the Data of a table that lives in the column store.
type Stored struct {
	Table *mvcc.Table
	// Indexes[i] backs the relation's Keys[i].
	Indexes []*mvcc.Index

	statistics statisticsCache
}

// Stored returns a table's storage.
func (r *Relation) Stored() *Stored { return r.Data.(*Stored) }

// Types returns the types of the relation's columns.
func (r *Relation) Types() []types.Type {
	list := make([]types.Type, len(r.Columns))
	for i, c := range r.Columns {
		list[i] = c.Type
	}
	return list
}

// Clone returns a copy that DDL may change.
func (r *Relation) Clone() *Relation {
	clone := *r
	clone.Columns, clone.Keys = slices.Clone(r.Columns), slices.Clone(r.Keys)
	clone.Indexes, clone.Checks = slices.Clone(r.Indexes), slices.Clone(r.Checks)
	clone.ForeignKeys, clone.Comments = slices.Clone(r.ForeignKeys), slices.Clone(r.Comments)
	if r.Sequence != nil {
		clone.Sequence = new(*r.Sequence)
	}
	if r.IsTable() {
		clone.Data = &Stored{Table: r.Stored().Table, Indexes: slices.Clone(r.Stored().Indexes)}
	}
	return &clone
}

// Rows implements Data.
func (s *Stored) Rows() float64 { return float64(s.Table.LiveRows()) }
