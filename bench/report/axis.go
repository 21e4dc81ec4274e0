package report

import (
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

func (a Axis) cannotShow(value float64) bool {
	return !finite(value) || value < 0 || a.Log && value == 0
}

// fit sets the range and the ticks, leaving a share of the axis free above the values. A linear axis starts at zero.
func (a Axis) fit(axis *plot.Axis, values []float64, headroom float64) {
	low, high := slices.Min(values), slices.Max(values)
	var ticks plot.ConstantTicks
	mark := func(value float64) { ticks = append(ticks, plot.Tick{Value: value, Label: shortNumber(value)}) }
	if a.Log {
		axis.Scale = plot.LogScale{}
		axis.Min = math.Pow(10, math.Floor(math.Log10(low/(1+headroom))))
		axis.Max = max(high*math.Pow(high/axis.Min, headroom), axis.Min*10)
		for value := axis.Min; value <= axis.Max; value *= 10 {
			mark(value)
			if axis.Max/axis.Min < 1000 && 3*value <= axis.Max {
				mark(3 * value)
			}
		}
	} else {
		if axis.Min, axis.Max = 0, high*(1+headroom); high == 0 {
			axis.Max = 1
		}
		step := math.Pow(10, math.Floor(math.Log10(axis.Max))-1)
		for _, factor := range []float64{2, 2.5, 2, 2} {
			if axis.Max/step > 7 {
				step *= factor
			}
		}
		for i := 0.0; i*step <= axis.Max; i++ {
			mark(i * step)
		}
	}
	axis.Tick.Marker = ticks
}

func (a Axis) style(axis *plot.Axis) {
	if axis.Label.Text = a.Label; a.Log {
		axis.Label.Text += ", log scale"
	}
	axis.Label.TextStyle.Font, axis.Tick.Label.Font = textStyle(11).Font, textStyle(10).Font
	axis.Label.Padding, axis.Padding = 6, 2
}

func textStyle(size vg.Length) text.Style {
	return text.Style{
		Color: color.Gray{Y: 0x20}, Handler: plot.DefaultTextHandler,
		Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
	}
}

// shortNumber is Number without trailing zeros, for round values.
func shortNumber(x float64) string {
	digits := Number(x)
	if strings.Contains(digits, ".") {
		digits = strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
	}
	return digits
}
