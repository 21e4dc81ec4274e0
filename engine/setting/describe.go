package setting

import (
	"strconv"
	"strings"
)

// Description is a setting as pg_settings shows it. Numbers are in Unit, and what does not apply is empty.
type Description struct {
	Name, Description, Source string
	Value, Default, Reset     string
	Kind, Unit, Min, Max      string
	Choices                   []string
	ReadOnly                  bool
}

// Describe returns the settings of All.
func (v *Values) Describe() []Description {
	var list []Description
	for _, row := range v.All() {
		key := strings.ToLower(row[0])
		d, current, reset := byKey[key], v.get(key), valueIn(v.initial, key)
		s := Description{
			Name: d.name, Description: d.description, Source: "session", Kind: "string", ReadOnly: d.parse == nil,
			Value: current.inBaseUnit(), Default: d.initial.inBaseUnit(), Reset: reset.inBaseUnit(),
		}
		if s.Value == s.Reset && s.Reset == s.Default {
			s.Source = "default"
		} else if s.Value == s.Reset {
			s.Source = "client"
		}
		if within := d.initial.domain; within != nil {
			s.Kind, s.Unit, s.Min, s.Max, s.Choices = within.kind, within.unit, within.lowest, within.highest, within.choices
		}
		list = append(list, s)
	}
	return list
}

func (v value) inBaseUnit() string {
	if v.domain != nil && v.domain.unit != "" {
		return strconv.FormatInt(v.number, 10)
	}
	return v.text
}
