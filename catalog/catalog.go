// Package catalog describes a database's schemas, relations and types.
//
// A Catalog is immutable. DDL derives a new one, which its transaction alone sees until it commits,
// so a plan is valid for exactly as long as its catalog is the one in use.
package catalog

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"ankerdb/access"
	"ankerdb/types"
)

// FirstID is where PostgreSQL starts to number what users create.
const FirstID = 16384

// Object is a *Schema, a *Relation, an *Enum or a *Subscription.
type Object interface{ ObjectID() uint32 }

// Schema is a name space for relations and types.
type Schema struct {
	ID      uint32 `json:"id"`
	Name    string `json:"name"`
	Comment string `json:"comment,omitempty"`
	access.Control
}

// Enum is an enumerated type. Values and plans share Type, which learns of a change when it is committed.
type Enum struct {
	ID      uint32            `json:"id"`
	ArrayID uint32            `json:"array_id"`
	Schema  string            `json:"schema"`
	Name    string            `json:"name"`
	Labels  []types.EnumLabel `json:"labels"`
	Comment string            `json:"comment,omitempty"`
	Type    types.Type        `json:"-"`
	access.Control
}

// The methods of Object.

func (s *Schema) ObjectID() uint32   { return s.ID }
func (r *Relation) ObjectID() uint32 { return r.ID }
func (e *Enum) ObjectID() uint32     { return e.ID }

// Apply makes the enum's type show this definition.
func (e *Enum) Apply() {
	e.Type.Enum.Rename(e.Name)
	e.Type.Enum.SetLabels(e.Labels)
}

// Changes maps an ID to its new object, or to nil if it was dropped.
type Changes map[uint32]Object

// Catalog is one state of a database's definitions, as seen along a search path.
type Catalog struct {
	*definitions
	path []string
	// temporary is the name that the connection's own schema has, if it exists.
	temporary string
}

type definitions struct {
	objects map[uint32]Object
	// names leads from the name of an index to its table.
	names map[qualifiedName]Object

	linked   sync.Once
	children map[uint32][]*Relation
}

// qualifiedName has no schema for a schema's own name. Relations and indexes share their names, and types have their own.
type qualifiedName struct {
	schema, name string
	isType       bool
}

// Empty returns the catalog of a new database.
func Empty() *Catalog {
	return &Catalog{definitions: system, path: []string{PublicSchema}}
}

func namesOf(object Object) []qualifiedName {
	switch o := object.(type) {
	case *Schema:
		return []qualifiedName{{name: o.Name}}
	case *Enum:
		return []qualifiedName{{o.Schema, o.Name, true}}
	case *Subscription:
		return []qualifiedName{subscriptionName(o.Name)}
	case *Relation:
		names := []qualifiedName{{schema: o.Schema, name: o.Name}}
		for _, x := range o.Indexes {
			names = append(names, qualifiedName{schema: o.Schema, name: x.Name})
		}
		return names
	}
	return nil
}

// With returns the catalog after some changes.
func (c *Catalog) With(changes Changes) *Catalog {
	next := *c
	next.definitions = &definitions{objects: maps.Clone(c.objects), names: maps.Clone(c.names)}
	for id := range changes {
		for _, name := range namesOf(c.objects[id]) {
			delete(next.names, name)
		}
		delete(next.objects, id)
	}
	for _, object := range changes {
		next.add(object)
	}
	return &next
}

func (d *definitions) add(object Object) {
	for _, name := range namesOf(object) {
		d.objects[object.ObjectID()], d.names[name] = object, object
	}
}

// Object returns what has the ID, or nil.
func (c *Catalog) Object(id uint32) Object { return c.objects[id] }

// ByID returns the relation with the ID, or nil.
func (c *Catalog) ByID(id uint32) *Relation {
	r, _ := c.objects[id].(*Relation)
	return r
}

func listed[T Object](c *Catalog) (list []T) {
	for _, object := range c.objects {
		if o, ok := object.(T); ok {
			list = append(list, o)
		}
	}
	slices.SortFunc(list, func(a, b T) int { return cmp.Compare(a.ObjectID(), b.ObjectID()) })
	return list
}

// Relations returns those that users made, oldest first.
func (c *Catalog) Relations() []*Relation {
	return slices.DeleteFunc(listed[*Relation](c), (*Relation).IsSystem)
}

// Tables returns the relations that have storage, oldest first.
func (c *Catalog) Tables() []*Relation {
	return slices.DeleteFunc(c.Relations(), func(r *Relation) bool { return !r.IsTable() })
}

// Schemas returns all schemas, oldest first.
func (c *Catalog) Schemas() []*Schema { return listed[*Schema](c) }

// Enums returns all enums, oldest first.
func (c *Catalog) Enums() []*Enum { return listed[*Enum](c) }

// Comments returns the comments on all objects.
func (c *Catalog) Comments() (list []Comment) {
	for _, s := range c.Schemas() {
		list = append(list, Comment{Object: s.ID, Text: s.Comment})
	}
	for _, e := range c.Enums() {
		list = append(list, Comment{Object: e.ID, Text: e.Comment})
	}
	for _, r := range c.Relations() {
		list = append(list, r.Comments...)
	}
	return slices.DeleteFunc(list, func(c Comment) bool { return c.Text == "" })
}

// Referencing returns the tables that have a foreign key to one, oldest first.
func (c *Catalog) Referencing(parent uint32) []*Relation {
	c.linked.Do(func() {
		c.children = map[uint32][]*Relation{}
		for _, r := range c.Relations() {
			for _, f := range r.ForeignKeys {
				if !slices.Contains(c.children[f.Parent], r) {
					c.children[f.Parent] = append(c.children[f.Parent], r)
				}
			}
		}
	})
	return c.children[parent]
}
