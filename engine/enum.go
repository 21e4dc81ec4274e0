package engine

import (
	"slices"
	"strings"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func labelIndex(e *catalog.Enum, name string) int {
	return slices.IndexFunc(e.Labels, func(l types.EnumLabel) bool { return l.Name == name })
}

func checkLabel(e *catalog.Enum, name string, taken sqlstate.Code) error {
	switch {
	case len(name) > longestName:
		return sqlstate.Errorf(sqlstate.InvalidName, `invalid enum label "%s"`, name).WithDetail("Labels must be %d bytes or less.", longestName)
	case labelIndex(e, name) >= 0:
		return sqlstate.Errorf(taken, `enum label "%s" already exists`, name)
	}
	return nil
}

func (s *Session) claimTypeName(schema, name string) error {
	err := s.claimName(schema, name)
	if sqlstate.Is(err, sqlstate.DuplicateTable) {
		return sqlstate.Errorf(sqlstate.DuplicateObject, `type "%s" already exists`, name)
	}
	return err
}

func (s *Session) createEnum(statement *ast.CreateEnum) (err error) {
	e := &catalog.Enum{ArrayID: s.newID(), ID: s.newID(), Name: statement.Name.Name}
	if e.Control, err = s.newControl(ast.CurrentRole); err != nil {
		return err
	}
	if e.Schema, err = s.homeOf(statement.Name); err == nil {
		err = s.claimTypeName(e.Schema, e.Name)
	}
	for i := 0; i < len(statement.Labels) && err == nil; i++ {
		if err = checkLabel(e, statement.Labels[i], sqlstate.UniqueViolation); err == nil {
			e.Labels, err = types.InsertLabel(e.Labels, i, statement.Labels[i])
		}
	}
	if err == nil {
		e.Type = types.NewEnum(e.ID, e.ArrayID, e.Name, e.Labels)
		s.store(e)
	}
	return err
}

// applyIfOwn lets a change take effect before its commit, if no other transaction knows the enum.
func (s *Session) applyIfOwn(e *catalog.Enum) {
	if s.database.history.Latest().Object(e.ID) == nil {
		e.Apply()
	}
}

func (s *Session) alterEnum(statement *ast.AlterEnum) error {
	p, err := s.partNamed(ast.Object{Kind: ast.TypeKind, Name: statement.Name})
	if err == nil {
		err = s.lockObject(p.id, mvcc.Exclusive)
	}
	if err != nil {
		return err
	}
	e := *s.catalog().Object(p.id).(*catalog.Enum)
	at := len(e.Labels)
	if existing := statement.Old + statement.Neighbor; existing != "" {
		if at = labelIndex(&e, existing); at < 0 {
			return sqlstate.Errorf(sqlstate.InvalidParameterValue, `"%s" is not an existing enum label`, existing)
		} else if statement.After {
			at++
		}
	}
	switch err = checkLabel(&e, statement.Label, sqlstate.DuplicateObject); {
	case statement.IfNotExists && sqlstate.Is(err, sqlstate.DuplicateObject):
		s.skipping(sqlstate.From(err))
		return nil
	case err == nil && statement.Rename:
		e.Labels = slices.Clone(e.Labels)
		e.Labels[at].Name = statement.Label
	case err == nil:
		e.Labels, err = types.InsertLabel(e.Labels, at, statement.Label)
	}
	if err != nil {
		return err
	}
	s.store(&e)
	s.applyIfOwn(&e)
	if statement.Rename {
		return s.checkUnspelled(&e, statement.Old)
	}
	return nil
}

func (s *Session) renameEnum(old *catalog.Enum, statement *ast.Rename) (err error) {
	e := *old
	if !statement.ToSchema {
		e.Name = statement.To
	} else if e.Schema, err = s.homeOf(ast.Name{Schema: statement.To, Name: e.Name}); err != nil || e.Schema == old.Schema {
		return err
	}
	if err = s.claimTypeName(e.Schema, e.Name); err == nil {
		s.store(&e)
		s.applyIfOwn(&e)
	}
	return err
}

// checkUnspelled refuses to rename a label that stored SQL may spell out, since that would no longer mean it.
func (s *Session) checkUnspelled(e *catalog.Enum, label string) error {
	if err := s.atNewestCatalog(); err != nil {
		return err
	}
	for _, r := range s.catalog().Relations() {
		var texts []string
		for _, c := range r.Columns {
			texts = append(texts, c.Default, c.Generated)
		}
		for _, k := range r.Checks {
			texts = append(texts, k.Expr)
		}
		if r.View != nil {
			texts = append(texts, r.View.Query)
		}
		spelled := strings.ReplaceAll(label, "'", "''")
		if slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(text, spelled) }) && s.involves(r, e) {
			return sqlstate.Unsupported(`renaming a label that the definition of "%s" spells out`, r.Name)
		}
	}
	return nil
}

// involves reports whether a relation, or one that it reads, has a column of an enum or names it.
func (s *Session) involves(r *catalog.Relation, e *catalog.Enum) bool {
	if slices.ContainsFunc(r.Columns, func(c catalog.Column) bool { return c.Type.Enum == e.Type.Enum }) {
		return true
	}
	return slices.ContainsFunc(dependenciesIn(s.catalog()), func(d dependency) bool {
		read := s.catalog().ByID(d.on.owner)
		return d.of.owner == r.ID && (d.on.id == e.ID || r.View != nil && read != nil && d.on.column == 0 && s.involves(read, e))
	})
}
