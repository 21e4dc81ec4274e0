package engine

import (
	"slices"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/sql/ast"
)

// tableSpec is what CREATE TABLE declares, once LIKE is spelled out.
type tableSpec struct {
	columns     []ast.ColumnDef
	constraints []ast.Constraint
	indexes     []*ast.CreateIndex
	// comments is by column.
	comments map[string]string
}

func (s *Session) addLike(spec *tableSpec, like *ast.Like) error {
	model, err := s.relationNamed(like.Table, "")
	if err == nil {
		err = s.requireOn(access.Select, model)
	}
	if err != nil {
		return err
	}
	for ordinal, c := range model.Columns {
		if c.Hidden {
			continue
		}
		column := ast.ColumnDef{Name: c.Name, Type: ast.TypeName{Builtin: c.Type}, NotNull: c.NotNull}
		switch {
		case c.Identity != "" && like.Identity:
			q := s.ownedSequence(model.ID, ordinal).Sequence
			options := ast.SequenceOptions{Start: &q.Start, Increment: &q.Increment, Min: &q.Min, Max: &q.Max, Cache: &q.Cache, Cycle: &q.Cycle}
			column.Identity = &ast.Identity{When: c.Identity, Options: options}
		case c.Generated != "" && like.Generated:
			column.Generated = c.Generated
		case c.Identity == "" && like.Defaults:
			column.Default = c.Default
		}
		spec.columns = append(spec.columns, column)
	}
	spec.constraints = slices.Clip(spec.constraints)
	for i := 0; like.Checks && i < len(model.Checks); i++ {
		spec.constraints = append(spec.constraints, ast.Constraint{Name: model.Checks[i].Name, Check: model.Checks[i].Expr})
	}
	for i := 0; like.Indexes && i < len(model.Indexes); i++ {
		if x := &model.Indexes[i]; x.Constraint != 0 {
			spec.constraints = append(spec.constraints, ast.Constraint{
				Key: namesOf(model, x.Ordinals()), Include: namesOf(model, x.Include), Primary: x.Primary, NullsNotDistinct: x.NullsNotDistinct,
				Deferrable: x.Deferrable, InitiallyDeferred: x.InitiallyDeferred,
			})
		} else {
			spec.indexes = append(spec.indexes, declarationOf(model, x))
		}
	}
	for _, comment := range model.Comments {
		if like.Comments && comment.Object == model.ID && comment.Column > 0 {
			if spec.comments == nil {
				spec.comments = map[string]string{}
			}
			spec.comments[model.Columns[comment.Column-1].Name] = comment.Text
		}
	}
	return nil
}

func declarationOf(table *catalog.Relation, x *catalog.Index) *ast.CreateIndex {
	declared := &ast.CreateIndex{Unique: x.Unique, NullsNotDistinct: x.NullsNotDistinct, Include: namesOf(table, x.Include)}
	for _, key := range x.Columns {
		c := table.Columns[key.Ordinal]
		column := ast.IndexColumn{Name: c.Name, Descending: key.Descending, NullsFirst: key.NullsFirst}
		if c.Hidden {
			column.Expr = c.Generated
		}
		declared.Columns = append(declared.Columns, column)
	}
	if x.Partial {
		declared.Where, _ = table.Columns[x.Predicate].Condition()
	}
	return declared
}
