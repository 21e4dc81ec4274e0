// Package explain renders an optimized query as the indented tree that EXPLAIN shows.
// It only reads the plan, so it is safe on one that executions share.
package explain

import (
	"fmt"
	"strings"
	"time"

	"ankerdb/sql/plan"
)

// Options selects the figures that follow each node.
type Options struct {
	// Costs adds the estimated rows, and Timing adds the time to the actual rows.
	Costs, Timing bool
	// Actuals is nil without ANALYZE.
	Actuals map[plan.Node]plan.Actual
	// Processing says how the statement is run. It may be empty.
	Processing string
	// Summary adds Elapsed, the time that the run took.
	Summary bool
	Elapsed time.Duration
}

const arrow = "->  "

var writeNames = [...]string{plan.Insert: "Insert", plan.Update: "Update", plan.Delete: "Delete", plan.Merge: "Merge"}

func conflictAction(c *plan.OnConflict) string {
	if c.Replace {
		return "REPLACE"
	}
	return map[bool]string{false: "NOTHING", true: "UPDATE"}[c.Update]
}

type printer struct {
	Options
	query  *plan.Query
	shared []*plan.Shared
	lines  []string
}

// Lines returns the plan, one line of text at a time: the main tree, then computed parameters, shared subplans
// and the writes in WITH.
func Lines(q *plan.Query, options Options) []string {
	p := &printer{Options: options, query: q, shared: q.SharedPlans()}
	if options.Processing != "" {
		p.line(0, "Processing: "+options.Processing)
	}
	if w := q.Write; w != nil {
		p.line(0, writeNames[w.Kind]+" on "+identifier(w.Table.Name))
		if w.OnConflict != nil {
			p.line(2, "Conflict Resolution: "+conflictAction(w.OnConflict))
		}
		p.tree(q.Root, 2, arrow)
	} else {
		p.tree(q.Root, 0, "")
	}
	for i, param := range q.Computed {
		p.line(0, fmt.Sprintf("InitPlan %d (returns $%d)", i+1, len(q.Params)+i+1))
		p.tree(param.Root, 2, arrow)
	}
	for _, shared := range p.shared {
		p.line(0, "CTE "+p.sharedName(shared))
		p.tree(shared.Root, 2, arrow)
	}
	for i, before := range q.Before {
		p.line(0, fmt.Sprintf("Writing CTE %d", i+1))
		for _, text := range Lines(before, Options{Costs: p.Costs, Timing: p.Timing, Actuals: p.Actuals}) {
			p.line(2, text)
		}
	}
	if p.Summary {
		p.line(0, fmt.Sprintf("Execution Time: %.3f ms", p.Elapsed.Seconds()*1000))
	}
	return p.lines
}

func (p *printer) line(indent int, text string) {
	p.lines = append(p.lines, strings.Repeat(" ", indent)+text)
}

func (p *printer) tree(n plan.Node, indent int, prefix string) {
	title, details := p.describe(n)
	p.line(indent, prefix+title+p.figures(n))
	indent += len(prefix) + 2
	for _, d := range details {
		if d.text != "" {
			p.line(indent, d.label+": "+d.text)
		}
	}
	for _, input := range n.Inputs() {
		p.tree(*input, indent, arrow)
	}
}

func (p *printer) figures(n plan.Node) string {
	var text string
	if p.Costs {
		text = fmt.Sprintf(" (rows=%.0f)", n.Info().Estimate)
	}
	actual, ran := p.Actuals[n]
	switch {
	case p.Actuals == nil:
	case !ran:
		text += " (never executed)"
	case p.Timing:
		text += fmt.Sprintf(" (actual time=%.3f rows=%d)", actual.Milliseconds, actual.Rows)
	default:
		text += fmt.Sprintf(" (actual rows=%d)", actual.Rows)
	}
	if p.Costs {
		return " " + text
	}
	return text
}

// sharedName numbers the subplans that have the same name as an earlier one.
func (p *printer) sharedName(shared *plan.Shared) string {
	earlier := 0
	for _, other := range p.shared {
		if other == shared {
			break
		}
		if other.Name == shared.Name {
			earlier++
		}
	}
	if earlier == 0 {
		return identifier(shared.Name)
	}
	return identifier(fmt.Sprintf("%s_%d", shared.Name, earlier))
}
