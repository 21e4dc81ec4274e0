package access

import (
	"math/bits"
	"slices"
)

// Identity is a role with all that it may do in one database.
type Identity struct {
	// Role has only its ID if it has been dropped.
	Role
	Cluster *Cluster
	// inherited lists the roles whose privileges it has, itself first.
	inherited []RoleID
}

// Identity returns that of a role in a database.
func (c *Cluster) Identity(id RoleID, database uint32) *Identity {
	who := &Identity{Role: Role{ID: id}, Cluster: c, inherited: c.reach(id, true)}
	if r := c.Role(id); r != nil {
		who.Role = *r
	}
	if slices.Contains(who.inherited, c.Databases[database].Owner()) {
		who.inherited = append(who.inherited, DatabaseOwner)
	}
	return who
}

// ActsAs reports whether the identity has the privileges of a role.
func (who *Identity) ActsAs(role RoleID) bool {
	return who.Superuser || slices.Contains(who.inherited, role)
}

// MayBecome reports whether SET ROLE, or giving an object away, may name a role.
func (who *Identity) MayBecome(role RoleID) bool {
	return who.ActsAs(role) || who.Cluster.IsMember(who.ID, role)
}

// Administers reports whether the identity may change who belongs to a role.
func (who *Identity) Administers(group *Role) bool {
	if who.Superuser || group.Superuser {
		return who.Superuser
	}
	return who.CreateRole && !group.IsPredefined() || who.HasAdminOption(group.ID)
}

// HasAdminOption reports whether the identity, or a role that it belongs to, is a member of a group with ADMIN OPTION.
func (who *Identity) HasAdminOption(group RoleID) bool {
	return who.Superuser || slices.ContainsFunc(who.Cluster.reach(who.ID, false), func(id RoleID) bool {
		r := who.Cluster.Role(id)
		return r != nil && slices.ContainsFunc(r.MemberOf, func(m Membership) bool { return m.Role == group && m.Admin })
	})
}

// Owns reports whether the identity may alter and drop an object.
func (who *Identity) Owns(c Control) bool { return who.ActsAs(c.Owner()) }

// Privileges returns those that the identity has on an object, and those that it may grant.
func (who *Identity) Privileges(kind Kind, c Control) (held, grantable Privilege) {
	if who.Superuser {
		return kind.All, kind.All
	}
	for _, g := range c.List(kind) {
		if g.Grantee == Public || who.ActsAs(g.Grantee) {
			held, grantable = held|g.Privileges, grantable|g.Grantable
		}
	}
	if who.ActsAs(ReadAllData) {
		held |= Select | schemaUsage(kind)
	}
	if who.ActsAs(WriteAllData) {
		held |= Insert | Update | Delete | schemaUsage(kind)
	}
	if who.Owns(c) {
		grantable = kind.All
	}
	return held & kind.All, grantable
}

func schemaUsage(kind Kind) Privilege {
	if kind == SchemaKind {
		return Usage
	}
	return 0
}

// May reports whether the identity has at least one of some privileges on an object.
func (who *Identity) May(wanted Privilege, kind Kind, c Control) bool {
	held, _ := who.Privileges(kind, c)
	return held&wanted != 0
}

// Grantor returns the role in whose name the identity grants some privileges, and which of them that role may grant.
func (who *Identity) Grantor(wanted Privilege, kind Kind, c Control) (grantor RoleID, allowed Privilege) {
	if who.Owns(c) {
		return c.Owner(), wanted
	}
	for _, role := range who.inherited {
		var options Privilege
		for _, g := range c.List(kind) {
			if g.Grantee == role {
				options |= g.Grantable & wanted
			}
		}
		if bits.OnesCount16(uint16(options)) > bits.OnesCount16(uint16(allowed)) {
			grantor, allowed = role, options
		}
	}
	return grantor, allowed
}
