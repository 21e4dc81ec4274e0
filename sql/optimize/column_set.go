package optimize

import (
	"math/bits"

	"ankerdb/sql/plan"
)

// columnSet is a bit set of columns. The zero value is empty. Copies share memory, so clone before adding to one.
type columnSet []uint64

func setOf(columns ...plan.ColumnID) columnSet {
	var s columnSet
	s.add(columns...)
	return s
}

func outputOf(n plan.Node) columnSet { return setOf(n.Output()...) }

// columnsOf returns the columns that the expressions refer to, also from within subqueries.
func columnsOf(exprs ...*plan.Expr) columnSet {
	var s columnSet
	for _, e := range exprs {
		s.addExpr(e)
	}
	return s
}

func (s *columnSet) add(columns ...plan.ColumnID) {
	for _, c := range columns {
		for int(c/64) >= len(*s) {
			*s = append(*s, 0)
		}
		(*s)[c/64] |= 1 << (c % 64)
	}
}

func (s *columnSet) addExpr(e *plan.Expr) {
	if e.Kind == plan.ColumnRef {
		s.add(e.Column)
	}
	if e.Subquery != nil {
		plan.Walk(e.Subquery, s.addNode)
	}
	for _, arg := range e.Args {
		s.addExpr(arg)
	}
}

// addNode adds the columns that the node's own expressions refer to.
func (s *columnSet) addNode(n plan.Node) { visitExprs(n, s.addExpr) }

func (s columnSet) word(i int) uint64 {
	if i < len(s) {
		return s[i]
	}
	return 0
}

func (s columnSet) has(c plan.ColumnID) bool { return s.word(int(c/64))&(1<<(c%64)) != 0 }

func (s columnSet) isEmpty() bool { return s.within(nil) }

func (s columnSet) within(other columnSet) bool {
	for i, word := range s {
		if word&^other.word(i) != 0 {
			return false
		}
	}
	return true
}

func (s columnSet) overlaps(other columnSet) bool {
	for i, word := range s {
		if word&other.word(i) != 0 {
			return true
		}
	}
	return false
}

func (s columnSet) union(other columnSet) columnSet {
	result := make(columnSet, max(len(s), len(other)))
	for i := range result {
		result[i] = s.word(i) | other.word(i)
	}
	return result
}

func (s columnSet) intersection(other columnSet) columnSet {
	result := make(columnSet, min(len(s), len(other)))
	for i := range result {
		result[i] = s[i] & other[i]
	}
	return result
}

func (s columnSet) list() []plan.ColumnID {
	var columns []plan.ColumnID
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			columns = append(columns, plan.ColumnID(i*64+bits.TrailingZeros64(word)))
		}
	}
	return columns
}
