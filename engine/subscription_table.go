package engine

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/publisher"
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sql/parse"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

const recopyHint = "Drop the table here, then enable the subscription or refresh its publications, to have it copied afresh."

func nameOf(t *publisher.Table) ast.Name { return ast.Name{Schema: t.Schema, Name: t.Name} }

func replacedTable(name ast.Name) error {
	return sqlstate.Errorf(sqlstate.ObjectNotInPrerequisiteState, `table "%s" has been replaced on the publisher by another of that name`, name).WithHint(recopyHint)
}

func placeOfSource(list []catalog.SubscribedTable, oid uint32) int {
	return slices.IndexFunc(list, func(t catalog.SubscribedTable) bool { return t.Source == oid })
}

func placeOfTable(list []catalog.SubscribedTable, id uint32) int {
	return slices.IndexFunc(list, func(t catalog.SubscribedTable) bool { return t.Table == id })
}

// refreshSubscription stores a subscription with just the tables that are published now, and creates those that are missing.
func (s *Session) refreshSubscription(source *publisher.Conn, sub *catalog.Subscription, copyData bool) error {
	published, err := source.Tables(sub.Publications)
	if err != nil {
		return err
	}
	before := sub.TablesIn(s.catalog())
	sub.Tables = nil
	for i := range published {
		t := &published[i]
		if known := placeOfSource(before, t.OID); known >= 0 {
			sub.Tables = append(sub.Tables, before[known])
			continue
		}
		table, err := s.tableFor(t)
		if err != nil {
			return err
		}
		switch other := placeOfTable(before, table.ID); {
		case other >= 0 && (copyData && !before[other].Pending || slices.ContainsFunc(published, func(p publisher.Table) bool { return p.OID == before[other].Source })):
			return replacedTable(nameOf(t))
		case copyData && table.Stored().Table.LiveRows() > 0:
			s.notify("WARNING", sqlstate.Errorf(sqlstate.Warning, `table "%s" has rows already, and the published ones will be added to them`, nameOf(t)))
		}
		sub.Tables = append(sub.Tables, catalog.SubscribedTable{Table: table.ID, Source: t.OID, Pending: copyData})
	}
	s.store(sub)
	return nil
}

// tableFor returns the table with the name of a published one, which it creates if there is none.
func (s *Session) tableFor(t *publisher.Table) (*catalog.Relation, error) {
	if s.catalog().Holder(t.Schema, t.Name) == nil {
		if err := s.createPublished(t); err != nil {
			return nil, located(err, fmt.Sprintf(`creating table "%s"`, nameOf(t)))
		}
	}
	table, err := s.relationNamed(nameOf(t), ast.TableKind)
	if err == nil && !table.IsTable() {
		err = wrongKind(t.Name, ast.TableKind)
	}
	return table, err
}

// located adds a context to an error of this server's.
func located(err error, where string) error {
	if _, isRemote := errors.AsType[*publisher.Failure](err); err == nil || isRemote || errors.Is(err, mvcc.ErrRestart) || errors.Is(err, errNeedsCopy) {
		return err
	}
	described := *sqlstate.From(err)
	if described.Where != "" {
		where = described.Where + ", " + where
	}
	described.Where = where
	return &described
}

func (s *Session) ensureSchema(name string) error {
	if s.catalog().HasSchema(name) {
		return nil
	}
	return s.createSchema(&ast.CreateSchema{Name: name, Owner: ast.CurrentRole})
}

// createPublished gives a table the published columns, and the keys by which changes name its rows.
func (s *Session) createPublished(t *publisher.Table) error {
	statement := &ast.CreateTable{Name: nameOf(t)}
	for _, c := range t.Columns {
		declared, err := s.typeFor(t, c)
		if err != nil {
			return err
		}
		statement.Columns = append(statement.Columns, ast.ColumnDef{Name: c.Name, Type: declared, NotNull: c.NotNull})
	}
	for i, key := range [][]string{t.PrimaryKey, t.Identity} {
		if key != nil {
			statement.Constraints = append(statement.Constraints, ast.Constraint{Key: key, Primary: i == 0})
		}
	}
	err := s.ensureSchema(t.Schema)
	if err == nil {
		err = s.createTable(statement)
	}
	for ordinal := 0; ordinal < len(t.Columns) && err == nil; ordinal++ {
		if t.Columns[ordinal].Generated != "" {
			err = s.generateAs(t, ordinal)
		}
	}
	return err
}

