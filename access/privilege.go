// Package access holds the rules of who may do what: roles, their passwords, ownership and grants.
//
// It knows nothing of SQL or of the objects themselves. A Cluster is immutable once others can see it.
package access

import (
	"cmp"
	"iter"
	"slices"
	"strings"
)

// Privilege is a set of things that may be done with an object.
type Privilege uint16

// The privileges. They are stored on disk, so new ones go at the end.
const (
	Insert Privilege = 1 << iota
	Select
	Update
	Delete
	Truncate
	References
	Trigger
	Usage
	Create
	Temporary
	Connect
)

// privilegeLetters and privilegeNames are in the order of the bits.
const privilegeLetters = "arwdDxtUCTc"

var privilegeNames = strings.Fields("INSERT SELECT UPDATE DELETE TRUNCATE REFERENCES TRIGGER USAGE CREATE TEMPORARY CONNECT")

// PrivilegeNamed returns the one with a name in any case, or 0.
func PrivilegeNamed(name string) Privilege {
	if name = strings.ToUpper(name); name == "TEMP" {
		return Temporary
	} else if i := slices.Index(privilegeNames, name); i >= 0 {
		return 1 << i
	}
	return 0
}

// Each yields the privileges of a set with their names.
func (p Privilege) Each() iter.Seq2[Privilege, string] {
	return func(yield func(Privilege, string) bool) {
		for i, name := range privilegeNames {
			if p>>i&1 != 0 && !yield(1<<i, name) {
				return
			}
		}
	}
}

// Kind tells which privileges an object has, and which of those everyone has at first.
type Kind struct {
	Name        string
	All, Public Privilege
}

// The kinds of object. A view counts as a table.
var (
	TableKind    = Kind{"table", Insert | Select | Update | Delete | Truncate | References | Trigger, 0}
	SequenceKind = Kind{"sequence", Select | Update | Usage, 0}
	SchemaKind   = Kind{"schema", Usage | Create, 0}
	DatabaseKind = Kind{"database", Create | Temporary | Connect, Temporary | Connect}
)

// Grant is what one role has given another.
type Grant struct {
	Grantee    RoleID    `json:"grantee"`
	Grantor    RoleID    `json:"grantor"`
	Privileges Privilege `json:"privileges"`
	// Grantable is the part of Privileges that the grantee may pass on.
	Grantable Privilege `json:"grantable,omitempty"`
}

// Letters spells the privileges as an aclitem does.
func (g Grant) Letters() (text string) {
	for i := range len(privilegeLetters) {
		if g.Privileges>>i&1 != 0 {
			text += privilegeLetters[i:i+1] + strings.Repeat("*", int(g.Grantable>>i&1))
		}
	}
	return text
}

// Control is an object's owner and the grants on it. Its methods never change the slice that they find.
type Control struct {
	// OwnedBy is 0 for the first superuser.
	OwnedBy RoleID `json:"owner,omitempty"`
	// Grants is nil while they are those of a new object.
	Grants []Grant `json:"grants,omitzero"`
}

// Owner returns the role that owns the object.
func (c Control) Owner() RoleID { return cmp.Or(c.OwnedBy, FirstSuperuser) }

// List returns the grants in force.
func (c Control) List(kind Kind) []Grant {
	if c.Grants != nil {
		return c.Grants
	}
	own := Grant{Grantee: c.Owner(), Grantor: c.Owner(), Privileges: kind.All}
	if kind.Public != 0 {
		return []Grant{{Grantee: Public, Grantor: c.Owner(), Privileges: kind.Public}, own}
	}
	return []Grant{own}
}

// Mentions reports whether a role owns the object or is party to a grant on it.
func (c Control) Mentions(role RoleID) bool {
	return c.Owner() == role || slices.ContainsFunc(c.Grants, func(g Grant) bool { return g.Grantee == role || g.Grantor == role })
}

func merged(list []Grant, g Grant) []Grant {
	i := slices.IndexFunc(list, func(o Grant) bool { return o.Grantee == g.Grantee && o.Grantor == g.Grantor })
	if i < 0 {
		return append(list, g)
	}
	list[i].Privileges |= g.Privileges
	list[i].Grantable |= g.Grantable
	return list
}

// Add makes a grant.
func (c *Control) Add(kind Kind, g Grant) { c.Grants = merged(slices.Clone(c.List(kind)), g) }

// Remove takes a grant's privileges and options back, and with them all that was passed on by those options.
// It reports whether anything had been passed on.
func (c *Control) Remove(kind Kind, g Grant) (cascaded bool) {
	list := slices.Clone(c.List(kind))
	for i := range list {
		if o := &list[i]; o.Grantee == g.Grantee && o.Grantor == g.Grantor {
			o.Privileges &^= g.Privileges
			o.Grantable &^= g.Privileges | g.Grantable
		}
	}
	// Options count only as far as a chain of them leads from the owner, so a circle cannot keep itself alive.
	options := map[RoleID]Privilege{c.Owner(): kind.All}
	for range list {
		for _, o := range list {
			options[o.Grantee] |= o.Grantable & options[o.Grantor]
		}
	}
	for i := range list {
		o := &list[i]
		cascaded = cascaded || o.Privileges&^options[o.Grantor] != 0
		o.Privileges &= options[o.Grantor]
		o.Grantable &= o.Privileges
	}
	c.Grants = slices.DeleteFunc(list, func(o Grant) bool { return o.Privileges == 0 })
	return cascaded
}

// Forget removes all grants to a role.
func (c *Control) Forget(kind Kind, role RoleID) {
	for _, g := range c.Grants {
		if g.Grantee == role {
			c.Remove(kind, g)
		}
	}
}

// Transfer puts another role in the owner's place, in the grants too.
func (c *Control) Transfer(to RoleID) {
	from, old := c.Owner(), c.Grants
	if c.OwnedBy = to; old == nil {
		return
	}
	c.Grants = []Grant{}
	for _, g := range old {
		if g.Grantee == from {
			g.Grantee = to
		}
		if g.Grantor == from {
			g.Grantor = to
		}
		c.Grants = merged(c.Grants, g)
	}
}
