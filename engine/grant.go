package engine

import (
	"cmp"
	"strings"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

// changeControl changes the owner or the grants of an object.
func (s *Session) changeControl(id uint32, change func(name string, kind access.Kind, c *access.Control) error) error {
	if r := s.catalog().ByID(id); r != nil && r.IsSystem() {
		return sqlstate.Unsupported("changing the privileges on a system catalog")
	}
	if err := s.lockObject(id, mvcc.Exclusive); err != nil {
		return err
	}
	object := s.catalog().Object(id)
	control, kind := catalog.ControlOf(object)
	if err := change(describePart(whole(id), s.catalog()), kind, &control); err != nil {
		return err
	}
	s.store(catalog.WithControl(object, control))
	return nil
}

func (s *Session) changeDatabaseControl(name string, change func(name string, kind access.Kind, c *access.Control) error) error {
	return s.changeCluster(func(c *access.Cluster) error {
		db := s.engine.database(name)
		if db == nil {
			return noSuchDatabase(name)
		}
		control := c.Databases[db.id]
		err := change("database "+name, access.DatabaseKind, &control)
		c.Databases[db.id] = control
		return err
	})
}

func (s *Session) granteesOf(statement *ast.Grant) (grantees []access.RoleID, err error) {
	grantees = make([]access.RoleID, len(statement.Grantees))
	for i, name := range statement.Grantees {
		if name == ast.PublicRole && statement.Option && !statement.Revoke {
			return nil, sqlstate.Errorf(sqlstate.InvalidGrantOperation, "grant options can only be granted to roles")
		} else if name == ast.PublicRole {
			continue
		}
		if grantees[i], err = s.keepRole(name); err != nil {
			return nil, err
		}
	}
	return grantees, nil
}

func (s *Session) grant(statement *ast.Grant) error {
	grantees, err := s.granteesOf(statement)
	if err != nil {
		return err
	}
	change := func(name string, kind access.Kind, c *access.Control) error {
		return s.applyGrant(statement, grantees, name, kind, c)
	}
	for _, name := range statement.Objects {
		var ids []uint32
		if statement.Kind == ast.DatabaseKind {
			err = s.changeDatabaseControl(name.Name, change)
		} else {
			ids, err = s.grantTargets(statement, name)
		}
		for i := 0; i < len(ids) && err == nil; i++ {
			err = s.grantOn(ids[i], change)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// grantOn takes the object's lock, which stops its writers, only for a role that has something to grant.
func (s *Session) grantOn(id uint32, change func(name string, kind access.Kind, c *access.Control) error) error {
	object := s.catalog().Object(id)
	if r, isRelation := object.(*catalog.Relation); isRelation {
		if err := s.require(s.who, access.Usage, s.catalog().Schema(r.Schema)); err != nil {
			return err
		}
	}
	control, kind := s.newestControl(object, s.database.history.Latest())
	if _, grantable := s.who.Privileges(kind, control); grantable == 0 {
		return change(describePart(whole(id), s.catalog()), kind, &control)
	}
	return s.changeControl(id, change)
}

func (s *Session) grantTargets(statement *ast.Grant, name ast.Name) (ids []uint32, err error) {
	object := ast.Object{Kind: statement.Kind, Name: name}
	if statement.InSchemas {
		object.Kind = ast.SchemaKind
	} else if r := s.catalog().Lookup(name.Schema, name.Name); r == nil && object.Kind != ast.SchemaKind {
		_, err = s.relationNamed(name, "")
		return nil, err
	}
	p, err := s.partNamed(s.anyRelation(object))
	if err != nil || !statement.InSchemas {
		return []uint32{p.id}, err
	}
	for _, r := range s.catalog().Relations() {
		if r.Schema == name.Name && (r.Sequence != nil) == (statement.Kind == ast.SequenceKind) {
			ids = append(ids, r.ID)
		}
	}
	return ids, nil
}

func (s *Session) applyGrant(statement *ast.Grant, grantees []access.RoleID, name string, kind access.Kind, c *access.Control) error {
	var wanted access.Privilege
	for _, word := range statement.Privileges {
		switch p := access.PrivilegeNamed(word); {
		case p == 0:
			return sqlstate.Errorf(sqlstate.SyntaxError, `unrecognized privilege type "%s"`, word)
		case p&kind.All == 0:
			return sqlstate.Errorf(sqlstate.InvalidGrantOperation, "invalid privilege type %s for %s", strings.ToUpper(word), kind.Name)
		default:
			wanted |= p
		}
	}
	wanted = cmp.Or(wanted, kind.All)
	grantor, allowed := s.who.Grantor(wanted, kind, *c)
	if allowed == 0 && !s.who.May(kind.All, kind, *c) {
		return denied("permission denied for %s", name)
	}
	if allowed == 0 || allowed != wanted && statement.Privileges != nil {
		s.notify("WARNING", sqlstate.Errorf(sqlstate.Warning, "not all privileges were changed for %s", name))
	}
	for i := 0; i < len(grantees) && allowed != 0; i++ {
		g := access.Grant{Grantee: grantees[i], Grantor: grantor, Privileges: allowed}
		if statement.Option {
			g.Grantable = allowed
		}
		if statement.Option && statement.Revoke {
			g.Privileges = 0
		}
		if !statement.Revoke {
			c.Add(kind, g)
		} else if c.Remove(kind, g) && !statement.Cascade {
			return sqlstate.Errorf(sqlstate.DependentObjectsStillExist, "dependent privileges exist").WithHint("Use CASCADE to revoke them too.")
		}
	}
	return nil
}

func (s *Session) setOwner(statement *ast.SetOwner) error {
	var p part
	if statement.Object.Kind != ast.DatabaseKind {
		var err error
		if p, err = s.partNamed(s.anyRelation(statement.Object)); err != nil {
			return s.forgiven(err, statement.IfExists)
		}
	}
	heir, err := s.newControl(statement.Role)
	switch r := s.catalog().ByID(p.owner); {
	case err != nil:
		return err
	case statement.Object.Kind == ast.DatabaseKind:
		return s.changeDatabaseControl(statement.Object.Name.Name, func(name string, _ access.Kind, c *access.Control) error {
			if !s.who.Owns(*c) || !s.who.Superuser && !s.who.CreateDB {
				return denied("must be owner of %s, and able to create databases", name)
			}
			c.Transfer(heir.Owner())
			return nil
		})
	case p.id != p.owner:
		s.notify("WARNING", sqlstate.Errorf(sqlstate.WrongObjectType, `cannot change owner of index "%s"`, statement.Object.Name.Name))
		return nil
	case r != nil && r.Sequence != nil && r.Sequence.Owner != 0 && r.Owner() != heir.Owner():
		return sqlstate.Errorf(sqlstate.FeatureNotSupported, `cannot change owner of sequence "%s"`, r.Name).WithDetail("It is linked to a table.")
	}
	if err := s.requireCreatable(s.catalog().Object(p.owner), heir.Owner()); err != nil {
		return err
	}
	return s.transfer(p.owner, heir.Owner())
}

// requireCreatable keeps a role from coming to own something where it could not have made it.
func (s *Session) requireCreatable(object catalog.Object, heir access.RoleID) error {
	if control, _ := catalog.ControlOf(object); s.who.Superuser || control.Owner() == heir {
		return nil
	}
	who := s.cluster().Identity(heir, s.database.id)
	switch o := object.(type) {
	case *catalog.Relation:
		return s.require(who, access.Create, s.catalog().Schema(o.Schema))
	case *catalog.Enum:
		return s.require(who, access.Create, s.catalog().Schema(o.Schema))
	}
	return s.requireOnDatabase(access.Create)
}

// transfer gives an object, and a table's sequences with it, to another role.
func (s *Session) transfer(id uint32, heir access.RoleID) error {
	err := s.changeControl(id, func(_ string, _ access.Kind, c *access.Control) error {
		c.Transfer(heir)
		return nil
	})
	for _, r := range s.catalog().Relations() {
		if err == nil && r.Sequence != nil && r.Sequence.Owner == id {
			err = s.transfer(r.ID, heir)
		}
	}
	return err
}

// disown takes from some roles what they own in this database, and for DROP OWNED their privileges too.
func (s *Session) disown(statement *ast.Disown) (err error) {
	var heir access.Control
	if statement.Heir != nil {
		if heir, err = s.newControl(*statement.Heir); err != nil {
			return err
		}
	}
	for _, name := range statement.Roles {
		r, err := s.roleIn(s.cluster(), name)
		switch {
		case err != nil:
		case !s.who.ActsAs(r.ID):
			err = denied("permission denied to drop or reassign objects")
		case r.ID < catalog.FirstID:
			err = sqlstate.Errorf(sqlstate.DependentObjectsStillExist, "cannot take objects from role %s because they are required by the database system", r.Name)
		default:
			err = cmp.Or(s.atNewestCatalog(), s.disownRole(r.ID, heir.OwnedBy, statement.Cascade))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// disownRole drops what a role owns if heir is 0.
func (s *Session) disownRole(role, heir access.RoleID, cascade bool) (err error) {
	change := func(_ string, kind access.Kind, c *access.Control) error {
		if isOwner := c.Owner() == role; isOwner && heir != 0 {
			c.Transfer(heir)
		} else if !isOwner && heir == 0 {
			c.Forget(kind, role)
		}
		return nil
	}
	var doomed []part
	for _, object := range s.catalog().Objects() {
		if _, isSubscription := object.(*catalog.Subscription); isSubscription && heir == 0 {
			continue // only DROP SUBSCRIPTION drops its slot too
		}
		if control, _ := catalog.ControlOf(object); control.Owner() == role && heir == 0 {
			doomed = append(doomed, whole(object.ObjectID()))
		} else if control.Mentions(role) && err == nil {
			err = s.changeControl(object.ObjectID(), change)
		}
	}
	for _, db := range s.engine.databaseList() {
		if s.cluster().Databases[db.id].Mentions(role) && err == nil {
			err = s.changeDatabaseControl(db.name, change)
		}
	}
	if err == nil && heir == 0 {
		err = s.dropDefaultsOf(role)
	}
	if err != nil {
		return err
	}
	return s.dropParts(doomed, cascade)
}
