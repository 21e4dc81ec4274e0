package bind

import (
	"math"
	"slices"

	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

var int4Type = types.Of(types.Int4)

// array binds ARRAY[...]. A cast around it, to which want is the type, applies to each element.
func (b *binder) array(a *ast.Array, want types.Type) *plan.Expr {
	elements := make([]*plan.Expr, len(a.Elements))
	for i, syntax := range a.Elements {
		if inner, ok := syntax.(*ast.Array); ok && want != unknownType {
			elements[i] = b.array(inner, want)
		} else if elements[i] = b.expr(syntax); want != unknownType && elements[i].Type.IsArray() {
			elements[i] = b.explicit(elements[i], want, a.Pos)
		} else if want != unknownType {
			elements[i] = b.explicit(elements[i], want.Element(), a.Pos)
		}
	}
	if len(elements) == 0 && want != unknownType {
		return plan.NewConst(want, types.NewArray(want.Element(), nil))
	}
	f, err := builtin.ArrayConstructor(typesOf(elements))
	b.check(a.Pos, err)
	for i := range elements {
		elements[i] = b.implicit(elements[i], f.Args[i])
	}
	return plan.NewCall(f, elements...)
}

func (b *binder) cast(c *ast.Cast) *plan.Expr {
	t := b.typeNamed(c.Type)
	if a, ok := c.Arg.(*ast.Array); ok && t.ID == types.Array {
		return b.explicit(b.array(a, t), t, c.Pos)
	}
	if row, ok := c.Arg.(*ast.Row); ok && t.ID == types.Record && t.Fields != nil {
		fields := b.row(row)
		if len(fields) != len(t.Fields.Types) {
			panic(b.cannotCast(c.Pos, types.Of(types.Record), t))
		}
		for i := range fields {
			fields[i] = b.explicit(fields[i], t.Fields.Types[i], c.Pos)
		}
		return b.record(t.Fields.Names, fields)
	}
	return b.explicit(b.expr(c.Arg), t, c.Pos)
}

func (b *binder) subscript(s *ast.Subscript) *plan.Expr {
	array := b.settle(b.expr(s.Arg))
	isSlice := make([]bool, len(s.Indexes))
	for i, index := range s.Indexes {
		isSlice[i] = index.Slice
	}
	f, err := builtin.Subscript(array.Type, isSlice)
	b.check(s.Pos, err)
	return plan.NewCall(f, b.withIndexes(f, array, s.Indexes)...)
}

// withIndexes returns the first arguments of a function that takes an array and its subscripts.
func (b *binder) withIndexes(f *builtin.Function, array *plan.Expr, indexes []ast.Index) []*plan.Expr {
	args := []*plan.Expr{array}
	add := func(syntax ast.Expr, omitted int64) {
		e := plan.NewConst(int4Type, types.NewWord(omitted))
		if syntax != nil {
			if e = b.coerce(b.expr(syntax), f.Args[len(args)], builtin.Assignment); e == nil {
				panic(b.errorf(start(syntax), sqlstate.DatatypeMismatch, "array subscript must have type integer"))
			}
		}
		args = append(args, e)
	}
	for _, index := range indexes {
		if index.Slice {
			add(index.Lower, math.MinInt32)
		}
		add(index.Upper, math.MaxInt32)
	}
	return args
}

// withElement returns an array in which one element is replaced.
func (b *binder) withElement(array *plan.Expr, c ast.ColumnName, element *plan.Expr) *plan.Expr {
	if slices.ContainsFunc(c.Indexes, func(i ast.Index) bool { return i.Slice }) {
		panic(b.unsupported(c.Pos, "assignment to a slice"))
	}
	f, err := builtin.SubscriptAssign(array.Type, len(c.Indexes))
	b.check(c.Pos, err)
	wanted := f.Args[len(f.Args)-1]
	value := b.coerce(element, wanted, builtin.Assignment)
	if value == nil {
		panic(b.errorf(c.Pos, sqlstate.DatatypeMismatch, `subscripted assignment to "%s" requires type %s but expression is of type %s`, c.Name, wanted, element.Type))
	}
	return plan.NewCall(f, append(b.withIndexes(f, array, c.Indexes), value)...)
}

// quantified binds ANY and ALL. Where the elements are known, it compares with each, which indexes and zone maps can serve.
func (b *binder) quantified(q *ast.Quantified) *plan.Expr {
	if q.Query != nil {
		return b.anyRow(q)
	}
	subject, array := b.expr(q.Left), b.current(b.expr(q.Array))
	element := unknownType
	if array.Type != unknownType {
		if !array.Type.IsArray() {
			panic(b.errorf(q.Pos, sqlstate.WrongObjectType, "op ANY/ALL (array) requires array on right side"))
		}
		element = array.Type.Element()
	}
	op := b.elementOperator(q, b.current(subject).Type, element)
	if array.Type == unknownType {
		array = b.implicit(array, types.ArrayOf(op.Args[1]))
	}
	if items := b.elementsOf(array); len(items) > 0 && (q.Operator == "=" && !q.All || q.Operator == "<>" && q.All) {
		return negateIf(q.All, b.member(subject, items, q.Pos))
	}
	if !b.suits(array.Type.Element(), op.Args[1]) {
		array = b.explicit(array, types.ArrayOf(op.Args[1]), q.Pos)
	}
	return b.apply(builtin.Quantified(op, array.Type, q.All), b.current(subject), array)
}

func (b *binder) elementOperator(q *ast.Quantified, left, right types.Type) *builtin.Function {
	if _, isComparison := comparisons[q.Operator]; isComparison {
		t, err := builtin.ComparisonType(q.Operator, left, right)
		b.check(q.Pos, err)
		return builtin.Comparison(q.Operator, t)
	}
	op, err := builtin.ResolveOperator(q.Operator, []types.Type{left, right})
	if b.check(q.Pos, err); op.Result != boolType {
		panic(b.errorf(q.Pos, sqlstate.WrongObjectType, "op ANY/ALL (array) requires operator to yield boolean"))
	}
	return op
}

// elementsOf returns those of an array that is written out, or nil.
func (b *binder) elementsOf(array *plan.Expr) (items []*plan.Expr) {
	switch {
	case array.Kind == plan.Const && !array.Value.Null && !b.literally:
		for v := range types.ArrayElements(array.Value) {
			items = append(items, plan.NewConst(array.Type.Element(), v))
		}
	case array.Kind == plan.Call && array.Func.Name == "array" && !array.Args[0].Type.IsArray():
		return array.Args
	}
	return items
}

// arrayOfRows binds ARRAY(query) as an aggregate over the query.
func (b *binder) arrayOfRows(s *ast.Subquery) *plan.Expr {
	firstUse := len(b.uses)
	r := b.oneColumn(s)
	f, err := builtin.ResolveAggregate("array_agg", []types.Type{b.typeOf(r.columns[0])})
	b.check(s.Pos, err)
	call := plan.AggregateCall{Column: b.query.NewColumn("array", f.Result), Func: f, Args: b.refs(r.columns)}
	input := r.node
	if project, ok := input.(*plan.Project); ok && project.Columns[0] == project.Exprs[0].Column && project.Exprs[0].Kind == plan.ColumnRef {
		if _, sorted := project.Input.(*plan.Sort); sorted {
			input = project.Input
		}
	}
	if sort, ok := input.(*plan.Sort); ok {
		input = sort.Input
		for _, key := range sort.Keys {
			call.Order = append(call.Order, plan.OrderExpr{Expr: b.query.Ref(key.Column), Descending: key.Descending, NullsFirst: key.NullsFirst})
		}
	}
	b.pass(call.Args, f.Args)
	rows := b.enclose(&plan.Expr{Kind: plan.Scalar, Type: f.Result, Subquery: &plan.Aggregate{Input: input, Calls: []plan.AggregateCall{call}}}, firstUse)
	empty := plan.NewConst(f.Result, types.NewArray(f.Result.Element(), nil))
	return &plan.Expr{Kind: plan.Coalesce, Type: f.Result, Args: []*plan.Expr{rows, empty}}
}
