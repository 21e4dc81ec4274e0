package bind

import (
	"slices"

	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

var joinKinds = [...]plan.JoinKind{ast.InnerJoin: plan.Inner, ast.LeftJoin: plan.Left, ast.RightJoin: plan.Left, ast.FullJoin: plan.Full}

func (b *binder) join(j *ast.Join, preceding []*source) input {
	b.descend(joinDepth)
	first, beforeLeft := b.nextColumn(), len(b.workReads)
	left := b.fromItem(j.Left, preceding)
	end, firstUse, beforeRight := b.nextColumn(), len(b.uses), len(b.workReads)
	right := b.fromItem(j.Right, slices.Concat(preceding, left.sources))
	lateral := b.lateralUse(firstUse, first, end)
	if lateral != nil && (j.Kind == ast.RightJoin || j.Kind == ast.FullJoin) {
		err := invalidReference(lateral.column.origin.name).WithDetail("The combining JOIN type must be INNER or LEFT for a LATERAL reference.")
		err.Code = sqlstate.InvalidColumnReference
		panic(b.at(lateral.pos, err))
	}
	join := &plan.Join{Kind: joinKinds[j.Kind], Left: left.node, Right: right.node, Lateral: lateral != nil}
	if j.Kind == ast.RightJoin {
		join.Left, join.Right = join.Right, join.Left
	}
	switch j.Kind {
	case ast.LeftJoin:
		b.checkNoRecursion(beforeRight, len(b.workReads), "an outer join")
		markNullable(&join.Right, right.sources)
	case ast.RightJoin:
		b.checkNoRecursion(beforeLeft, beforeRight, "an outer join")
		markNullable(&join.Right, left.sources)
	case ast.FullJoin:
		b.checkNoRecursion(beforeLeft, len(b.workReads), "an outer join")
		markNullable(&join.Left, left.sources)
		markNullable(&join.Right, right.sources)
	}
	sources := b.combine(left.sources, right.sources)
	if j.On != nil {
		b.level.visible, b.level.clause = sources, "JOIN conditions"
		join.Conditions = conjuncts(b.condition(j.On, "JOIN/ON"))
	} else if j.Natural || len(j.Using) > 0 {
		joined, merged := b.using(j, join, exposed(left.sources), exposed(right.sources))
		for _, s := range sources {
			s.qualifiedOnly = true
		}
		if sources = append(sources, joined); j.UsingAlias != "" {
			sources = b.combine(sources, []*source{{name: j.UsingAlias, columns: joined.columns[:merged], qualifiedOnly: true}})
		}
	}
	if j.Alias.Name != "" {
		sources = []*source{{columns: exposed(sources)}}
		b.register(sources[0], j.Alias)
	}
	return input{join, sources}
}

// exposed copies the columns that * stands for.
func exposed(sources []*source) []column {
	var columns []column
	for _, s := range sources {
		if !s.qualifiedOnly {
			columns = append(columns, s.columns[:len(s.columns)-s.unstarred]...)
		}
	}
	return columns
}

// using sets the conditions of USING or NATURAL. It returns the join's columns, and how many of the first are merged.
func (b *binder) using(j *ast.Join, join *plan.Join, left, right []column) (*source, int) {
	b.spendOnCopies(len(left) + len(right))
	names := j.Using
	if j.Natural {
		for _, l := range left {
			if slices.ContainsFunc(right, func(r column) bool { return r.name == l.name }) {
				names = append(names, l.name)
			}
		}
	}
	joined := &source{}
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			panic(b.errorf(0, sqlstate.DuplicateColumn, `column name "%s" appears more than once in USING clause`, name))
		}
		l, r := b.takeColumn(&left, name, "left"), b.takeColumn(&right, name, "right")
		joined.columns = append(joined.columns, b.merge(j.Kind, l, r))
		join.Conditions = append(join.Conditions, b.operator("=", b.valueOf(&l), b.valueOf(&r), 0))
	}
	joined.columns = slices.Concat(joined.columns, left, right)
	return joined, len(names)
}

func (b *binder) takeColumn(columns *[]column, name, side string) column {
	named := func(c column) bool { return c.name == name }
	i := slices.IndexFunc(*columns, named)
	if i < 0 {
		panic(b.errorf(0, sqlstate.UndefinedColumn, `column "%s" specified in USING clause does not exist in %s table`, name, side))
	}
	taken := (*columns)[i]
	if *columns = slices.Delete(*columns, i, i+1); slices.ContainsFunc(*columns, named) {
		panic(b.errorf(0, sqlstate.AmbiguousColumn, `common column name "%s" appears more than once in %s table`, name, side))
	}
	return taken
}

// merge makes one column of two. It is NULL when both are, so it stays right above any later outer join.
func (b *binder) merge(kind ast.JoinKind, left, right column) column {
	values := []*plan.Expr{b.valueOf(&left), b.valueOf(&right)}
	t := b.unify("JOIN/USING", values, nil)
	merged, value := left, values[0]
	switch {
	case kind == ast.FullJoin:
		value = &plan.Expr{Kind: plan.Coalesce, Type: t, Args: values}
	case kind == ast.RightJoin, kind == ast.InnerJoin && value.Kind != plan.ColumnRef && values[1].Kind == plan.ColumnRef:
		merged, value = right, values[1]
	}
	if value.Kind != plan.ColumnRef {
		merged.merged = value
	}
	return merged
}
