package explain

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"ankerdb/sql/plan"
)

// object is a JSON object. A node's members have PostgreSQL's names where it has the same figure.
type object = map[string]any

// JSON returns what Lines does as a document in the layout of PostgreSQL's.
func JSON(q *plan.Query, options Options) (string, error) {
	top := object{"Plan": queryObject(q, options), "Processing": options.Processing}
	if options.Summary {
		top["Execution Time"] = thousandths(options.Elapsed.Seconds() * 1000)
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode([]object{top})
	return strings.TrimSuffix(text.String(), "\n"), err
}

func thousandths(x float64) float64 { return math.Round(x*1000) / 1000 }

func queryObject(q *plan.Query, options Options) object {
	p := &printer{Options: options, query: q, shared: q.SharedPlans()}
	root := p.nodeObject(q.Root)
	if w := q.Write; w != nil {
		root = object{"Node Type": "ModifyTable", "Operation": writeNames[w.Kind], "Relation Name": w.Table.Name, "Plans": []object{root}}
		if w.OnConflict != nil {
			root["Conflict Resolution"] = conflictAction(w.OnConflict)
		}
	}
	addSubplan := func(name string, subplan object) {
		subplan["Parent Relationship"], subplan["Subplan Name"] = "InitPlan", name
		addChild(root, subplan)
	}
	for i, param := range q.Computed {
		addSubplan(fmt.Sprintf("InitPlan %d (returns $%d)", i+1, len(q.Params)+i+1), p.nodeObject(param.Root))
	}
	for _, shared := range p.shared {
		addSubplan("CTE "+p.sharedName(shared), p.nodeObject(shared.Root))
	}
	for i, before := range q.Before {
		addSubplan(fmt.Sprintf("Writing CTE %d", i+1), queryObject(before, options))
	}
	return root
}

func addChild(parent, child object) {
	children, _ := parent["Plans"].([]object)
	parent["Plans"] = append(children, child)
}

func (p *printer) nodeObject(n plan.Node) object {
	title, details := p.describe(n)
	o := object{"Node Type": title}
	if scan, ok := n.(*plan.Scan); ok {
		o["Node Type"], o["Relation Name"], o["Alias"] = "Seq Scan", scan.Table.Name, scan.Alias
		if scan.Range != nil {
			o["Node Type"], o["Index Name"] = "Index Scan", scan.Table.Indexes[scan.Range.Index].Name
		} else if scan.Lookup != nil {
			o["Node Type"], o["Index Name"] = "Index Lookup", scan.Table.Keys[scan.Lookup.Key].Name
		}
	}
	for _, d := range details {
		if d.text != "" {
			o[d.label] = d.text
		}
	}
	if p.Costs {
		o["Plan Rows"] = math.Round(min(n.Info().Estimate, math.MaxFloat64))
	}
	if actual, ran := p.Actuals[n]; ran {
		if o["Actual Rows"] = actual.Rows; p.Timing {
			o["Actual Total Time"] = thousandths(actual.Milliseconds)
		}
	}
	for _, input := range n.Inputs() {
		addChild(o, p.nodeObject(*input))
	}
	return o
}
