package bind

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/parse"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

// writtenView is a view that a write passes through. It shows some of the rows of the one relation in its FROM.
type writtenView struct {
	*catalog.Relation
	query *ast.Select
	from  *ast.Table
}

func (w *writer) notUpdatable(view *catalog.Relation) failure {
	if w.Kind == plan.Merge {
		return w.errorf(0, sqlstate.FeatureNotSupported, `cannot execute MERGE on relation "%s"`, view.Name)
	}
	verb := [...]string{plan.Insert: "insert into", plan.Update: "update", plan.Delete: "delete from"}[w.Kind]
	return w.errorf(0, sqlstate.ObjectNotInPrerequisiteState, `cannot %s view "%s"`, verb, view.Name)
}

// underlying returns the first relation that is not a view, and notes those on the way.
func (w *writer) underlying(r *catalog.Relation) *catalog.Relation {
	defer func(outer storedText) { w.storedText = outer }(w.storedText)
	for r.View != nil {
		q, err := parse.Query(r.View.Query)
		w.check(0, err)
		v := writtenView{Relation: r, query: q}
		if len(q.From) == 1 {
			v.from, _ = q.From[0].(*ast.Table)
		}
		isSimple := q.With == nil && !q.Distinct && q.DistinctOn == nil && q.GroupBy == nil && q.Having == nil && q.Limit == nil && q.Offset == nil
		if v.from == nil || !isSimple || w.Kind == plan.Merge || slices.ContainsFunc(w.through, func(seen writtenView) bool { return seen.Relation == r }) {
			panic(w.notUpdatable(r))
		}
		w.through, w.storedText = append(w.through, v), storedText{fixed: r.View.Bindings}
		r = w.relation(v.from)
	}
	return r
}

// target makes a source for the written relation as the statement names it. If scanned is set,
// the source has a scan of the table, and the conditions tell which of its rows the views show.
func (w *writer) target(scanned bool) (s *source, conditions []*plan.Expr) {
	var values []*plan.Expr
	enter := func(inner []writtenView, t *ast.Table) {
		switch {
		case len(inner) > 0:
			s = w.viewSource(inner[0].Relation, t, s, values)
		case scanned:
			s = w.scan(w.Table, t).sources[0]
		default:
			s, _ = w.tableSource(w.Table, t.Alias, t)
		}
	}
	outer, outerText := w.level, w.storedText
	for i, v := range slices.Backward(w.through) {
		w.level, w.storedText = nil, storedText{fixed: v.View.Bindings}
		w.stored++
		w.openLevel()
		enter(w.through[i+1:], v.from)
		w.level.visible = []*source{s}
		values = w.viewValues(v)
		if w.level.clause = "WHERE"; scanned && v.query.Where != nil {
			conditions = append(conditions, w.condition(v.query.Where, "WHERE"))
		}
		w.closeLevel()
		w.stored--
	}
	w.level, w.storedText = outer, outerText
	enter(w.through, w.syntax)
	s.need = w.need
	return s, conditions
}

func (w *writer) viewValues(v writtenView) (values []*plan.Expr) {
	l := w.level
	l.windowsAllowed, l.setsAllowed = true, true
	for _, t := range w.targets(v.query.Targets) {
		if t.expr.Contains(func(e *plan.Expr) bool { return e.Subquery != nil }) {
			panic(w.unsupported(0, "writing to a view with a subquery in its select list"))
		}
		values = append(values, w.settle(t.expr))
	}
	if l.windowsAllowed, l.setsAllowed = false, false; l.aggregates != nil || l.windows != nil || l.sets != nil {
		panic(w.notUpdatable(v.Relation))
	}
	return values
}

// viewSource gives a view's names to values that are computed from the source beneath it.
func (w *writer) viewSource(view *catalog.Relation, t *ast.Table, beneath *source, values []*plan.Expr) *source {
	s := &source{name: t.Name, relation: view, scan: beneath.scan, first: beneath.first}
	names, _ := w.namesIn(t, view)
	for i, name := range names {
		c := column{name: name, id: values[i].Column, origin: s, ordinal: i}
		if values[i].Kind != plan.ColumnRef {
			c.id, c.merged = s.first, values[i]
		}
		s.columns = append(s.columns, c)
	}
	w.register(s, t.Alias)
	return s
}

// computed stands for the ordinal of a view's column that is none of the table's.
const computed = -1

// mapView returns the table's ordinal for each column of the outermost view.
func (w *writer) mapView() (ordinals []int) {
	s, _ := w.target(false)
	w.level.all = nil
	for _, c := range s.columns {
		if c.merged != nil {
			ordinals = append(ordinals, computed)
		} else {
			ordinals = append(ordinals, int(c.id-s.first))
		}
	}
	return ordinals
}

func (w *writer) notAssignable(place int) failure {
	verb := "update"
	if w.Kind == plan.Insert {
		verb = "insert into"
	}
	return w.errorf(0, sqlstate.FeatureNotSupported, `cannot %s column "%s" of view "%s"`, verb, w.through[0].Columns[place].Name, w.through[0].Name)
}
