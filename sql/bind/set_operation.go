package bind

import (
	"slices"
	"strconv"

	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

var setOperators = [...]struct {
	kind plan.SetKind
	name string
}{ast.Union: {plan.Union, "UNION"}, ast.Intersect: {plan.Intersect, "INTERSECT"}, ast.Except: {plan.Except, "EXCEPT"}}

func (b *binder) setOperation(s *ast.Select) result {
	beforeLeft := len(b.workReads)
	left := b.openQuery(s.Set.Left)
	beforeRight := len(b.workReads)
	right := b.openQuery(s.Set.Right)
	if name := setOperators[s.Set.Kind].name; s.Set.Kind != ast.Union && s.Set.All {
		b.checkNoRecursion(beforeLeft, len(b.workReads), name)
	} else if s.Set.Kind == ast.Except {
		b.checkNoRecursion(beforeRight, len(b.workReads), name)
	}
	return b.combineQueries(s, left, right)
}

func (b *binder) checkSameWidth(s *ast.Select, left, right result) {
	if len(left.columns) != len(right.columns) {
		panic(b.errorf(start(right.syntaxOf(0)), sqlstate.SyntaxError, "each %s query must have the same number of columns", setOperators[s.Set.Kind].name))
	}
}

func (b *binder) combineQueries(s *ast.Select, left, right result) result {
	operator := setOperators[s.Set.Kind]
	defer b.byMySQL(slices.ContainsFunc(left.syntax, isMySQL) || slices.ContainsFunc(right.syntax, isMySQL))()
	if b.checkSameWidth(s, left, right); s.Locks != nil {
		b.checkLockable(s)
	}
	node := &plan.SetOp{Kind: operator.kind, All: s.Set.All, Columns: make([]plan.ColumnID, len(left.columns))}
	for i, name := range left.names {
		pair := []types.Type{b.typeOf(left.columns[i]), b.typeOf(right.columns[i])}
		node.Columns[i] = b.query.NewColumn(name, b.commonType(operator.name, pair, []ast.Expr{left.syntaxOf(i), right.syntaxOf(i)}))
		if !node.All || node.Kind != plan.Union {
			b.groupable(b.query.Ref(node.Columns[i]), left.syntaxOf(i))
		}
	}
	b.addBranch(node, left)
	b.addBranch(node, right)
	r := result{node: node, names: left.names, columns: slices.Clone(node.Columns), syntax: left.syntax}
	if len(s.OrderBy) > 0 {
		r.node = b.sortSet(r, s)
	}
	return r
}

// converted gives a query's columns the types of some others.
func (b *binder) converted(branch result, like []plan.ColumnID) result {
	exprs, converted := b.refs(branch.columns), false
	for i, id := range like {
		switch t := b.typeOf(id); exprs[i].Type {
		case t:
		case unknownType:
			exprs[i] = b.settleColumn(&branch, i, b.implicit(branch.open.Exprs[i], t))
		default:
			exprs[i], converted = b.implicit(exprs[i], t), true
		}
	}
	if converted {
		project := b.project(branch.node, exprs, branch.names)
		branch.node, branch.columns = project, slices.Clone(project.Columns)
	}
	return branch
}

// addBranch converts a branch to the operation's types. A union within a union gives up its branches.
func (b *binder) addBranch(node *plan.SetOp, branch result) {
	branch = b.converted(branch, node.Columns)
	if inner, ok := branch.node.(*plan.SetOp); ok && node.Kind == plan.Union && inner.Kind == plan.Union && (inner.All || !node.All) {
		node.Branches, node.BranchColumns = append(node.Branches, inner.Branches...), append(node.BranchColumns, inner.BranchColumns...)
		return
	}
	node.Branches, node.BranchColumns = append(node.Branches, branch.node), append(node.BranchColumns, branch.columns)
}

func (b *binder) sortSet(r result, s *ast.Select) plan.Node {
	b.level.visible = b.derived("", ast.Alias{}, r).sources
	targets, keys := b.orderBy(s.OrderBy, b.expand(nil, &ast.Star{}))
	if len(targets) > len(r.columns) {
		err := sqlstate.Errorf(sqlstate.FeatureNotSupported, "invalid UNION/INTERSECT/EXCEPT ORDER BY clause").
			WithDetail("Only result column names can be used, not expressions or functions.")
		panic(b.at(start(targets[len(r.columns)].syntax), err))
	}
	b.level.visible = nil
	return b.sorted(r.node, sortKeys(keys, r.columns), b.tiedRows(s))
}

func (b *binder) values(rows [][]ast.Expr) result {
	b.level.clause = "VALUES"
	node := &plan.Values{Rows: make([][]*plan.Expr, len(rows))}
	for i, row := range rows {
		b.checkRowLength(row, rows[0])
		node.Rows[i] = b.exprs(row)
	}
	b.checkWidth(len(rows[0]), "VALUES lists", 0)
	r := result{node: node, syntax: rows[0]}
	cells, syntax := make([]*plan.Expr, len(rows)), make([]ast.Expr, len(rows))
	for c := range rows[0] {
		for i := range rows {
			cells[i], syntax[i] = node.Rows[i][c], rows[i][c]
		}
		name := "column" + strconv.Itoa(c+1)
		r.names, r.columns = append(r.names, name), append(r.columns, b.query.NewColumn(name, b.unify("VALUES", cells, syntax)))
		for i := range rows {
			node.Rows[i][c] = cells[i]
		}
	}
	node.Columns = slices.Clone(r.columns)
	return r
}

func (b *binder) checkRowLength(row, first []ast.Expr) {
	if len(row) != len(first) {
		panic(b.errorf(start(row[0]), sqlstate.SyntaxError, "VALUES lists must all be the same length"))
	}
}
