package bind

import (
	"slices"

	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// recursion is a query of WITH RECURSIVE while it is being bound.
type recursion struct {
	// initial is nil where the query may not refer to itself.
	initial *result
	work    *plan.WorkTable
	isRead  bool
	// reader is the level that reads the work table.
	reader *level
}

func (b *binder) recursiveQuery(syntax *ast.CTE) result {
	s, self := syntax.Query, &recursion{work: &plan.WorkTable{Name: syntax.Name}}
	b.openLevel()
	defer b.closeLevel()
	b.level.ctes = map[string]*cte{syntax.Name: {syntax: syntax, recursion: self}}
	if s.Set == nil || s.Set.Kind != ast.Union {
		r := b.subquery(s)
		b.checkUntraced(syntax)
		return b.renamed(syntax, r)
	}
	b.openLevel()
	defer b.closeLevel()
	b.descend(queryDepth)
	b.with(s.With, s)
	initial := b.renamed(syntax, b.openQuery(s.Set.Left))
	term, width := s.Set.Right, len(initial.columns)
	if isTraced(syntax) {
		initial, term = b.startTrace(syntax, initial), passingTrace(syntax, term)
	}
	self.initial = &initial
	step := b.openQuery(term)
	if !self.isRead {
		b.checkUntraced(syntax)
		r := b.combineQueries(s, initial, step)
		r.node = b.limited(r.node, s)
		return r
	}
	b.workReads = slices.DeleteFunc(b.workReads, func(r *recursion) bool { return r == self })
	b.checkRecursion(s, self)
	if isTraced(syntax) && term == s.Set.Right {
		panic(b.errorf(0, sqlstate.FeatureNotSupported,
			`with a SEARCH or CYCLE clause, the recursive reference to WITH query "%s" must be at the top level of its right-hand SELECT`, syntax.Name))
	}
	b.checkSameWidth(s, initial, step)
	// In MySQL the first term alone decides the types.
	defer b.byMySQL(slices.ContainsFunc(step.syntax, isMySQL))()
	node := &plan.Recursive{Work: self.work, All: s.Set.All, Columns: b.workColumns(syntax.Name, initial)}
	for i, id := range node.Columns {
		pair := []types.Type{b.typeOf(id), b.typeOf(step.columns[i])}
		if common := b.commonType("UNION", pair, nil); !b.mysql && (common.Unmodified() != pair[0] || isText(common) && pair[1].ID == types.Text && pair[0].ID != types.Text) {
			panic(b.errorf(start(initial.syntaxOf(i)), sqlstate.DatatypeMismatch,
				`recursive query "%s" column %d has type %s in non-recursive term but type %s overall`, syntax.Name, i+1, pair[0], common))
		}
		if !node.All {
			b.groupable(b.query.Ref(id), nil)
		}
	}
	initial, step = b.converted(initial, node.Columns), b.converted(step, node.Columns)
	if isTraced(syntax) {
		step = b.converted(b.extendTrace(syntax, initial.names[:width], step), node.Columns)
	}
	node.Initial, node.InitialColumns, node.Step, node.StepColumns = initial.node, initial.columns, step.node, step.columns
	return result{node: node, names: initial.names, columns: slices.Clone(node.Columns)}
}

func (b *binder) checkRecursion(s *ast.Select, self *recursion) {
	switch {
	case s.OrderBy != nil:
		panic(b.errorf(start(s.OrderBy[0].Expr), sqlstate.FeatureNotSupported, "ORDER BY in a recursive query is not implemented"))
	case s.Limit != nil || s.Offset != nil:
		panic(b.errorf(0, sqlstate.FeatureNotSupported, "LIMIT in a recursive query is not implemented"))
	case self.reader.aggregates != nil:
		panic(b.errorf(0, sqlstate.InvalidRecursion, "aggregate functions are not allowed in a recursive query's recursive term"))
	}
}

// workColumns makes columns for the rows of a round, which need not keep to the lengths and scales of the first.
func (b *binder) workColumns(name string, initial result) []plan.ColumnID {
	columns := make([]plan.ColumnID, len(initial.columns))
	for i, id := range b.settled(initial).columns {
		columns[i] = b.query.NewColumn(name+"."+initial.names[i], b.typeOf(id).Unmodified())
	}
	return columns
}

// checkNoRecursion rejects the reads of work tables, from the first up to another, in a place that must see all rows at once.
func (b *binder) checkNoRecursion(first, end int, place string) {
	if first < end {
		panic(b.errorf(0, sqlstate.InvalidRecursion, `recursive reference to query "%s" must not appear within %s`, b.workReads[first].work.Name, place))
	}
}

func (b *binder) readWorkTable(c *cte, pos ast.Pos) result {
	self, name := c.recursion, c.syntax.Name
	misplaced := func(problem string) failure {
		return b.errorf(pos, sqlstate.InvalidRecursion, `recursive reference to query "%s" must not appear %s`, name, problem)
	}
	switch set := c.syntax.Query.Set; {
	case set == nil || set.Kind != ast.Union:
		panic(b.errorf(c.syntax.Pos, sqlstate.InvalidRecursion, `recursive query "%s" does not have the form non-recursive-term UNION [ALL] recursive-term`, name))
	case self.initial == nil:
		panic(misplaced("within its non-recursive term"))
	case self.isRead:
		panic(misplaced("more than once"))
	}
	for l := b.level; l.ctes[name] != c; l = l.parent {
		if l.inExpression {
			panic(misplaced("within a subquery"))
		}
	}
	self.isRead, self.reader, b.workReads = true, b.level, append(b.workReads, self)
	scan := &plan.WorkScan{Work: self.work, Columns: b.workColumns(name, *self.initial)}
	return result{node: scan, names: self.initial.names, columns: slices.Clone(scan.Columns)}
}
