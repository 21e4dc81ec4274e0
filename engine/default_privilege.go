package engine

import (
	"slices"

	"ankerdb/access"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

var defaultKinds = map[ast.Kind]access.Kind{ast.TableKind: access.TableKind, ast.SequenceKind: access.SequenceKind, ast.SchemaKind: access.SchemaKind}

// initialControl gives a new object its default privileges. schema is empty for one that is in none.
func (s *Session) initialControl(owner access.RoleID, kind access.Kind, schema string) (access.Control, error) {
	var schemaID uint32
	if schema != "" {
		schemaID = s.catalog().Schema(schema).ID
	}
	control := s.cluster().NewControl(owner, kind, s.database.id, schemaID)
	for _, g := range control.Grants {
		if err := s.txn.LockName(objectLock(uint32(g.Grantee)), mvcc.Shared); err != nil {
			return control, err
		}
		if g.Grantee != access.Public && s.cluster().Role(g.Grantee) == nil {
			control.Forget(kind, g.Grantee)
		}
	}
	return control, nil
}

func (s *Session) alterDefaults(statement *ast.AlterDefaults) error {
	grant, kind := statement.Grant, defaultKinds[statement.Grant.Kind]
	grantees, err := s.granteesOf(grant)
	if err != nil {
		return err
	}
	scopes, err := s.defaultScopes(statement)
	if err != nil {
		return err
	}
	return s.changeCluster(func(c *access.Cluster) error {
		for _, scope := range scopes {
			control := c.DefaultIn(scope, kind)
			if err := s.applyGrant(grant, grantees, "default privileges", kind, &control); err != nil {
				return err
			}
			c.SetDefault(scope, kind, control.Grants)
		}
		return nil
	})
}

func (s *Session) defaultScopes(statement *ast.AlterDefaults) (scopes []access.Scope, err error) {
	var schemas []uint32
	for _, name := range statement.Schemas {
		schema := s.catalog().Schema(name)
		if schema == nil {
			return nil, noSuchSchema(name)
		} else if statement.Grant.Kind == ast.SchemaKind {
			return nil, sqlstate.Errorf(sqlstate.InvalidGrantOperation, "cannot use IN SCHEMA clause when using GRANT/REVOKE ON SCHEMAS")
		} else if err := s.lockObject(schema.ID, mvcc.Shared); err != nil {
			return nil, err
		}
		schemas = append(schemas, schema.ID)
	}
	if schemas == nil {
		schemas = []uint32{0}
	}
	for _, name := range statement.Roles {
		creator, err := s.newControl(name)
		if err != nil {
			return nil, err
		} else if !s.who.Owns(creator) {
			return nil, denied("permission denied to change default privileges")
		}
		for _, schema := range schemas {
			scopes = append(scopes, access.Scope{Database: s.database.id, Schema: schema, Creator: creator.Owner(), Kind: string(statement.Grant.Kind)})
		}
	}
	return scopes, nil
}

// reviseDefaults changes those of this database's default privileges that match. It drops the ones for which revise returns nil.
func (s *Session) reviseDefaults(matches func(access.Default) bool, revise func(access.Default, access.Kind) []access.Grant) error {
	isMeant := func(d access.Default) bool { return d.Database == s.database.id && matches(d) }
	if !slices.ContainsFunc(s.cluster().Defaults, isMeant) {
		return nil
	}
	return s.changeCluster(func(c *access.Cluster) error {
		all := slices.Clone(c.Defaults)
		c.Defaults = slices.DeleteFunc(c.Defaults, isMeant)
		for _, d := range all {
			kind := defaultKinds[ast.Kind(d.Kind)]
			if grants := revise(d, kind); isMeant(d) && grants != nil {
				c.SetDefault(d.Scope, kind, grants)
			}
		}
		return nil
	})
}

func (s *Session) dropDefaultsIn(schema uint32) error {
	return s.reviseDefaults(func(d access.Default) bool { return d.Schema == schema }, func(access.Default, access.Kind) []access.Grant { return nil })
}

func (s *Session) dropDefaultsOf(role access.RoleID) error {
	return s.reviseDefaults(func(d access.Default) bool { return d.Control().Mentions(role) }, func(d access.Default, kind access.Kind) []access.Grant {
		if d.Creator == role {
			return nil
		}
		control := d.Control()
		control.Forget(kind, role)
		return control.Grants
	})
}
