package builtin

import "ankerdb/types"

// squareRootAt rounds the root of a finite numeric that is not negative.
func squareRootAt(v value, scale int) (value, error) {
	working := max(scale, int(v.Scale)) + 1
	n := types.ShiftDigits(types.NumericCoefficient(v), 2*working-int(v.Scale))
	return types.NumericFromBig(types.ShiftDigits(n.Sqrt(n), scale-working), scale)
}
