package access

import (
	"crypto/rand"
	"maps"
	"slices"
	"strings"
)

// RoleID is a role's OID.
type RoleID uint32

// The roles that exist from the start, with PostgreSQL's OIDs. Public stands for everyone.
const (
	Public         RoleID = 0
	FirstSuperuser RoleID = 10
	// DatabaseOwner has one member in each database: its owner.
	DatabaseOwner RoleID = 6171
	ReadAllData   RoleID = 6181
	WriteAllData  RoleID = 6182
)

// FirstName is that of the first superuser, and of the first database.
const FirstName = "postgres"

// Role is a user or a group.
type Role struct {
	ID   RoleID `json:"id"`
	Name string `json:"name"`
	// Verifier is empty for a role without a password.
	Verifier   string `json:"verifier,omitempty"`
	Superuser  bool   `json:"superuser,omitempty"`
	CreateDB   bool   `json:"create_db,omitempty"`
	CreateRole bool   `json:"create_role,omitempty"`
	Login      bool   `json:"login,omitempty"`
	NoInherit  bool   `json:"no_inherit,omitempty"`
	// MaxConnections and ValidUntil, a timestamptz word that ends the password, are nil for no limit.
	MaxConnections *int64       `json:"max_connections,omitempty"`
	ValidUntil     *int64       `json:"valid_until,omitempty"`
	MemberOf       []Membership `json:"member_of,omitempty"`
}

// Membership makes a role a member of another. With Admin it may add and remove members.
type Membership struct {
	Role  RoleID `json:"role"`
	Admin bool   `json:"admin,omitempty"`
	// Grantor is only a record, and may have been dropped since.
	Grantor RoleID `json:"grantor,omitempty"`
}

// IsPredefined reports whether the role is one of the pg_ ones.
func (r *Role) IsPredefined() bool { return strings.HasPrefix(r.Name, "pg_") }

// Cluster is what all databases share. Its JSON form is the one on disk.
type Cluster struct {
	Roles []Role `json:"roles"`
	// Databases is by OID. One without an entry has the zero Control.
	Databases map[uint32]Control `json:"databases,omitempty"`
	Settings  []Setting          `json:"settings,omitempty"`
	Defaults  []Default          `json:"defaults,omitempty"`
	// Secret makes the salt that is shown for a role without a password the same each time.
	Secret string `json:"secret"`
	// Commit is the one that made this state.
	Commit uint64 `json:"-"`
}

// NewCluster returns that of a new server.
func NewCluster() *Cluster {
	return &Cluster{Secret: rand.Text(), Roles: []Role{
		{ID: FirstSuperuser, Name: FirstName, Superuser: true, CreateDB: true, CreateRole: true, Login: true},
		{ID: DatabaseOwner, Name: "pg_database_owner"}, {ID: ReadAllData, Name: "pg_read_all_data"}, {ID: WriteAllData, Name: "pg_write_all_data"},
	}}
}

// Clone returns a copy that may be changed.
func (c *Cluster) Clone() *Cluster {
	clone := &Cluster{Roles: slices.Clone(c.Roles), Databases: map[uint32]Control{}, Secret: c.Secret}
	clone.Settings, clone.Defaults = slices.Clone(c.Settings), slices.Clone(c.Defaults)
	maps.Copy(clone.Databases, c.Databases)
	for i := range clone.Roles {
		clone.Roles[i].MemberOf = slices.Clone(clone.Roles[i].MemberOf)
	}
	return clone
}

func (c *Cluster) find(match func(Role) bool) *Role {
	if i := slices.IndexFunc(c.Roles, match); i >= 0 {
		return &c.Roles[i]
	}
	return nil
}

// Named returns a role, or nil.
func (c *Cluster) Named(name string) *Role {
	return c.find(func(r Role) bool { return r.Name == name })
}

// Role returns a role, or nil.
func (c *Cluster) Role(id RoleID) *Role { return c.find(func(r Role) bool { return r.ID == id }) }

// reach returns a role and all that it is a member of. With inheriting set it stops at those that do not inherit.
func (c *Cluster) reach(id RoleID, inheriting bool) []RoleID {
	found := []RoleID{id}
	for i := 0; i < len(found); i++ {
		r := c.Role(found[i])
		if r == nil || inheriting && r.NoInherit {
			continue
		}
		for _, m := range r.MemberOf {
			if !slices.Contains(found, m.Role) {
				found = append(found, m.Role)
			}
		}
	}
	return found
}

// IsMember reports whether one role is another or belongs to it, directly or not.
func (c *Cluster) IsMember(member, group RoleID) bool {
	return slices.Contains(c.reach(member, false), group)
}
