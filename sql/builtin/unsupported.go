package builtin

import (
	_ "embed" // for the list of names
	"slices"
	"strings"
)

// PostgreSQL's functions that this package lacks, so that calling one is not reported as a misspelling.
// Registering one of them makes it supported. Those that only implement a type or an operator are left out.
var (
	//go:embed unsupported_functions.txt
	unsupportedFunctions string

	unsupportedFamilies   = strings.Fields(`json_ jsonb_`)
	unsupportedAggregates = strings.Fields(`range_agg range_intersect_agg xmlagg`)
)

func isUnsupportedFunction(name string) bool {
	return slices.Contains(strings.Fields(unsupportedFunctions), name) ||
		slices.ContainsFunc(unsupportedFamilies, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}
