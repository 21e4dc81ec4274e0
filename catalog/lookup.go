package catalog

import (
	"slices"
	"strings"

	"ankerdb/access"
	"ankerdb/types"
)

// The schemas that a new database has, and the start of the name of each connection's own.
const (
	SystemSchema      = "pg_catalog"
	InformationSchema = "information_schema"
	PublicSchema      = "public"
	TemporaryPrefix   = "pg_temp_"

	ownTemporarySchema = "pg_temp"
)

// system holds what every database starts with. It changes only while the process initialises.
var system = func() *definitions {
	d := &definitions{objects: map[uint32]Object{}, names: map[qualifiedName]Object{}}
	usable := func(owner access.RoleID) access.Control {
		c := access.Control{OwnedBy: owner}
		c.Add(access.SchemaKind, access.Grant{Grantee: access.Public, Grantor: owner, Privileges: access.Usage})
		return c
	}
	d.add(&Schema{ID: 11, Name: SystemSchema, Control: usable(access.FirstSuperuser)})
	d.add(&Schema{ID: 12999, Name: InformationSchema, Control: usable(access.FirstSuperuser)})
	d.add(&Schema{ID: 2200, Name: PublicSchema, Comment: "standard public schema", Control: usable(access.DatabaseOwner)})
	return d
}()

// RegisterSystem adds relations to every catalog. Call it only during initialisation.
func RegisterSystem(relations ...*Relation) {
	for _, r := range relations {
		system.add(r)
	}
}

// IsTemporarySchema reports whether a schema belongs to some connection.
func IsTemporarySchema(name string) bool { return strings.HasPrefix(name, TemporaryPrefix) }

// Along returns the same definitions for a connection with a search path and a name for its temporary schema.
func (c *Catalog) Along(path []string, temporary string) *Catalog {
	return &Catalog{c.definitions, path, temporary}
}

// ResolvesLike reports whether every name means the same in both catalogs.
func (c *Catalog) ResolvesLike(other *Catalog) bool {
	return c.definitions == other.definitions && slices.Equal(c.path, other.path) &&
		(c.temporary == other.temporary || !c.HasSchema(ownTemporarySchema) && !other.HasSchema(ownTemporarySchema))
}

// Path returns the search path as it was set.
func (c *Catalog) Path() []string { return c.path }

// Schema returns the schema of that name, or nil.
func (c *Catalog) Schema(name string) *Schema {
	s, _ := c.names[qualifiedName{name: c.actual(name)}].(*Schema)
	return s
}

// HasSchema reports whether a schema exists.
func (c *Catalog) HasSchema(name string) bool { return c.Schema(name) != nil }

func (c *Catalog) actual(schema string) string {
	if schema == ownTemporarySchema && c.temporary != "" {
		return c.temporary
	}
	return schema
}

// find looks in a schema, or along the path if that is empty. The temporary and system schemas come first unless the path places them.
func (c *Catalog) find(schema, name string, isType bool) Object {
	if schema != "" {
		return c.names[qualifiedName{c.actual(schema), name, isType}]
	}
	for _, implied := range [...]string{ownTemporarySchema, SystemSchema} {
		if found := c.find(implied, name, isType); found != nil && !slices.Contains(c.path, implied) {
			return found
		}
	}
	for _, schema := range c.path {
		if found := c.names[qualifiedName{c.actual(schema), name, isType}]; found != nil && schema != "" {
			return found
		}
	}
	return nil
}

// Holder returns the relation that has a name, for itself or for one of its indexes, or nil.
func (c *Catalog) Holder(schema, name string) *Relation {
	r, _ := c.find(schema, name, false).(*Relation)
	return r
}

// Lookup returns the relation of that name, or nil. An empty schema stands for the search path.
func (c *Catalog) Lookup(schema, name string) *Relation {
	if r := c.Holder(schema, name); r != nil && r.Name == name {
		return r
	}
	return nil
}

// IndexNamed returns an index and its table, or nil.
func (c *Catalog) IndexNamed(schema, name string) (*Relation, *Index) {
	if r := c.Holder(schema, name); r != nil && r.Name != name {
		return r, &r.Indexes[r.IndexNamed(name)]
	}
	return nil, nil
}

// Enum returns the enum of that name, or nil.
func (c *Catalog) Enum(schema, name string) *Enum {
	e, _ := c.find(schema, name, true).(*Enum)
	return e
}

// LookupType returns the type of the enum of that name.
func (c *Catalog) LookupType(schema, name string) (types.Type, bool) {
	if e := c.Enum(schema, name); e != nil {
		return e.Type, true
	}
	return types.Type{}, false
}

// IsVisible reports whether a relation or an index is found without its schema.
func (c *Catalog) IsVisible(schema, name string) bool {
	r := c.Holder("", name)
	return r != nil && r.Schema == schema
}
