package system

import (
	"strings"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

const hiddenPassword = "********"

// userColumns are those of pg_user and pg_shadow.
const userColumns = `usename usesysid:oid usecreatedb:bool usesuper:bool userepl:bool usebypassrls:bool passwd:text valuntil:timestamptz useconfig:_text`

// IsSecret reports whether a system relation is for superusers alone.
func IsSecret(r *catalog.Relation) bool { return r.Name == "pg_authid" || r.Name == "pg_shadow" }

func addRoleTables() {
	add(catalogSchema, []table{
		{name: "pg_shadow", rows: userRows(true), columns: userColumns},
		{name: "pg_group", rows: groupRows, columns: `groname grosysid:oid grolist:_oid`},
	})
	add(informationSchema, []table{
		{name: "enabled_roles", rows: enabledRoleRows, columns: `role_name`},
		{name: "applicable_roles", rows: applicableRoleRows, columns: `grantee role_name is_grantable:data`},
	})
}

func orElse(limit *int64, otherwise any) any {
	if limit == nil {
		return otherwise
	}
	return *limit
}

// isFirst stands for REPLICATION and BYPASSRLS, which no other role can be given.
func isFirst(r access.Role) bool { return r.ID == access.FirstSuperuser }

func authorityRows(c *Context, emit emitter) {
	for _, r := range c.Who.Cluster.Roles {
		emit(uint32(r.ID), r.Name, r.Superuser, !r.NoInherit, r.CreateRole, r.CreateDB, r.Login, isFirst(r), isFirst(r),
			orElse(r.MaxConnections, -1), optional(r.Verifier), orElse(r.ValidUntil, nil))
	}
}

func roleRows(c *Context, emit emitter) {
	for _, r := range c.Who.Cluster.Roles {
		emit(r.Name, r.Superuser, !r.NoInherit, r.CreateRole, r.CreateDB, r.Login, isFirst(r),
			orElse(r.MaxConnections, -1), orElse(r.ValidUntil, nil), isFirst(r), c.storedSettings(0, r.ID), uint32(r.ID))
	}
}

func userRows(withVerifier bool) func(*Context, emitter) {
	return func(c *Context, emit emitter) {
		for _, r := range c.Who.Cluster.Roles {
			if r.Login {
				emit(r.Name, uint32(r.ID), r.CreateDB, r.Superuser, isFirst(r), isFirst(r),
					optional(either(withVerifier, r.Verifier, hiddenPassword)), orElse(r.ValidUntil, nil), c.storedSettings(0, r.ID))
			}
		}
	}
}

func groupRows(c *Context, emit emitter) {
	members := map[access.RoleID][]uint32{}
	for _, r := range c.Who.Cluster.Roles {
		for _, m := range r.MemberOf {
			members[m.Role] = append(members[m.Role], uint32(r.ID))
		}
	}
	for _, r := range c.Who.Cluster.Roles {
		if !r.Login {
			emit(r.Name, uint32(r.ID), append([]uint32{}, members[r.ID]...))
		}
	}
}

func memberRows(c *Context, emit emitter) {
	for _, r := range c.Who.Cluster.Roles {
		for _, m := range r.MemberOf {
			emit(uint32(m.Role), uint32(r.ID), uint32(m.Grantor), m.Admin)
		}
	}
}

func enabledRoleRows(c *Context, emit emitter) {
	for _, r := range c.Who.Cluster.Roles {
		if c.Who.ActsAs(r.ID) {
			emit(r.Name)
		}
	}
}

func applicableRoleRows(c *Context, emit emitter) {
	for _, r := range c.Who.Cluster.Roles {
		for _, m := range r.MemberOf {
			if c.Who.ActsAs(r.ID) {
				emit(r.Name, c.roleName(m.Role), m.Admin)
			}
		}
	}
}

func (c *Context) roleName(id access.RoleID) string {
	if r := c.Who.Cluster.Role(id); r != nil {
		return r.Name
	}
	return "unknown (OID=" + digits(int64(id)) + ")"
}

func (c *Context) resolveRole(name string) (uint32, error) {
	if r := c.Who.Cluster.Named(name); r != nil {
		return uint32(r.ID), nil
	}
	return 0, sqlstate.Errorf(sqlstate.UndefinedObject, `role "%s" does not exist`, name)
}

// controlOfType returns the owner of an enum, a row type or the array of one.
func (c *Context) controlOfType(e *typeEntry) access.Control {
	if e.element != 0 {
		e = c.objects().typeByID[e.element]
	}
	if object := c.Catalog.Object(either(e.relation != 0, e.relation, e.oid)); object != nil && (e.relation != 0 || e.of.ID == types.Enum) {
		control, _ := catalog.ControlOf(object)
		return access.Control{OwnedBy: control.OwnedBy}
	}
	return access.Control{}
}

// aclItems spells an object's grants, or is nil while they are those of a new one.
func (c *Context) aclItems(control access.Control) []string {
	if control.Grants == nil {
		return nil
	}
	items := make([]string, len(control.Grants))
	for i, g := range control.Grants {
		items[i] = c.aclItem(g.Grantee, g.Letters(), g.Grantor)
	}
	return items
}

func (c *Context) aclItem(grantee access.RoleID, letters string, grantor access.RoleID) string {
	return either(grantee == access.Public, "", c.aclName(grantee)) + "=" + letters + "/" + c.aclName(grantor)
}

func (c *Context) aclName(id access.RoleID) string {
	r := c.Who.Cluster.Role(id)
	if r == nil {
		return digits(int64(id))
	}
	isPlain := func(b rune) bool { return b == '_' || b >= '0' && b <= '9' || b|' ' >= 'a' && b|' ' <= 'z' }
	if strings.TrimFunc(r.Name, isPlain) == "" {
		return r.Name
	}
	return `"` + strings.ReplaceAll(r.Name, `"`, `""`) + `"`
}

// initialPrivilegeRows keeps dump tools from taking the grants on pg_catalog for a user's.
func initialPrivilegeRows(c *Context, emit emitter) {
	const first = access.FirstSuperuser
	emit(catalogSchemaOID, pgNamespace, 0, "i", []string{c.aclItem(first, "UC", first), c.aclItem(access.Public, "U", first)})
}
