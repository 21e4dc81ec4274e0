package engine

import (
	"cmp"
	"slices"
	"strings"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/engine/system"
	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

// Privileges are those of the newest commit, whatever the transaction's timestamp, so a REVOKE stops the next statement.

// newestControl returns an object's owner and grants. newest is the database's latest catalog.
func (s *Session) newestControl(object catalog.Object, newest *catalog.Catalog) (access.Control, access.Kind) {
	if _, isOwn := s.changes[object.ObjectID()]; !isOwn {
		if committed := newest.Object(object.ObjectID()); committed != nil {
			object = committed
		}
	}
	return catalog.ControlOf(object)
}

// require fails unless an identity has one of some privileges on an object.
func (s *Session) require(who *access.Identity, wanted access.Privilege, object catalog.Object) error {
	if who.Superuser {
		return nil
	}
	control, kind := s.newestControl(object, s.database.history.Latest())
	allowed := who.May(wanted, kind, control)
	switch o := object.(type) {
	case *catalog.Relation:
		if o.IsSystem() {
			allowed = wanted&access.Select != 0 && !system.IsSecret(o)
		}
		if !allowed {
			return denied("permission denied for %s %s", kindOf(o), o.Name)
		}
	case *catalog.Schema:
		// A temporary schema is its session's alone, whichever role that has taken on.
		if catalog.IsTemporarySchema(o.Name) {
			allowed = o.Name == s.temporarySchema && (wanted != access.Create || s.requireOnDatabase(access.Temporary) == nil)
		}
		if !allowed {
			return denied("permission denied for schema %s", o.Name)
		}
	}
	return nil
}

// requireOn is require for the current role and a relation that a statement names, which takes its schema too.
func (s *Session) requireOn(wanted access.Privilege, r *catalog.Relation) error {
	if s.who.Superuser {
		return nil
	}
	return cmp.Or(s.require(s.who, access.Usage, s.executing.Schema(r.Schema)), s.require(s.who, wanted, r))
}

func (s *Session) requireOnDatabase(wanted access.Privilege) error {
	if !s.who.May(wanted, access.DatabaseKind, s.who.Cluster.Databases[s.database.id]) {
		return denied("permission denied for database %s", s.database.name)
	}
	return nil
}

func (s *Session) requireSuperuser(action string) error {
	if !s.identity().Superuser {
		return denied("must be superuser to %s", action)
	}
	return nil
}

// authorizePlan checks all that a plan needs. What a view reads, its owner must be allowed to.
func (s *Session) authorizePlan(q *plan.Query) error {
	for _, need := range q.Needs {
		if need.View == nil && s.who.Superuser {
			continue
		}
		// Even a mention that needs no privilege, such as a regclass constant, looks into the schema.
		if need.View == nil {
			if err := s.require(s.who, access.Usage, s.executing.Schema(need.Relation.Schema)); err != nil {
				return err
			}
		}
		for privilege := range need.All.Each() {
			var err error
			if need.View == nil {
				err = s.require(s.who, privilege, need.Relation)
			} else {
				control, _ := s.newestControl(need.View, s.database.history.Latest())
				err = s.require(s.who.Cluster.Identity(control.Owner(), s.database.id), privilege, need.Relation)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// withoutForeignValues drops the detail of a constraint's error, which may show values, unless the role may read them.
func (s *Session) withoutForeignValues(err error) error {
	if s.who.Superuser {
		return err
	}
	violation := sqlstate.From(err)
	unreadable := func(r *catalog.Relation) bool {
		return (r.Name == violation.Table || strings.Contains(violation.Message, `"`+r.Name+`"`)) && s.require(s.who, access.Select, r) != nil
	}
	if !strings.HasPrefix(string(violation.Code), "23") || !slices.ContainsFunc(s.catalog().Tables(), unreadable) {
		return err
	}
	terse := *violation
	terse.Detail = ""
	return &terse
}

// requireOwner fails unless the current role owns an object. For DROP, owning its schema is enough.
// A name that stands for nothing is left for the statement to report.
func (s *Session) requireOwner(o ast.Object, dropping bool) error {
	c := s.catalog()
	var object catalog.Object
	var schema *catalog.Schema
	if o.Kind == ast.SchemaKind {
		if named := c.Schema(o.Name.Name); named != nil {
			object = named
		}
	} else if e := c.Enum(o.Name.Schema, o.Name.Name); e != nil && o.Kind == ast.TypeKind {
		object, schema = e, c.Schema(e.Schema)
	} else if r := c.Holder(o.Name.Schema, o.Name.Name); r != nil && o.Kind != ast.DatabaseKind {
		object, schema = r, c.Schema(r.Schema)
	}
	if object == nil {
		return nil
	}
	owns := func(object catalog.Object) bool {
		control, _ := s.newestControl(object, s.database.history.Latest())
		return s.who.Owns(control)
	}
	if schema != nil {
		if err := s.require(s.who, access.Usage, schema); err != nil || dropping && owns(schema) {
			return err
		}
	}
	if !owns(object) {
		return denied("must be owner of %s", describePart(whole(object.ObjectID()), c))
	}
	return nil
}

// authorizeDefinition checks that the current role owns what DDL changes. The statements check what they create or refer to.
func (s *Session) authorizeDefinition(tree ast.Statement) error {
	relation := func(name ast.Name) error { return s.requireOwner(ast.Object{Kind: ast.TableKind, Name: name}, false) }
	switch t := tree.(type) {
	case *ast.AlterTable:
		return relation(t.Name)
	case *ast.ChangeTable:
		return relation(t.Table)
	case *ast.CreateIndex:
		return relation(t.Table)
	case *ast.AlterSequence:
		return relation(t.Name)
	case *ast.AlterEnum:
		return s.requireOwner(ast.Object{Kind: ast.TypeKind, Name: t.Name}, false)
	case *ast.Rename:
		return s.requireOwner(t.Object, false)
	case *ast.SetOwner:
		return s.requireOwner(t.Object, false)
	case *ast.Comment:
		return s.requireOwner(t.Object, false)
	case *ast.Drop:
		for _, name := range t.Names {
			if err := s.requireOwner(ast.Object{Kind: t.Kind, Name: name}, true); err != nil {
				return err
			}
		}
	}
	return nil
}
