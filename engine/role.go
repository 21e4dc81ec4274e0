package engine

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func noSuchRole(name string) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.UndefinedObject, `role "%s" does not exist`, strings.TrimPrefix(name, "\x00"))
}

// roleIn finds a role by a name that a statement gives.
func (s *Session) roleIn(c *access.Cluster, name string) (r *access.Role, err error) {
	switch name {
	case ast.CurrentRole:
		r = c.Role(s.who.ID)
	case ast.SessionRole:
		r = c.Role(s.sessionRole)
	default:
		r = c.Named(name)
	}
	if r == nil {
		return nil, noSuchRole(name)
	}
	return r, nil
}

// keepRole finds a role, and keeps it from being dropped before the transaction ends.
func (s *Session) keepRole(name string) (access.RoleID, error) {
	r, err := s.roleIn(s.cluster(), name)
	if err == nil {
		err = s.txn.LockName(objectLock(uint32(r.ID)), mvcc.Shared)
	}
	if err != nil {
		return 0, err
	}
	if s.cluster().Role(r.ID) == nil {
		return 0, noSuchRole(r.Name)
	}
	return r.ID, nil
}

// newControl is that of an object that the current role, or one that it may become, creates.
func (s *Session) newControl(owner string) (access.Control, error) {
	id, err := s.keepRole(owner)
	if err == nil && !s.who.MayBecome(id) {
		err = denied(`must be member of role "%s"`, s.cluster().Role(id).Name)
	}
	return access.Control{OwnedBy: id}, err
}

func checkRoleName(c *access.Cluster, name string) error {
	switch {
	case strings.HasPrefix(name, "pg_"):
		return sqlstate.Errorf(sqlstate.ReservedName, `role name "%s" is reserved`, name)
	case c.Named(name) != nil:
		return sqlstate.Errorf(sqlstate.DuplicateObject, `role "%s" already exists`, name)
	}
	return nil
}

func (s *Session) createRole(statement *ast.CreateRole) error {
	return s.changeCluster(func(c *access.Cluster) error {
		if !s.who.Superuser && !s.who.CreateRole {
			return denied("permission denied to create role")
		}
		if err := checkRoleName(c, statement.Name); err != nil {
			return err
		}
		c.Roles = append(c.Roles, access.Role{ID: access.RoleID(s.newID()), Name: statement.Name})
		o, self := statement.Options, []string{statement.Name}
		return cmp.Or(s.applyRoleOptions(&c.Roles[len(c.Roles)-1], o),
			s.changeMembers(c, &ast.GrantRole{Roles: o.InRoles, Members: self}),
			s.changeMembers(c, &ast.GrantRole{Roles: self, Members: o.Members}),
			s.changeMembers(c, &ast.GrantRole{Roles: self, Members: o.Admins, Admin: true}))
	})
}

// mayManage refuses the changes to a role that are not for the current one to make.
func (s *Session) mayManage(r *access.Role) error {
	switch {
	case r.IsPredefined():
		return sqlstate.Errorf(sqlstate.ReservedName, `role name "%s" is reserved`, r.Name)
	case s.who.Superuser:
		return nil
	case r.Superuser:
		return denied("must be superuser to alter or drop superuser roles")
	case !s.who.CreateRole:
		return denied("permission denied")
	}
	return nil
}

func (s *Session) alterRole(statement *ast.AlterRole) error {
	return s.changeCluster(func(c *access.Cluster) error {
		r, err := s.roleIn(c, statement.Name)
		if err != nil {
			return err
		}
		o := statement.Options
		isOwnPassword := r.ID == s.who.ID && o.Password != nil && reflect.DeepEqual(o, ast.RoleOptions{Password: o.Password})
		switch err := s.mayManage(r); {
		case err != nil && !isOwnPassword:
			return err
		case statement.NewName == "":
			return s.applyRoleOptions(r, o)
		case r.ID == s.who.ID || r.ID == s.sessionRole:
			return sqlstate.Errorf(sqlstate.FeatureNotSupported, "current user cannot be renamed")
		}
		err = checkRoleName(c, statement.NewName)
		r.Name = statement.NewName
		return err
	})
}

func (s *Session) applyRoleOptions(r *access.Role, o ast.RoleOptions) (err error) {
	if o.Superuser != nil && *o.Superuser != r.Superuser && !s.who.Superuser {
		return denied("must be superuser to create superusers")
	}
	if o.Superuser != nil && !*o.Superuser && r.ID == access.FirstSuperuser {
		return sqlstate.Errorf(sqlstate.FeatureNotSupported, "the first superuser must stay one")
	}
	// The first superuser is shown with both, so a dump of the roles names them.
	if o.Unrestricted && r.ID != access.FirstSuperuser {
		return sqlstate.Unsupported("role option REPLICATION or BYPASSRLS")
	}
	r.Superuser, r.CreateDB = *cmp.Or(o.Superuser, &r.Superuser), *cmp.Or(o.CreateDB, &r.CreateDB)
	r.CreateRole, r.Login, r.NoInherit = *cmp.Or(o.CreateRole, &r.CreateRole), *cmp.Or(o.Login, &r.Login), !*cmp.Or(o.Inherit, new(!r.NoInherit))
	if limit := o.MaxConnections; limit != nil && *limit < -1 {
		return sqlstate.Errorf(sqlstate.InvalidParameterValue, "invalid connection limit: %d", *limit)
	} else if limit != nil && *limit == -1 {
		r.MaxConnections = nil
	} else if limit != nil {
		r.MaxConnections = limit
	}
	if o.ValidUntil != nil {
		until, err := s.Input(types.Of(types.TimestampTZ), *o.ValidUntil)
		if err != nil {
			return err
		}
		r.ValidUntil = &until.Word
	}
	if o.Password != nil {
		r.Verifier, err = access.NewVerifier(*o.Password)
	}
	return err
}

