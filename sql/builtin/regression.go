package builtin

import (
	"math"

	"ankerdb/types"
)

// moments are the sums from which the aggregates of two variables, (y, x), follow.
// xx, yy and xy sum the products of deviations from the means, by the Youngs-Cramer recurrence.
type moments struct{ n, x, y, xx, yy, xy float64 }

// A statistic gives its value for at least one row, and whether it has one.
type statistic func(m moments) (result float64, defined bool)

var statistics = map[string]statistic{
	"regr_sxx":       func(m moments) (float64, bool) { return m.xx, true },
	"regr_syy":       func(m moments) (float64, bool) { return m.yy, true },
	"regr_sxy":       func(m moments) (float64, bool) { return m.xy, true },
	"regr_avgx":      func(m moments) (float64, bool) { return m.x / m.n, true },
	"regr_avgy":      func(m moments) (float64, bool) { return m.y / m.n, true },
	"covar_pop":      func(m moments) (float64, bool) { return m.xy / m.n, true },
	"covar_samp":     func(m moments) (float64, bool) { return m.xy / (m.n - 1), m.n > 1 },
	"corr":           func(m moments) (float64, bool) { return m.xy / math.Sqrt(m.xx*m.yy), m.xx != 0 && m.yy != 0 },
	"regr_slope":     func(m moments) (float64, bool) { return m.xy / m.xx, m.xx != 0 },
	"regr_intercept": func(m moments) (float64, bool) { return (m.y - m.x*m.xy/m.xx) / m.n, m.xx != 0 },
	"regr_r2": func(m moments) (float64, bool) {
		if m.yy == 0 {
			return 1, m.xx != 0
		}
		return m.xy * m.xy / (m.xx * m.yy), m.xx != 0
	},
}

type regression struct {
	moments
	finish statistic
}

func isInfinite(f float64) bool { return math.IsInf(f, 0) }
func isFinite(f float64) bool   { return !math.IsInf(f, 0) && !math.IsNaN(f) }

func floatOverflow() error { return outOfRange("value out of range: overflow") }

// Add converts each product explicitly, which keeps the compiler from fusing it with the addition.
func (r *regression) Add(args []value) error {
	if args[0].Null || args[1].Null {
		return nil
	}
	y, x := args[0].Float(), args[1].Float()
	boundedX, boundedY := !isInfinite(x) && !isInfinite(r.x), !isInfinite(y) && !isInfinite(r.y)
	r.n, r.x, r.y = r.n+1, r.x+x, r.y+y
	if r.n > 1 {
		dx, dy, scale := float64(x*r.n)-r.x, float64(y*r.n)-r.y, 1/(r.n*(r.n-1))
		r.xx += float64(dx * dx * scale)
		r.yy += float64(dy * dy * scale)
		r.xy += float64(dx * dy * scale)
	}
	if boundedX && (isInfinite(r.x) || isInfinite(r.xx)) || boundedY && (isInfinite(r.y) || isInfinite(r.yy)) ||
		boundedX && boundedY && isInfinite(r.xy) {
		return floatOverflow()
	}
	if !isFinite(x) || isInfinite(r.xx) {
		r.xx, r.xy = math.NaN(), math.NaN()
	}
	if !isFinite(y) || isInfinite(r.yy) {
		r.yy, r.xy = math.NaN(), math.NaN()
	}
	return nil
}

func (r *regression) Merge(other Accumulator) error {
	a, b := r.moments, other.(*regression).moments
	r.moments = moments{a.n + b.n, a.x + b.x, a.y + b.y, a.xx + b.xx, a.yy + b.yy, a.xy + b.xy}
	if a.n == 0 || b.n == 0 {
		return nil
	}
	dx, dy := a.x/a.n-b.x/b.n, a.y/a.n-b.y/b.n
	r.xx += a.n * b.n * dx * dx / r.n
	r.yy += a.n * b.n * dy * dy / r.n
	r.xy += a.n * b.n * dx * dy / r.n
	if isInfinite(r.xx) || isInfinite(r.yy) || isInfinite(r.xy) {
		return floatOverflow()
	}
	return nil
}

func (r *regression) Result() (value, error) {
	if result, defined := r.finish(r.moments); defined && r.n > 0 {
		return types.NewFloat(result), nil
	}
	return types.Null, nil
}

// pairCounter is regr_count.
type pairCounter struct{ counter }

func (c *pairCounter) Add(args []value) error {
	if args[1].Null {
		return nil
	}
	return c.counter.Add(args)
}

func (c *pairCounter) Merge(other Accumulator) error {
	return c.counter.Merge(&other.(*pairCounter).counter)
}
