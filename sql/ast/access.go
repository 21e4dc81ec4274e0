package ast

// RoleOptions holds the options that a statement names. The others are nil.
type RoleOptions struct {
	Superuser, CreateDB, CreateRole, Login, Inherit *bool
	// Unrestricted is set for REPLICATION or BYPASSRLS.
	Unrestricted bool
	// Password points to an empty string for PASSWORD NULL.
	Password, ValidUntil *string
	MaxConnections       *int64
	// InRoles are the roles to join. Members and Admins join this one.
	InRoles, Members, Admins []string
}

// In the name of a role, these stand for the current one, the session's and everyone. No role's name has a NUL.
const (
	CurrentRole = ""
	SessionRole = "\x00session"
	PublicRole  = "\x00public"
)

// CreateRole is CREATE ROLE, USER or GROUP.
type CreateRole struct {
	Name    string
	Options RoleOptions
}

// AlterRole is ALTER ROLE with options, or with RENAME if NewName is set.
type AlterRole struct {
	Name, NewName string
	Options       RoleOptions
}

// DropRole is DROP ROLE.
type DropRole struct {
	Names    []string
	IfExists bool
}

// GrantRole is GRANT or REVOKE of membership. In a REVOKE, Admin takes only that option away.
type GrantRole struct {
	Roles, Members []string
	Revoke, Admin  bool
	Grantor        string
}

// Grant is GRANT or REVOKE of privileges. In a REVOKE, Option takes only the grant option away.
type Grant struct {
	Kind Kind
	// Objects names schemas if InSchemas is set, and then stands for all objects of the kind in them.
	Objects   []Name
	InSchemas bool
	// Privileges is nil for all.
	Privileges, Grantees    []string
	Revoke, Option, Cascade bool
}

// Disown is REASSIGN OWNED if Heir is not nil, and otherwise DROP OWNED.
type Disown struct {
	Roles   []string
	Heir    *string
	Cascade bool
}

// AlterSetting is ALTER ROLE or ALTER DATABASE with SET or RESET. Role is nil, and Database empty, for all.
type AlterSetting struct {
	Command, Database string
	Role              *string
	Set               *Set
}

// AlterDefaults is ALTER DEFAULT PRIVILEGES. Its Grant names no objects.
type AlterDefaults struct {
	Roles, Schemas []string
	Grant          *Grant
}

func (*AlterSetting) statement()  {}
func (*AlterDefaults) statement() {}
func (*CreateRole) statement()    {}
func (*AlterRole) statement()     {}
func (*DropRole) statement()      {}
func (*GrantRole) statement()     {}
func (*Grant) statement()         {}
func (*Disown) statement()        {}
