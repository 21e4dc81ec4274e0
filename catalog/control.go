package catalog

import (
	"slices"

	"ankerdb/access"
)

// AccessKind tells which privileges the relation has.
func (r *Relation) AccessKind() access.Kind {
	if r.Sequence != nil {
		return access.SequenceKind
	}
	return access.TableKind
}

// ControlOf returns an object's owner and grants, and its kind, which is zero for one that only has an owner.
func ControlOf(object Object) (access.Control, access.Kind) {
	switch o := object.(type) {
	case *Schema:
		return o.Control, access.SchemaKind
	case *Relation:
		return o.Control, o.AccessKind()
	case *Subscription:
		return o.Control, access.Kind{}
	}
	return object.(*Enum).Control, access.Kind{}
}

// WithControl returns a copy of an object with another owner or other grants.
func WithControl(object Object, c access.Control) Object {
	switch o := object.(type) {
	case *Schema:
		changed := *o
		changed.Control = c
		return &changed
	case *Relation:
		changed := *o
		changed.Control = c
		return &changed
	case *Subscription:
		changed := *o
		changed.Control = c
		return &changed
	}
	changed := *object.(*Enum)
	changed.Control = c
	return &changed
}

// Objects returns all but the system's relations, oldest first.
func (c *Catalog) Objects() []Object {
	return slices.DeleteFunc(listed[Object](c), func(o Object) bool {
		r, isRelation := o.(*Relation)
		return isRelation && r.IsSystem()
	})
}
