package access

import (
	"cmp"
	"slices"
)

// Setting is a value with which sessions start. Database is 0 for all, and Role is Public for everyone.
type Setting struct {
	Database uint32 `json:"database,omitempty"`
	Role     RoleID `json:"role,omitempty"`
	Name     string `json:"name"`
	Value    string `json:"value"`
}

// SettingsFor returns those of a role in a database. Where a name comes twice, the later one counts.
func (c *Cluster) SettingsFor(role RoleID, database uint32) (list []Setting) {
	for _, scope := range []Setting{{}, {Database: database}, {Role: role}, {Database: database, Role: role}} {
		for _, s := range c.Settings {
			if s.Database == scope.Database && s.Role == scope.Role {
				list = append(list, s)
			}
		}
	}
	return list
}

// Scope is the objects of one kind that a role creates in a schema, or in any of a database if Schema is 0.
type Scope struct {
	Database uint32 `json:"database"`
	Schema   uint32 `json:"schema,omitempty"`
	Creator  RoleID `json:"creator"`
	Kind     string `json:"kind"`
}

// Default is the grants that new objects get. Those for a schema add to those for its database.
type Default struct {
	Scope
	Grants []Grant `json:"grants"`
}

// Control returns the grants as those of an object.
func (d Default) Control() Control { return Control{d.Creator, d.Grants} }

func (s Scope) unchanged(kind Kind) []Grant {
	if s.Schema != 0 {
		return []Grant{}
	}
	return Control{OwnedBy: s.Creator}.List(kind)
}

// DefaultIn returns the grants of one scope.
func (c *Cluster) DefaultIn(scope Scope, kind Kind) Control {
	if i := slices.IndexFunc(c.Defaults, func(d Default) bool { return d.Scope == scope }); i >= 0 {
		return c.Defaults[i].Control()
	}
	return Control{scope.Creator, scope.unchanged(kind)}
}

// SetDefault replaces the grants of one scope.
func (c *Cluster) SetDefault(scope Scope, kind Kind, grants []Grant) {
	c.Defaults = slices.DeleteFunc(c.Defaults, func(d Default) bool { return d.Scope == scope })
	if !slices.Equal(grants, scope.unchanged(kind)) {
		c.Defaults = append(c.Defaults, Default{scope, byGrantee(grants)})
	}
}

func byGrantee(grants []Grant) []Grant {
	grants = slices.Clone(grants)
	slices.SortFunc(grants, func(a, b Grant) int { return cmp.Compare(a.Grantee, b.Grantee) })
	return grants
}

// NewControl returns that of a new object. schema is 0 for one that is in none.
func (c *Cluster) NewControl(owner RoleID, kind Kind, database, schema uint32) Control {
	scope := Scope{Database: database, Creator: owner, Kind: kind.Name}
	control, unchanged := c.DefaultIn(scope, kind), scope.unchanged(kind)
	if scope.Schema = schema; schema != 0 {
		for _, g := range c.DefaultIn(scope, kind).Grants {
			control.Add(kind, g)
		}
	}
	if control.Grants = byGrantee(control.Grants); slices.Equal(control.Grants, unchanged) {
		control.Grants = nil
	}
	return control
}

// ForgetDatabase removes all that concerns a database, and reports whether there was any.
func (c *Cluster) ForgetDatabase(id uint32) bool {
	before := len(c.Databases) + len(c.Settings) + len(c.Defaults)
	delete(c.Databases, id)
	c.Settings = slices.DeleteFunc(c.Settings, func(s Setting) bool { return s.Database == id })
	c.Defaults = slices.DeleteFunc(c.Defaults, func(d Default) bool { return d.Database == id })
	return len(c.Databases)+len(c.Settings)+len(c.Defaults) < before
}
