package parse

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

// accessStatement lowers one about roles or privileges, or returns nil.
func (l *lowerer) accessStatement(node *pg.Node) ast.Statement {
	switch n := node.GetNode().(type) {
	case *pg.Node_CreateRoleStmt:
		create := &ast.CreateRole{Name: n.CreateRoleStmt.Role, Options: l.roleOptions(n.CreateRoleStmt.Options)}
		if create.Options.Login == nil {
			create.Options.Login = new(n.CreateRoleStmt.StmtType == pg.RoleStmtType_ROLESTMT_USER)
		}
		return create
	case *pg.Node_AlterRoleStmt:
		alter := &ast.AlterRole{Name: roleName(n.AlterRoleStmt.Role), Options: l.roleOptions(n.AlterRoleStmt.Options)}
		l.refuse(alter.Options.Members != nil, "ALTER GROUP, or ALTER ROLE with members,")
		return alter
	case *pg.Node_AlterRoleSetStmt:
		s := n.AlterRoleSetStmt
		alter := &ast.AlterSetting{Command: "ALTER ROLE", Database: s.Database, Set: l.storedSet(s.Setstmt)}
		if s.Role != nil {
			alter.Role = new(roleName(s.Role))
		}
		return alter
	case *pg.Node_AlterDatabaseSetStmt:
		return &ast.AlterSetting{Command: "ALTER DATABASE", Database: n.AlterDatabaseSetStmt.Dbname, Set: l.storedSet(n.AlterDatabaseSetStmt.Setstmt)}
	case *pg.Node_AlterDefaultPrivilegesStmt:
		return l.alterDefaults(n.AlterDefaultPrivilegesStmt)
	case *pg.Node_RenameStmt:
		if n.RenameStmt.RenameType == pg.ObjectType_OBJECT_ROLE {
			return &ast.AlterRole{Name: n.RenameStmt.Subname, NewName: n.RenameStmt.Newname}
		}
	case *pg.Node_AlterOwnerStmt:
		if s := n.AlterOwnerStmt; s.ObjectType == pg.ObjectType_OBJECT_DATABASE {
			return &ast.SetOwner{Command: "ALTER DATABASE", Object: ast.Object{Kind: ast.DatabaseKind, Name: ast.Name{Name: stringOf(s.Object)}}, Role: roleName(s.Newowner)}
		}
	case *pg.Node_DropRoleStmt:
		return &ast.DropRole{Names: roleNames(n.DropRoleStmt.Roles), IfExists: n.DropRoleStmt.MissingOk}
	case *pg.Node_GrantRoleStmt:
		return l.grantRole(n.GrantRoleStmt)
	case *pg.Node_GrantStmt:
		return l.grant(n.GrantStmt)
	case *pg.Node_ReassignOwnedStmt:
		return &ast.Disown{Roles: roleNames(n.ReassignOwnedStmt.Roles), Heir: new(roleName(n.ReassignOwnedStmt.Newrole))}
	case *pg.Node_DropOwnedStmt:
		return &ast.Disown{Roles: roleNames(n.DropOwnedStmt.Roles), Cascade: n.DropOwnedStmt.Behavior == pg.DropBehavior_DROP_CASCADE}
	}
	return nil
}

func (l *lowerer) storedSet(s *pg.VariableSetStmt) *ast.Set {
	set, isPlain := l.set(s).(*ast.Set)
	l.refuse(!isPlain, "storing SET "+s.Name)
	return set
}

func (l *lowerer) alterDefaults(s *pg.AlterDefaultPrivilegesStmt) *ast.AlterDefaults {
	alter := &ast.AlterDefaults{Roles: []string{ast.CurrentRole}, Grant: l.grant(s.Action)}
	seen := map[string]bool{}
	for _, node := range s.Options {
		option := node.GetDefElem()
		if seen[option.Defname] {
			panic(l.errorf(option.Location, sqlstate.SyntaxError, "conflicting or redundant options"))
		}
		if seen[option.Defname] = true; option.Defname == "roles" {
			alter.Roles = roleNames(option.Arg.GetList().GetItems())
		} else {
			alter.Schemas = each(option.Arg.GetList().GetItems(), stringOf)
		}
	}
	return alter
}

func roleName(r *pg.RoleSpec) string {
	switch r.GetRoletype() {
	case pg.RoleSpecType_ROLESPEC_SESSION_USER:
		return ast.SessionRole
	case pg.RoleSpecType_ROLESPEC_PUBLIC:
		return ast.PublicRole
	}
	return r.GetRolename()
}