// generateAs makes a column of a new table compute what the publisher's does, or drops it if it cannot.
func (s *Session) generateAs(t *publisher.Table, ordinal int) error {
	table := s.catalog().Lookup(t.Schema, t.Name)
	text, e, err := s.storedText(t.Columns[ordinal].Generated, bind.InGenerated, table, &table.Columns[ordinal])
	readsText := func(x *plan.Expr) bool { return x.Kind == plan.ColumnRef && isKeptAsText(t.Columns[x.Column].Type) }
	switch {
	case errors.Is(err, mvcc.ErrRestart):
		return err
	case err == nil && !e.Contains(readsText):
		return s.alter(table.ID, func(table *catalog.Relation) error {
			table.Columns[ordinal].Generated = text
			return nil
		})
	}
	s.notify("WARNING", sqlstate.Errorf(sqlstate.Warning, `generated column "%s" of table "%s" is left out, since it cannot be computed here`, t.Columns[ordinal].Name, nameOf(t)))
	return s.dropParts([]part{columnPart(table.ID, ordinal)}, false)
}

// builtinFor returns this server's type for one of the publisher's own, if it has that. A name of an object means nothing here.
func builtinFor(t publisher.Type) (types.Type, bool) {
	e, _ := parse.Expression("NULL::" + t.Base)
	cast, ok := e.(*ast.Cast)
	if !ok || !t.IsBuiltin {
		return types.Type{}, false
	}
	named, err := bind.Type(cast.Type, catalog.Empty())
	return named, err == nil && named.IsKnown() && !named.IsReg() && (named.ID != types.Array || !named.Element().IsReg())
}

func isKeptAsText(t publisher.Type) bool {
	_, exists := builtinFor(t)
	return !exists && t.Enum == nil
}

// typeFor declares a column's type. It creates an enum that is missing, and settles for text if nothing else will do.
func (s *Session) typeFor(t *publisher.Table, c publisher.Column) (declared ast.TypeName, err error) {
	if builtin, exists := builtinFor(c.Type); exists {
		return ast.TypeName{Builtin: builtin}, nil
	}
	e := c.Type.Enum
	if e == nil {
		s.notify("NOTICE", sqlstate.Errorf(sqlstate.SuccessfulCompletion, `column "%s" of table "%s" has type %s, and is kept as text`, c.Name, nameOf(t), c.Type.Base))
		return ast.TypeName{Builtin: types.Of(types.Text)}, nil
	}
	declared = ast.TypeName{Defined: ast.Name{Schema: e.Schema, Name: e.Name}, Array: c.Type.IsArray}
	if err = s.ensureSchema(e.Schema); err == nil && s.catalog().Enum(e.Schema, e.Name) == nil {
		err = s.createEnum(&ast.CreateEnum{Name: declared.Defined, Labels: e.Labels})
	}
	return declared, err
}

// holdsType reports whether a column has the type that it would be created with, or is text for a string.
func holdsType(own types.Type, t publisher.Type, c *catalog.Catalog) bool {
	if e := t.Enum; e != nil {
		same := c.Enum(e.Schema, e.Name)
		return same != nil && own.Enum == same.Type.Enum && t.IsArray == (own.ID == types.Array)
	}
	builtin, exists := builtinFor(t)
	return exists && own == builtin || own == types.Of(types.Text) && (!exists || builtin.ID == types.Varchar)
}

// addLabels gives the enums of some tables the labels that they have gained on the publisher.
func (s *Session) addLabels(published []publisher.Table) error {
	for _, t := range published {
		for _, c := range t.Columns {
			if c.Type.Enum != nil {
				if err := s.addLabelsOf(c.Type.Enum); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (s *Session) addLabelsOf(source *publisher.Enum) error {
	e := s.catalog().Enum(source.Schema, source.Name)
	// A label that only exists here may have been renamed there, and adding its new name would split its rows.
	if e == nil || slices.ContainsFunc(e.Labels, func(l types.EnumLabel) bool { return !slices.Contains(source.Labels, l.Name) }) {
		return nil
	}
	var next string
	for _, label := range slices.Backward(source.Labels) {
		if labelIndex(e, label) < 0 {
			if err := s.alterEnum(&ast.AlterEnum{Name: ast.Name{Schema: e.Schema, Name: e.Name}, Label: label, Neighbor: next}); err != nil {
				return err
			}
		}
		next = cmp.Or(label, next)
	}
	return nil
}
