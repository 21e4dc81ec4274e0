package explain

import (
	"fmt"
	"strings"

	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
)

// detail is a line under a node's title. It is left out if its text is empty.
type detail struct{ label, text string }

var joinNames = [...]string{
	plan.Inner: "Join", plan.Left: "Left Join", plan.Full: "Full Join", plan.Semi: "Semi Join",
	plan.Anti: "Anti Join", plan.Single: "Single Join", plan.Mark: "Mark Join",
}

var setNames = [...]string{plan.Union: "Union", plan.Intersect: "Intersect", plan.Except: "Except"}

func (p *printer) describe(node plan.Node) (title string, details []detail) {
	switch n := node.(type) {
	case *plan.Scan:
		return p.scan(n)
	case *plan.Values:
		if len(n.Rows) == 1 && len(n.Columns) == 0 {
			return "Result", nil
		}
		return "Values Scan", nil
	case *plan.Series:
		return "Function Scan on generate_series", []detail{{"Arguments", p.list(n.Start, n.Stop, n.Step)}}
	case *plan.SharedScan:
		return "CTE Scan on " + p.sharedName(n.Source), nil
	case *plan.Filter:
		return "Filter", []detail{{"Filter", p.conjunction(n.Predicates)}}
	case *plan.Project:
		return "Project", []detail{{"Output", p.list(n.Exprs...)}}
	case *plan.Join:
		return p.join(n)
	case *plan.Aggregate:
		title = "Aggregate"
		if len(n.Keys) > 0 {
			title = "HashAggregate"
		}
		return title, []detail{{"Group Key", p.list(n.Keys...)}, {"Aggregates", joined(n.Calls, ", ", p.aggregateCall)}}
	case *plan.Sort:
		return "Sort", []detail{{"Sort Key", joined(n.Keys, ", ", p.sortKey)}}
	case *plan.Limit:
		return "Limit", []detail{{"Count", p.list(n.Count)}, {"Offset", p.list(n.Offset)}}
	case *plan.Window:
		return "WindowAgg", []detail{
			{"Partition Key", joined(n.Partition, ", ", p.column)},
			{"Sort Key", joined(n.Order, ", ", p.sortKey)},
			{"Functions", joined(n.Calls, ", ", p.windowCall)},
		}
	case *plan.Expand:
		return "ProjectSet", []detail{{"Functions", joined(n.Calls, ", ", p.setCall)}}
	case *plan.Recursive:
		if title = "Recursive Union"; n.All {
			title += " All"
		}
	case *plan.WorkScan:
		return "WorkTable Scan on " + identifier(n.Work.Name), nil
	case *plan.Lock:
		return "LockRows", []detail{{"Tables", joined(n.Targets, ", ", lockedTable)}}
	case *plan.SetOp:
		if title = setNames[n.Kind]; n.All {
			title += " All"
		}
	}
	return title, nil
}

func (p *printer) scan(n *plan.Scan) (string, []detail) {
	table := identifier(n.Table.Name)
	if n.Alias != "" && n.Alias != n.Table.Name {
		table += " " + identifier(n.Alias)
	}
	details := []detail{{"Filter", p.conjunction(n.Filters)}}
	if r := n.Range; r != nil {
		method := "Index Scan"
		if r.Backward {
			method += " Backward"
		}
		return method + " using " + identifier(n.Table.Indexes[r.Index].Name) + " on " + table, append(details,
			detail{"Prefix", p.list(r.Prefix...)}, detail{"From", p.list(r.Low)}, detail{"To", p.list(r.High)}, detail{"First", p.list(r.Limit)})
	}
	if n.Lookup == nil {
		return "Seq Scan on " + table, details
	}
	return "Index Lookup using " + identifier(n.Table.Keys[n.Lookup.Key].Name) + " on " + table, details
}

func (p *printer) join(n *plan.Join) (string, []detail) {
	method, side := "Nested Loop", "right"
	if len(n.Keys) > 0 || hashesMarkTest(n) {
		method = "Hash"
	}
	if n.BuildLeft {
		side = "left"
	}
	return fmt.Sprintf("%s %s (build %s)", method, joinNames[n.Kind], side),
		[]detail{{"Hash Cond", p.conjunction(n.Keys)}, {"Join Filter", p.conjunction(n.Conditions)}, {"Mark Test", p.list(n.MarkTest)}}
}

func hashesMarkTest(n *plan.Join) bool {
	return n.MarkTest != nil && n.MarkTest.Kind == plan.Compare && n.MarkTest.Op == plan.Equal
}

func (p *printer) aggregateCall(call plan.AggregateCall) string {
	args := p.list(call.Args...)
	switch {
	case call.Func.Op == builtin.CountRows:
		args = "*"
	case call.Distinct:
		args = "DISTINCT " + args
	}
	if len(call.Order) > 0 {
		args += " ORDER BY " + joined(call.Order, ", ", func(key plan.OrderExpr) string {
			return directed(p.expr(key.Expr), key.Descending, key.NullsFirst)
		})
	}
	text := call.Func.Name + "(" + args + ")"
	if call.Filter != nil {
		text += " FILTER (WHERE " + p.expr(call.Filter) + ")"
	}
	return text
}

func (p *printer) windowCall(call plan.WindowCall) string {
	if call.Aggregate != nil {
		return p.aggregateCall(plan.AggregateCall{Func: call.Aggregate, Args: call.Args, Filter: call.Filter})
	}
	return call.Name + "(" + p.list(call.Args...) + ")"
}

func (p *printer) setCall(call plan.SetCall) string {
	return call.Func.Name + "(" + p.list(call.Args...) + ")"
}

func lockedTable(target plan.LockTarget) string { return identifier(target.Table.Name) }

func (p *printer) sortKey(key plan.SortKey) string {
	return directed(p.column(key.Column), key.Descending, key.NullsFirst)
}

func directed(text string, descending, nullsFirst bool) string {
	if descending {
		text += " DESC"
	}
	switch {
	case nullsFirst && !descending:
		text += " NULLS FIRST"
	case !nullsFirst && descending:
		text += " NULLS LAST"
	}
	return text
}

func joined[T any](items []T, separator string, format func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = format(item)
	}
	return strings.Join(texts, separator)
}
