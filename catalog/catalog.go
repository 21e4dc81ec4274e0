// Package catalog describes a database's tables and views.
//
// A Catalog is immutable. DDL derives a new one, which its transaction alone sees until it commits,
// so a plan is valid for exactly as long as its catalog is the one in use.
package catalog

import (
	"cmp"
	"maps"
	"slices"
)

// Schema is the schema that holds every relation.
const Schema = "public"

// Catalog is one state of a database's definitions. The zero value is empty.
type Catalog struct {
	relations map[string]*Relation
}

// Relation returns the table or view of that name, or nil.
func (c *Catalog) Relation(name string) *Relation { return c.relations[name] }

// Relations returns all tables and views, oldest first.
func (c *Catalog) Relations() []*Relation {
	return slices.SortedFunc(maps.Values(c.relations), func(a, b *Relation) int { return cmp.Compare(a.ID, b.ID) })
}

// With returns a catalog in which the name stands for the relation, or for nothing if that is nil.
func (c *Catalog) With(name string, relation *Relation) *Catalog {
	return c.WithAll(map[string]*Relation{name: relation})
}

// WithAll is With for several names.
func (c *Catalog) WithAll(changes map[string]*Relation) *Catalog {
	next := &Catalog{relations: make(map[string]*Relation, len(c.relations)+len(changes))}
	maps.Copy(next.relations, c.relations)
	for name, relation := range changes {
		if relation == nil {
			delete(next.relations, name)
		} else {
			next.relations[name] = relation
		}
	}
	return next
}
