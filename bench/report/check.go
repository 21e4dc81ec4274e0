package report

// Check is a measured figure, usually a ratio, beside its target.
type Check struct {
	Name string `json:"name"`
	// Value is nil if the run gave no figure, as when a ratio's denominator is zero.
	Value  *float64 `json:"value"`
	Unit   string   `json:"unit"`
	Target string   `json:"target"`
	Met    bool     `json:"met"`
}

// AtLeast adds a check that value reaches target. The unit is appended as it is, as in "x" or " GiB".
func (r *Result) AtLeast(name string, value, target float64, unit string) {
	r.check(Check{Name: name, Unit: unit, Target: "at least " + shortNumber(target) + unit, Met: value >= target}, value)
}

// AtMost adds a check that value stays within target.
func (r *Result) AtMost(name string, value, target float64, unit string) {
	r.check(Check{Name: name, Unit: unit, Target: "at most " + shortNumber(target) + unit, Met: value <= target}, value)
}

func (r *Result) check(c Check, value float64) {
	if finite(value) {
		c.Value = &value
	} else {
		c.Met = false
	}
	r.Checks = append(r.Checks, c)
}

func checkTable(checks []Check) Table {
	table := Table{Columns: []string{"Figure", "Measured", "Target", "Met"}}
	for _, c := range checks {
		measured, met := "not measured", "no"
		if c.Value != nil {
			measured = Number(*c.Value) + c.Unit
		}
		if c.Met {
			met = "yes"
		}
		table.Rows = append(table.Rows, []string{c.Name, measured, c.Target, met})
	}
	return table
}
