package catalog

import (
	"errors"
	"slices"
)

var referentialActions = []string{"no action", "restrict", "cascade", "set null", "set default"}

func (r *Relation) hasColumns(ordinals ...int) bool {
	return !slices.ContainsFunc(ordinals, func(ordinal int) bool { return ordinal < 0 || ordinal >= len(r.Columns) })
}

// validate checks the references in a definition from disk, which all other code follows blindly.
func (r *Relation) validate(c *Catalog) error {
	for _, column := range r.Columns {
		if r.View == nil && !column.Type.IsKnown() {
			return errors.New("a column has an unknown type")
		}
	}
	if (r.View != nil || r.Sequence != nil) && len(r.Keys)+len(r.Indexes)+len(r.ForeignKeys) > 0 || r.View != nil && r.Sequence != nil {
		return errors.New("it is of more than one kind")
	}
	for _, key := range r.Keys {
		if len(key.Columns) == 0 || !r.hasColumns(key.Columns...) {
			return errors.New("a key names a column that does not exist")
		}
	}
	for _, x := range r.Indexes {
		missing := slices.ContainsFunc(x.Columns, func(part IndexColumn) bool { return !r.hasColumns(part.Ordinal) })
		if missing || len(x.Columns) == 0 || !r.hasColumns(x.Include...) || !r.hasColumns(x.Predicate) {
			return errors.New("an index names a column that does not exist")
		}
	}
	for _, f := range r.ForeignKeys {
		if parent := c.ByID(f.Parent); parent == nil || !r.hasColumns(f.Columns...) || len(f.Columns) != len(f.ParentColumns) || parent.KeyOn(f.ParentColumns) < 0 {
			return errors.New("a foreign key refers to a key that does not exist")
		}
		if !slices.Contains(referentialActions, f.OnDelete) || !slices.Contains(referentialActions, f.OnUpdate) {
			return errors.New("a foreign key has an unknown action")
		}
	}
	if s := r.Sequence; s != nil && (s.Increment == 0 || s.Min > s.Max || s.Cache < 1) {
		return errors.New("its bounds are impossible")
	}
	return nil
}
