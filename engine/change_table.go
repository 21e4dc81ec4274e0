package engine

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// The MySQL dialect's DDL comes down to PostgreSQL's. This file has the parts for which that takes a look at the catalog.

func (s *Session) runSteps(steps ...ast.Statement) error {
	for _, step := range steps {
		before := s.catalog()
		if _, err := s.define(&Statement{tree: step}, nil); err != nil {
			return err
		}
		if create, ok := step.(*ast.CreateTable); ok && create.IfNotExists && s.catalog() == before {
			break
		}
	}
	return nil
}

func (s *Session) changeTable(change *ast.ChangeTable) error {
	table, err := s.relationNamed(change.Table, ast.TableKind)
	if err == nil {
		table, err = s.alterable(table)
	}
	switch {
	case err != nil:
		return err
	case change.AddIndex != nil:
		return s.addTableIndex(table, *change.AddIndex)
	case change.AddForeignKey != nil:
		return s.addNarrowedForeignKey(table, *change.AddForeignKey)
	case change.Redefine != nil:
		return s.redefineColumn(table, change.Redefine)
	case change.Counter != nil:
		return s.restartCounters(table, *change.Counter)
	}
	i := tableIndexNamed(table, change.DropIndex)
	if i < 0 {
		return s.forgiven(sqlstate.Errorf(sqlstate.UndefinedObject, `index "%s" of relation "%s" does not exist`, change.DropIndex, table.Name), change.IfExists)
	} else if x := table.Indexes[i]; x.Constraint != 0 {
		return s.applyActions(table, ast.AlterAction{Kind: ast.DropConstraint, Name: x.Name})
	}
	return s.runSteps(&ast.Drop{Kind: ast.IndexKind, Names: []ast.Name{{Schema: table.Schema, Name: table.Indexes[i].Name}}})
}

func (s *Session) applyActions(table *catalog.Relation, actions ...ast.AlterAction) error {
	return s.alterTable(&ast.AlterTable{Name: ast.Name{Schema: table.Schema, Name: table.Name}, Actions: actions})
}

func tableIndexNamed(table *catalog.Relation, name string) int {
	return slices.IndexFunc(table.Indexes, func(x catalog.Index) bool {
		return x.Name == name || strings.HasSuffix(x.Name, ast.IndexSeparator+name) || x.Primary && name == "primary"
	})
}

func (s *Session) addTableIndex(table *catalog.Relation, index ast.CreateIndex) error {
	own := cmp.Or(index.Name, index.Columns[0].Name)
	for n := 2; tableIndexNamed(table, own) >= 0; n++ {
		if err := alreadyExists(index.Name); index.IfNotExists {
			s.skipping(err)
			return nil
		} else if index.Name != "" {
			return err
		}
		own = index.Columns[0].Name + "_" + strconv.Itoa(n)
	}
	// A table that was renamed keeps the names of its indexes, so the first choice may be taken.
	for n, number := 1, ""; n == 1 || s.catalog().Holder(table.Schema, index.Name) != nil; n, number = n+1, strconv.Itoa(n) {
		prefix, suffix := table.Name, number+ast.IndexSeparator+own
		for len(prefix)+len(suffix) > longestName && prefix != "" {
			prefix = withoutLastRune(prefix)
		}
		index.Name = prefix + suffix
	}
	index.Table = ast.Name{Schema: table.Schema, Name: table.Name}
	return s.createIndex(&index)
}

// unsignedBigint is the type of such a column unless it has AUTO_INCREMENT.
var unsignedBigint = types.Type{ID: types.Numeric, Modified: true, Size: 20}

func (s *Session) addNarrowedForeignKey(table *catalog.Relation, c ast.Constraint) error {
	parent, err := s.relationNamed(c.References.Parent, ast.TableKind)
	if err != nil {
		return err
	}
	actions := []ast.AlterAction{{Kind: ast.AddConstraint, Constraints: []ast.Constraint{c}}}
	for i, name := range c.References.Columns[:min(len(c.References.Columns), len(c.References.ParentColumns))] {
		own, other := table.ColumnNamed(name), parent.ColumnNamed(c.References.ParentColumns[i])
		if own >= 0 && other >= 0 && table.Columns[own].Type == unsignedBigint && parent.Columns[other].Type.ID == types.Int8 {
			actions = append(actions, ast.AlterAction{Kind: ast.SetType, Name: name, Column: ast.ColumnDef{Type: ast.TypeName{Builtin: types.Of(types.Int8)}}})
		}
	}
	return s.applyActions(table, actions...)
}

func (s *Session) redefineColumn(table *catalog.Relation, to *ast.Redefinition) error {
	ordinal, err := ordinalOf(table, to.Column.Name)
	if err != nil {
		return err
	}
	old, wanted := table.Columns[ordinal], to.Column
	if old.Generated != "" {
		return sqlstate.Unsupported("redefining a generated column")
	}
	var actions []ast.AlterAction
	add := func(needed bool, kind ast.AlterKind, expr string) {
		if needed {
			actions = append(actions, ast.AlterAction{Kind: kind, Name: old.Name, Column: wanted, Expr: expr})
		}
	}
	for _, check := range table.Checks {
		if strings.HasSuffix(check.Name, ast.TypeCheckSuffix) && s.checksOnly(table, check, ordinal) {
			actions = append(actions, ast.AlterAction{Kind: ast.DropConstraint, Name: check.Name})
		}
	}
	isPrimary := table.PrimaryKey() != nil && slices.Contains(table.PrimaryKey().Columns, ordinal)
	add(old.Identity != "" && wanted.Identity == nil, ast.DropIdentity, "")
	add(old.Identity == "", ast.SetDefault, "")
	add(!wanted.NotNull && !isPrimary, ast.DropNotNull, "")
	add(old.Type != wanted.Type.Builtin, ast.SetType, to.Using)
	add(wanted.NotNull, ast.SetNotNull, "")
	add(wanted.Default != "", ast.SetDefault, wanted.Default)
	add(old.Identity == "" && wanted.Identity != nil, ast.AddIdentity, "")
	if err := s.applyActions(table, actions...); err != nil || old.Identity != "" || wanted.Identity == nil {
		return err
	}
	return s.restartCounters(s.catalog().ByID(table.ID), 1)
}

func (s *Session) checksOnly(table *catalog.Relation, check catalog.Check, ordinal int) bool {
	_, e, err := s.storedText(check.Expr, bind.InCheck, table, nil)
	return err == nil && slices.Equal(columnsIn(e), []int{ordinal})
}

// restartCounters makes each identity column go on from a value, or from beyond its greatest if that is more.
func (s *Session) restartCounters(table *catalog.Relation, least int64) error {
	for ordinal, c := range table.Columns {
		if c.Identity == "" {
			continue
		}
		next := max(least, 1)
		err := s.eachRow(table, []int{ordinal}, func(row []types.Value) error {
			next = max(next, min(row[ordinal].Word, math.MaxInt64-1)+1)
			return nil
		})
		if err == nil {
			err = s.alter(s.ownedSequence(table.ID, ordinal).ID, func(r *catalog.Relation) error {
				return s.configure(r, ast.SequenceOptions{Restart: true, RestartAt: new(min(next, r.Sequence.Max))})
			})
		}
		if err != nil {
			return err
		}
	}
	return nil
}
