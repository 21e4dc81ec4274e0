package system

import (
	"slices"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/types"
)

// What a role needs on a table, unless it is the owner, to see a row about it.
const (
	ownerOnly        access.Privilege = 0
	anyPrivilege                      = ^ownerOnly
	beyondReading                     = anyPrivilege &^ access.Select
	columnPrivileges                  = access.Select | access.Insert | access.Update | access.References
)

// restricted lists the relations that leave out rows by their table_schema and table_name.
var restricted = map[string]access.Privilege{
	"tables": anyPrivilege, "column_udt_usage": ownerOnly, "views": anyPrivilege, "columns": columnPrivileges, "key_column_usage": columnPrivileges,
	"table_constraints": beyondReading, "view_table_usage": ownerOnly, "view_column_usage": ownerOnly,
	"constraint_column_usage": ownerOnly, "constraint_table_usage": ownerOnly,
	"anker_columns": anyPrivilege, "anker_snapshots": anyPrivilege,
}

// privilegesOn returns what an identity may do with a relation, and what it may grant.
func privilegesOn(who *access.Identity, r *catalog.Relation) (held, grantable access.Privilege) {
	if r.IsSystem() && !who.Superuser {
		return either(IsSecret(r), 0, access.Select), 0
	}
	return who.Privileges(r.AccessKind(), r.Control)
}

func (c *Context) holds(wanted access.Privilege, r *catalog.Relation) bool {
	held, _ := privilegesOn(c.Who, r)
	return held&wanted != 0
}

func (c *Context) sees(wanted access.Privilege, r *catalog.Relation) bool {
	return c.Who.Owns(r.Control) || c.holds(wanted, r)
}

// visibleRows drops the rows of a system relation that the current role is not to see.
func (c *Context) visibleRows(of *catalog.Relation, rows [][]types.Value) [][]types.Value {
	wanted, isRestricted := restricted[of.Name]
	if !isRestricted || c.Who.Superuser {
		return rows
	}
	schema, name := of.ColumnNamed("table_schema"), of.ColumnNamed("table_name")
	return slices.DeleteFunc(rows, func(row []types.Value) bool {
		return !c.sees(wanted, c.Catalog.Lookup(row[schema].Bytes, row[name].Bytes))
	})
}

// grantRows lists the grants to and by the current role, and perhaps those to everyone.
func grantRows(withPublic bool) func(*Context, emitter) {
	return func(c *Context, emit emitter) {
		for _, r := range c.tablesAndViews() {
			for _, g := range r.List(access.TableKind) {
				isPublic := g.Grantee == access.Public
				if !c.Who.ActsAs(g.Grantor) && !either(isPublic, withPublic, c.Who.ActsAs(g.Grantee)) {
					continue
				}
				isOwner := !isPublic && c.Who.Cluster.Identity(g.Grantee, 0).Owns(r.Control)
				for p, name := range g.Privileges.Each() {
					emit(c.roleName(g.Grantor), either(isPublic, "PUBLIC", c.roleName(g.Grantee)), r.Schema, r.Name, name, isOwner || g.Grantable&p != 0, p == access.Select)
				}
			}
		}
	}
}
