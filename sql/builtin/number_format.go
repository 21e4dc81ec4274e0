package builtin

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"ankerdb/types"
)

// floatDigits are the most that a float shows after rounding to a template.
var floatDigits = map[types.ID]int{float4: 6, float8: 15}

func formatNumber(id types.ID) evalFunc {
	return func(_ *Env, args []value) (value, error) {
		t, err := numberTemplates.get(args[1].Bytes)
		if err != nil {
			return types.Null, err
		}
		if t.has("EEEE") {
			return t.scientific(id, args[0])
		}
		v, negative, err := t.round(id, args[0])
		if err != nil {
			return types.Null, err
		}
		return newString(t.format(v, negative))
	}
}

func powerOfTen(exponent int) (value, error) {
	return types.NumericFromBig(types.ShiftDigits(big.NewInt(1), max(exponent, 0)), max(-exponent, 0))
}

// round gives the numeric that the template shows. A float keeps its sign even if it rounds to zero.
func (t *numberTemplate) round(id types.ID, v value) (rounded value, negative bool, err error) {
	var c calculation
	fraction, shift := t.fraction, t.shift
	if t.has("RN") {
		fraction, shift = 0, 0
	}
	if id <= numeric {
		v = c.keep(types.NumericRound(c.multiply(v, c.keep(powerOfTen(shift))), fraction))
		return v, types.NumericSign(v) < 0, c.err
	}
	f := v.Float() * math.Pow10(shift)
	fraction = max(0, min(fraction, floatDigits[id]-len(strconv.FormatFloat(math.Abs(f), 'f', 0, 64))))
	v, err = types.Parse(types.Of(numeric), strconv.FormatFloat(f, 'f', fraction, 64), nil)
	return v, math.Signbit(f) && !math.IsNaN(f), err
}

func (t *numberTemplate) scientific(id types.ID, v value) (value, error) {
	var digits string
	switch {
	case id > numeric && !isFinite(v.Float()), id == numeric && !types.NumericIsFinite(v):
		return types.NewString(" " + strings.Repeat("#", t.whole) + "." + strings.Repeat("#", t.fraction+len("e+00"))), nil
	case id > numeric:
		digits = strconv.FormatFloat(v.Float(), 'e', t.fraction, 64)
	case id == int4:
		digits = strconv.FormatFloat(float64(v.Word), 'e', t.fraction, 64)
	default:
		var c calculation
		coefficient, exponent := types.NumericCoefficient(v), 0
		if coefficient.Sign() != 0 {
			exponent = len(strings.TrimPrefix(coefficient.String(), "-")) - 1 - int(v.Scale)
		}
		significand := c.keep(types.NumericRound(c.keep(types.NumericFromBig(coefficient, exponent+int(v.Scale))), t.fraction))
		if digits = fmt.Sprintf("%se%+03d", output(nil, types.Of(numeric), significand), exponent); c.err != nil {
			return types.Null, c.err
		}
	}
	if digits[0] != '-' {
		digits = " " + digits
	}
	return types.NewString(digits), nil
}

const romanWidth = 15

func roman(v value) string {
	if v.Bytes != "" || v.Word < 1 || v.Word > 3999 {
		return strings.Repeat("#", romanWidth)
	}
	var out strings.Builder
	worth := [...]int64{1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1}
	for i, numeral := range strings.Fields("M CM D CD C XC L XL X IX V IV I") {
		out.WriteString(strings.Repeat(numeral, int(v.Word/worth[i])))
		v.Word %= worth[i]
	}
	return out.String()
}

// cells returns a character for each digit position that is shown: a space for a hidden leading zero, and # on overflow.
func (t *numberTemplate) cells(v value) string {
	whole, fraction, _ := strings.Cut(output(nil, types.Of(numeric), numericAbs(v)), ".")
	if len(whole) > t.whole && !types.NumericIsFinite(v) {
		return strings.Repeat("#", t.whole+t.fraction)
	}
	if len(whole) > t.whole {
		return strings.Repeat("#", t.whole+len(fraction))
	}
	if t.has("FM") {
		fraction = fraction[:min(len(fraction), max(len(strings.TrimRight(fraction, "0")), t.lastZero+1-t.whole))]
	}
	if whole == "0" && fraction != "" {
		whole = ""
	}
	hidden := min(t.whole-len(whole), t.firstZero)
	return strings.Repeat(" ", hidden) + strings.Repeat("0", t.whole-len(whole)-hidden) + whole + fraction
}

// numberWriter fills a template with one number.
type numberWriter struct {
	*numberTemplate
	out      strings.Builder
	negative bool
	blank    string // what takes the place of something hidden
	started  bool
}

func (w *numberWriter) bySign(minus, plus string) string {
	if w.negative {
		return minus
	}
	return plus
}

// anchoredSigns returns what touches the first digit and the last.
func (w *numberWriter) anchoredSigns() (leading, trailing string) {
	switch {
	case w.has("S") && (w.beforeSign < w.whole || w.shift > 0):
		return w.bySign("-", "+"), ""
	case w.has("S"):
		return "", w.bySign("-", "+")
	case w.has("MI", "SG"):
		return "", ""
	case w.has("PR"):
		return w.bySign("<", w.blank), w.bySign(">", w.blank)
	}
	return w.bySign("-", w.blank), ""
}

// cell hides what precedes the first digit, and puts the sign before that digit.
func (w *numberWriter) cell(s string, starts bool) {
	if starts && !w.started {
		leading, _ := w.anchoredSigns()
		w.out.WriteString(leading)
		w.started = true
	}
	if !w.started {
		s = w.blank
	}
	w.out.WriteString(s)
}

func (t *numberTemplate) format(v value, negative bool) string {
	w := numberWriter{numberTemplate: t, negative: negative, blank: " "}
	if t.has("FM") {
		w.blank = ""
	}
	cells := t.cells(v)
	showsPoint := t.has(".") && (v.Scale > 0 || strings.HasPrefix(cells, "#"))
	if t.has("RN") {
		cells, showsPoint = "", false
	}
	suffix := ""
	if last := strings.TrimSpace(cells[max(0, len(cells)-2):]); !negative && !t.has(".") {
		if n, err := strconv.ParseInt(last, 10, 64); err == nil {
			suffix = ordinalSuffix(n)
		}
	}
	for _, part := range t.parts {
		switch part.keyword {
		case "9", "0", ".":
			if part.keyword == "." && showsPoint {
				w.cell(".", true)
				showsPoint = false
			} else if part.keyword != "." && cells != "" {
				w.cell(cells[:1], cells[0] != ' ')
				cells = cells[1:]
			} else {
				continue
			}
			if _, trailing := w.anchoredSigns(); cells == "" && !showsPoint {
				w.out.WriteString(trailing)
			}
		case ",":
			w.cell(",", false)
		case "RN":
			numeral := matchCase(roman(v), part.text)
			w.out.WriteString(strings.Repeat(w.blank, romanWidth-len(numeral)) + numeral)
		case "TH":
			w.out.WriteString(matchCase(suffix, part.text))
		default:
			w.out.WriteString(w.fixedText(part))
		}
	}
	return w.out.String()
}

// fixedText is what a part shows that does not depend on the digits.
func (w *numberWriter) fixedText(part numberPart) string {
	switch part.keyword {
	case "":
		return part.text
	case "L":
		return " "
	case "MI":
		return w.bySign("-", w.blank)
	case "PL":
		return w.bySign(w.blank, "+")
	case "SG":
		return w.bySign("-", "+")
	}
	return ""
}
