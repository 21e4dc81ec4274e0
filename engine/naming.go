package engine

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

// longestName is PostgreSQL's limit, in bytes.
const longestName = 63

func alreadyExists(name string) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.DuplicateTable, `relation "%s" already exists`, name)
}

// homeOf returns the schema for a new object, and keeps it from being dropped meanwhile. The temporary one is made on demand.
func (s *Session) homeOf(name ast.Name) (string, error) {
	c, wanted := s.catalog(), name.Schema
	if wanted == "" {
		i := slices.IndexFunc(c.Path(), func(schema string) bool { return c.HasSchema(schema) || schema == ast.TemporarySchema })
		if i < 0 {
			return "", sqlstate.Errorf(sqlstate.InvalidSchemaName, "no schema has been selected to create in")
		}
		wanted = c.Path()[i]
	}
	switch schema := c.Schema(wanted); {
	case schema == nil && wanted == ast.TemporarySchema:
		s.store(&catalog.Schema{ID: s.newID(), Name: s.temporarySchema})
		return s.temporarySchema, s.requireOnDatabase(access.Temporary)
	case schema == nil:
		return "", noSuchSchema(wanted)
	case wanted == catalog.SystemSchema || wanted == catalog.InformationSchema || catalog.IsTemporarySchema(wanted) && wanted != s.temporarySchema:
		return "", sqlstate.Errorf(sqlstate.InsufficientPrivilege, `permission denied to create "%s.%s"`, wanted, name.Name)
	default:
		return schema.Name, cmp.Or(s.require(s.who, access.Create, schema), s.lockObject(schema.ID, mvcc.Shared))
	}
}

// claimName locks a free name for a new relation, index or type.
func (s *Session) claimName(schema, name string) error {
	holder := func(c *catalog.Catalog) catalog.Object {
		if r := c.Holder(schema, name); r != nil {
			return r
		} else if e := c.Enum(schema, name); e != nil {
			return e
		}
		return nil
	}
	if err := s.require(s.who, access.Create, s.catalog().Schema(schema)); err != nil {
		return err
	}
	switch holder(s.catalog()).(type) {
	case *catalog.Relation:
		return alreadyExists(name)
	case *catalog.Enum:
		return sqlstate.Errorf(sqlstate.DuplicateObject, `type "%s" already exists`, name)
	}
	return s.lockWhile(nameHash(s.database.name, schema, name), mvcc.Exclusive, holder)
}

// newRelation claims a name. It returns nil if IF NOT EXISTS found it taken.
func (s *Session) newRelation(name ast.Name, ifNotExists bool) (*catalog.Relation, error) {
	schema, err := s.homeOf(name)
	if err == nil {
		err = s.claimName(schema, name.Name)
	}
	if ifNotExists && sqlstate.Is(err, sqlstate.DuplicateTable) {
		s.skipping(sqlstate.From(err))
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	control, err := s.newControl(ast.CurrentRole)
	if err == nil {
		control, err = s.initialControl(control.Owner(), access.TableKind, schema)
	}
	if err != nil {
		return nil, err
	}
	return &catalog.Relation{ID: s.newID(), Schema: schema, Name: name.Name, Control: control}, nil
}

// chooseName makes one such as orders_customer_fkey, cut to fit and numbered until it is free, as PostgreSQL does.
func (s *Session) chooseName(table *catalog.Relation, columns []string, label string) string {
	for n := 0; ; n++ {
		suffix := "_" + label
		if n > 0 {
			suffix += strconv.Itoa(n)
		}
		first, second := table.Name, ""
		if len(columns) > 0 {
			second = "_" + strings.Join(columns, "_")
		}
		for len(first)+len(second)+len(suffix) > longestName {
			if len(first) > len(second)-1 {
				first = withoutLastRune(first)
			} else {
				second = withoutLastRune(second)
			}
		}
		if name := first + second + suffix; s.catalog().Holder(table.Schema, name) == nil && !hasConstraint(table, name) && table.IndexNamed(name) < 0 {
			return name
		}
	}
}

func withoutLastRune(text string) string {
	_, size := utf8.DecodeLastRuneInString(text)
	return text[:len(text)-size]
}

func namesOf(table *catalog.Relation, ordinals []int) []string {
	names := make([]string, len(ordinals))
	for i, ordinal := range ordinals {
		names[i] = table.Columns[ordinal].Name
	}
	return names
}
