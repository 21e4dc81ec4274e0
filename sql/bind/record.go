package bind

import (
	"slices"

	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// nullSide is an input of an outer join whose columns may come out as NULL.
type nullSide struct {
	input *plan.Node
	// marks, once it exists, is the input. It adds the presence columns.
	marks *plan.Project
}

func markNullable(input *plan.Node, sources []*source) {
	side := &nullSide{input: input}
	for _, s := range sources {
		s.nullSides = append(s.nullSides, side)
	}
}

// wherePresent makes a value NULL for the rows that an outer join made up for a source.
func (b *binder) wherePresent(owner *level, s *source, pos ast.Pos, value *plan.Expr) *plan.Expr {
	if len(s.nullSides) == 0 {
		return value
	}
	if s.presence == nil {
		s.presence = &column{name: "*", id: b.query.NewColumn(s.name+".*", boolType), origin: s, ordinal: -1}
		mark := boolConst(true)
		for i, side := range s.nullSides {
			if i == 0 && side.marks == nil {
				columns := slices.Clone((*side.input).Output())
				side.marks = &plan.Project{Input: *side.input, Columns: columns, Exprs: b.refs(columns)}
				*side.input = side.marks
			}
			if side.marks != nil {
				side.marks.Columns, side.marks.Exprs = append(side.marks.Columns, s.presence.id), append(side.marks.Exprs, mark)
			}
			mark = b.query.Ref(s.presence.id)
		}
	}
	return when(b.reference(owner, s.presence, pos), value)
}

// when is a value that is NULL unless a condition holds.
func when(condition, value *plan.Expr) *plan.Expr {
	return choose(condition, value, plan.NewConst(value.Type, types.Null))
}

func choose(condition, yes, no *plan.Expr) *plan.Expr {
	return &plan.Expr{Kind: plan.Case, Type: yes.Type, Args: []*plan.Expr{condition, yes, no}}
}

func (b *binder) wholeRow(owner *level, s *source, pos ast.Pos) *plan.Expr {
	if slices.Contains(storedPlaces, owner.clause) {
		panic(b.unsupported(pos, "a whole-row reference in "+owner.clause))
	}
	names, fields := make([]string, len(s.columns)), make([]*plan.Expr, len(s.columns))
	for i := range s.columns {
		names[i], fields[i] = s.columns[i].name, b.reference(owner, &s.columns[i], pos)
	}
	if s.isScalar {
		return fields[0]
	}
	return b.wherePresent(owner, s, pos, b.record(names, fields))
}

func (b *binder) record(names []string, fields []*plan.Expr) *plan.Expr {
	for i := range fields {
		fields[i] = b.settle(fields[i])
	}
	return plan.NewCall(builtin.RowConstructor(types.RecordOf(names, typesOf(fields))), fields...)
}

// fieldsOf returns each field of a record.
func (b *binder) fieldsOf(record *plan.Expr, pos ast.Pos) (names []string, fields []*plan.Expr) {
	shape := record.Type.Fields
	if shape == nil || record.Type.ID != types.Record {
		panic(b.errorf(pos, sqlstate.WrongObjectType, "type %s is not composite", record.Type.Unmodified()))
	}
	b.spendOnCopies(len(shape.Names))
	for i := range shape.Names {
		fields = append(fields, plan.NewCall(builtin.FieldSelector(record.Type, i), record))
	}
	return shape.Names, fields
}

func (b *binder) field(f *ast.Field) *plan.Expr {
	record := b.expr(f.Arg)
	if f.Name == "" {
		return record
	}
	names, fields := b.fieldsOf(record, f.Pos)
	i := slices.Index(names, f.Name)
	if i < 0 {
		panic(b.errorf(f.Pos, sqlstate.UndefinedColumn, `could not identify column "%s" in record data type`, f.Name))
	}
	return fields[i]
}

// spread appends what a star stands for. It reports false for any other expression.
func (b *binder) spread(list []target, syntax ast.Expr) ([]target, bool) {
	switch e := syntax.(type) {
	case *ast.Star:
		return b.expand(list, e), true
	case *ast.Field:
		if e.Name == "" {
			names, fields := b.fieldsOf(b.expr(e.Arg), e.Pos)
			for i := range names {
				list = append(list, target{name: names[i], expr: fields[i], syntax: e})
			}
			return list, true
		}
	}
	return list, false
}
