package engine

import (
	"cmp"
	"slices"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sql/builtin"
	"ankerdb/sql/deparse"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// conversion computes a column's new value from the old row.
type conversion struct {
	ordinal int
	value   *plan.Expr
}

// setTypes changes the types of some columns in one rewrite, so that each USING sees the old values of all.
func (s *Session) setTypes(old *catalog.Relation, actions []ast.AlterAction) error {
	table, err := s.alterable(old)
	if err != nil {
		return err
	}
	conversions := make([]conversion, len(actions))
	for i, action := range actions {
		if conversions[i], err = s.retype(old, table, action); err != nil {
			return err
		}
	}
	for hidden := table.Attributes(); hidden < len(table.Columns); hidden++ {
		e, err := bind.Stored(table.Columns[hidden].Generated, bind.InIndex, table, nil, s.catalog())
		if err != nil {
			return err
		}
		if isIndexed(table, hidden) {
			table.Columns[hidden].Type = e.Type
		}
	}
	eval := plan.Evaluator{Env: &s.env}
	err = s.rewrite(old, table, func(old, row []types.Value) (err error) {
		copy(row, old)
		eval.Row = old
		for i := 0; i < len(conversions) && err == nil; i++ {
			row[conversions[i].ordinal], err = eval.Eval(conversions[i].value)
		}
		return err
	})
	for i := 0; i < len(conversions) && err == nil; i++ {
		err = s.revalidate(table, conversions[i].ordinal)
	}
	return err
}

// retype changes a column's definition in table, a copy of old.
func (s *Session) retype(old, table *catalog.Relation, action ast.AlterAction) (none conversion, err error) {
	ordinal, err := ordinalOf(old, action.Name)
	if err == nil {
		err = s.checkRetypable(old, ordinal)
	}
	if err != nil {
		return none, err
	}
	c, was := &table.Columns[ordinal], old.Columns[ordinal].Type
	if c.Type != was {
		return none, sqlstate.Errorf(sqlstate.FeatureNotSupported, `cannot alter type of column "%s" twice`, c.Name)
	}
	if c.Type, err = s.columnType(action.Column.Type); err != nil {
		return none, err
	}
	value, err := bind.Stored(cmp.Or(action.Expr, deparse.Identifier(c.Name)), bind.InTransform, old, c, s.catalog())
	if sqlstate.Is(err, sqlstate.DatatypeMismatch) {
		return none, sqlstate.Errorf(sqlstate.DatatypeMismatch, `column "%s" cannot be cast automatically to type %s`, c.Name, c.Type.Unmodified()).
			WithHint(`You might need to specify "USING %s::%s".`, deparse.Identifier(c.Name), c.Type)
	} else if err != nil {
		return none, err
	}
	if c.Default != "" && !s.suitsDefault(c, was) {
		return none, sqlstate.Errorf(sqlstate.DatatypeMismatch, `default for column "%s" cannot be cast automatically to type %s`, c.Name, c.Type.Unmodified())
	}
	if isIndexed(table, ordinal) {
		_, err = s.indexed(table, c.Name, "", nil)
	}
	if err == nil && c.Identity != "" {
		options := ast.SequenceOptions{Type: &ast.TypeName{Builtin: c.Type}}
		err = s.alter(s.ownedSequence(table.ID, ordinal).ID, func(r *catalog.Relation) error { return s.configure(r, options) })
	}
	return conversion{ordinal, value.Expr}, err
}

// suitsDefault reports whether a column's default can be assigned to its new type. A bare literal has the old one.
func (s *Session) suitsDefault(c *catalog.Column, was types.Type) bool {
	if _, converts := builtin.FindCast(was, c.Type, builtin.Assignment); !converts && c.Default[0] == '\'' && c.Default[len(c.Default)-1] == '\'' {
		return false
	}
	_, err := bind.Stored(c.Default, bind.InDefault, nil, c, s.catalog())
	return err == nil
}

func (s *Session) checkRetypable(table *catalog.Relation, ordinal int) error {
	if err := s.atNewestCatalog(); err != nil {
		return err
	}
	for _, d := range dependenciesIn(s.catalog()) {
		if d.on != (part{table.ID, table.ID, ordinal + 1}) {
			continue
		}
		if r := s.catalog().ByID(d.of.owner); r.View != nil {
			return sqlstate.Errorf(sqlstate.FeatureNotSupported, "cannot alter type of a column used by a view or rule").
				WithDetail(`View %s depends on column "%s".`, r.Name, table.Columns[ordinal].Name)
		} else if d.of.column > 0 {
			return sqlstate.Errorf(sqlstate.FeatureNotSupported, "cannot alter type of a column used by a generated column")
		}
	}
	return nil
}

// revalidate tests the constraints on a column whose values have changed.
func (s *Session) revalidate(table *catalog.Relation, ordinal int) error {
	for _, check := range table.Checks {
		if err := s.validateCheck(table, check); err != nil {
			return err
		}
	}
	for i := range table.Indexes {
		if x := &table.Indexes[i]; x.Deferrable {
			if err := s.validateUnique(table, x); err != nil {
				return err
			}
		}
	}
	for _, child := range append([]*catalog.Relation{table}, s.catalog().Referencing(table.ID)...) {
		for i := range child.ForeignKeys {
			f := &child.ForeignKeys[i]
			if (child.ID != table.ID || !slices.Contains(f.Columns, ordinal)) && (f.Parent != table.ID || !slices.Contains(f.ParentColumns, ordinal)) {
				continue
			}
			if _, err := s.alterable(child); err != nil {
				return err
			}
			if err := s.validateForeignKey(child, f); err != nil {
				return err
			}
		}
	}
	return nil
}