func (s *Session) changeMembers(c *access.Cluster, statement *ast.GrantRole) error {
	for _, groupName := range statement.Roles {
		for _, memberName := range statement.Members {
			group, err := s.roleIn(c, groupName)
			if err != nil {
				return err
			}
			member, err := s.roleIn(c, memberName)
			if err != nil {
				return err
			}
			if !s.who.Administers(group) {
				return denied(`must have admin option on role "%s"`, group.Name)
			}
			if err := s.changeMembership(c, group, member, statement); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Session) changeMembership(c *access.Cluster, group, member *access.Role, statement *ast.GrantRole) error {
	grantor, err := s.roleIn(c, statement.Grantor)
	i := slices.IndexFunc(member.MemberOf, func(m access.Membership) bool { return m.Role == group.ID })
	switch {
	case err != nil:
		return err
	case grantor.ID != s.who.ID && !s.who.Superuser:
		return denied("must be superuser to set grantor")
	case statement.Revoke && i < 0:
		s.notify("WARNING", sqlstate.Errorf(sqlstate.Warning, `role "%s" is not a member of role "%s"`, member.Name, group.Name))
	case statement.Revoke && statement.Admin:
		member.MemberOf[i].Admin = false
	case statement.Revoke:
		member.MemberOf = slices.Delete(member.MemberOf, i, i+1)
	case group.ID == access.DatabaseOwner || member.IsPredefined():
		return sqlstate.Errorf(sqlstate.InvalidGrantOperation, `role "%s" cannot become a member of role "%s"`, member.Name, group.Name)
	case c.IsMember(group.ID, member.ID):
		return sqlstate.Errorf(sqlstate.InvalidGrantOperation, `role "%s" is a member of role "%s"`, group.Name, member.Name)
	case i < 0:
		member.MemberOf = append(member.MemberOf, access.Membership{Role: group.ID, Admin: statement.Admin, Grantor: grantor.ID})
	default:
		member.MemberOf[i].Admin = member.MemberOf[i].Admin || statement.Admin
	}
	return nil
}

func (s *Session) dropRoles(statement *ast.DropRole) error {
	return s.changeCluster(func(c *access.Cluster) error {
		if !s.who.Superuser && !s.who.CreateRole {
			return denied("permission denied to drop role")
		}
		for _, name := range statement.Names {
			r, err := s.roleIn(c, name)
			if err == nil {
				err = s.dropRole(c, *r)
			}
			if err := s.forgiven(err, statement.IfExists); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *Session) dropRole(c *access.Cluster, r access.Role) error {
	needed := sqlstate.Errorf(sqlstate.DependentObjectsStillExist, `role "%s" cannot be dropped because some objects depend on it`, r.Name)
	switch {
	case r.ID == s.who.ID || r.ID == s.sessionRole || r.ID == s.authenticated:
		return sqlstate.Errorf(sqlstate.ObjectInUse, "current user cannot be dropped")
	case r.ID < catalog.FirstID:
		return needed.WithDetail("The database system requires it.")
	}
	if err := cmp.Or(s.mayManage(&r), s.txn.LockName(objectLock(uint32(r.ID)), mvcc.Exclusive)); err != nil {
		return err
	}
	for _, db := range s.engine.databaseList() {
		definitions := db.history.Latest()
		if db == s.database {
			definitions = s.alongPath(definitions)
		}
		mentions := func(o catalog.Object) bool {
			control, _ := catalog.ControlOf(o)
			return control.Mentions(r.ID)
		}
		inDefaults := slices.ContainsFunc(c.Defaults, func(d access.Default) bool { return d.Database == db.id && d.Control().Mentions(r.ID) })
		if inDefaults || c.Databases[db.id].Mentions(r.ID) || slices.ContainsFunc(definitions.Objects(), mentions) {
			return needed.WithDetail(`It owns or has privileges on objects of database "%s".`, db.name).WithHint("Use REASSIGN OWNED and DROP OWNED there.")
		}
	}
	c.Settings = slices.DeleteFunc(c.Settings, func(o access.Setting) bool { return o.Role == r.ID })
	c.Roles = slices.DeleteFunc(c.Roles, func(o access.Role) bool { return o.ID == r.ID })
	for i := range c.Roles {
		c.Roles[i].MemberOf = slices.DeleteFunc(c.Roles[i].MemberOf, func(m access.Membership) bool { return m.Role == r.ID })
	}
	return nil
}