func roleNames(nodes []*pg.Node) []string {
	return each(nodes, func(node *pg.Node) string { return roleName(node.GetRoleSpec()) })
}

func (l *lowerer) roleOptions(list []*pg.Node) (o ast.RoleOptions) {
	flags := map[string]**bool{"superuser": &o.Superuser, "createdb": &o.CreateDB, "createrole": &o.CreateRole, "canlogin": &o.Login, "inherit": &o.Inherit}
	members := map[string]*[]string{"addroleto": &o.InRoles, "rolemembers": &o.Members, "adminmembers": &o.Admins}
	seen := map[string]bool{}
	for _, node := range list {
		option := node.GetDefElem()
		name := option.Defname
		if seen[name] {
			panic(l.errorf(option.Location, sqlstate.SyntaxError, "conflicting or redundant options"))
		}
		switch seen[name] = true; {
		case flags[name] != nil:
			*flags[name] = new(l.flag(option))
		case members[name] != nil:
			*members[name] = roleNames(option.Arg.GetList().GetItems())
		case name == "password":
			o.Password = new(stringOf(option.Arg))
		case name == "validUntil":
			o.ValidUntil = new(stringOf(option.Arg))
		case name == "connectionlimit":
			o.MaxConnections = l.bigint(option)
		case name == "isreplication" || name == "bypassrls":
			o.Unrestricted = o.Unrestricted || l.flag(option)
		default:
			panic(l.unsupported(option.Location, "role option "+strings.ToUpper(name)))
		}
	}
	return o
}

func (l *lowerer) grantRole(s *pg.GrantRoleStmt) *ast.GrantRole {
	grant := &ast.GrantRole{Roles: each(s.GrantedRoles, l.privilege), Members: roleNames(s.GranteeRoles), Revoke: !s.IsGrant, Grantor: roleName(s.Grantor)}
	for _, node := range s.Opt {
		option := node.GetDefElem()
		l.refuse(option.Defname != "admin", "membership option "+strings.ToUpper(option.Defname))
		grant.Admin = grant.Revoke || l.flag(option)
	}
	return grant
}

func (l *lowerer) privilege(node *pg.Node) string {
	l.refuse(len(node.GetAccessPriv().Cols) > 0, "a privilege on columns")
	return node.GetAccessPriv().PrivName
}

var grantKinds = map[pg.ObjectType]ast.Kind{
	pg.ObjectType_OBJECT_TABLE: ast.TableKind, pg.ObjectType_OBJECT_SEQUENCE: ast.SequenceKind,
	pg.ObjectType_OBJECT_SCHEMA: ast.SchemaKind, pg.ObjectType_OBJECT_DATABASE: ast.DatabaseKind,
}

func (l *lowerer) grant(s *pg.GrantStmt) *ast.Grant {
	l.refuse(grantKinds[s.Objtype] == "", l.commandName()+" ON "+strings.TrimPrefix(s.Objtype.String(), "OBJECT_"))
	l.refuse(s.Grantor != nil, "GRANTED BY")
	return &ast.Grant{
		Kind: grantKinds[s.Objtype], InSchemas: s.Targtype == pg.GrantTargetType_ACL_TARGET_ALL_IN_SCHEMA,
		Privileges: each(s.Privileges, l.privilege), Grantees: roleNames(s.Grantees),
		Revoke: !s.IsGrant, Option: s.GrantOption, Cascade: s.Behavior == pg.DropBehavior_DROP_CASCADE,
		Objects: each(s.Objects, func(node *pg.Node) ast.Name {
			if node.GetRangeVar() != nil {
				return l.relationNode(node)
			}
			return ast.Name{Name: stringOf(node)}
		}),
	}
}

// MayHoldSecret reports whether a text, grammatical or not, may give a role's password or a connection string.
func MayHoldSecret(sql string) bool {
	l := lexer{sql: sql}
	var previous token
	for t := l.next(); t.kind != endToken; previous, t = t, l.next() {
		isDefinition := l.is(previous, "create") || l.is(previous, "alter")
		if isDefinition && (l.is(t, "role") || l.is(t, "user") || l.is(t, "group") || l.is(t, "subscription")) ||
			l.is(previous, "password") && (t.kind == stringToken || t.kind == exoticToken || t.kind == unclosedToken) {
			return true
		}
	}
	return false
}
