package builtin

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// numberToken matches one keyword, quoted text or character of a template for numbers.
var numberToken = regexp.MustCompile(`(?s)"[^"]*"?|FM|MI|PL|PR|SG|RN|TH|EEEE|fm|mi|pl|pr|sg|rn|th|eeee|.`)

// numberTemplate is a parsed template of to_char.
type numberTemplate struct {
	parts []numberPart
	// whole and fraction count digit positions. From firstZero on, and up to
	// lastZero, a position shows a digit even if the number does not need it.
	whole, fraction     int
	firstZero, lastZero int
	compact, hasPoint   bool
	sign                string // "S", "MI", "SG", "PR" or empty
	signFollows         bool
}

// numberPart is a keyword, or else literal text.
type numberPart struct{ keyword, literal string }

func parseNumberTemplate(template string) (*numberTemplate, error) {
	if len(template) > maxTemplateBytes {
		return nil, stringTooLong()
	}
	t := &numberTemplate{firstZero: math.MaxInt, lastZero: -1}
	for _, token := range numberToken.FindAllString(template, -1) {
		part := numberPart{keyword: strings.ToUpper(token)}
		switch position := t.whole + t.fraction; part.keyword {
		case "0":
			t.firstZero, t.lastZero = min(t.firstZero, position), position
			fallthrough
		case "9":
			if part.keyword = "9"; t.hasPoint {
				t.fraction++
			} else {
				t.whole++
			}
		case ".", "D":
			if t.hasPoint {
				return nil, sqlstate.Errorf(sqlstate.SyntaxError, "multiple decimal points")
			}
			part.keyword, t.hasPoint = ".", true
		case ",", "G":
			part.keyword = ","
		case "FM":
			t.compact = true
		case "S", "MI", "SG", "PR":
			if t.sign != "" {
				return nil, sqlstate.Errorf(sqlstate.SyntaxError, `cannot use "%s" and "%s" together`, t.sign, part.keyword)
			}
			t.sign, t.signFollows = part.keyword, position > 0
		case "L":
			part = numberPart{literal: " "}
		case "PL", "RN", "TH", "EEEE", "V", "B", "C":
			return nil, sqlstate.Unsupported(`"%s" in a template for numbers`, token)
		default:
			part = numberPart{literal: strings.Trim(token, `"`)}
		}
		t.parts = append(t.parts, part)
	}
	if t.fraction > maxRoundingScale {
		return nil, types.NumericOverflow()
	}
	return t, nil
}

var numberTemplates = patternCache[*numberTemplate]{compile: parseNumberTemplate}

func formatNumber(id types.ID) evalFunc {
	return func(_ *Env, args []value) (value, error) {
		t, err := numberTemplates.get(args[1].Bytes)
		if err != nil {
			return types.Null, err
		}
		var c calculation
		v := args[0]
		if id > numeric {
			v = c.keep(types.Parse(types.Of(numeric), strconv.FormatFloat(v.Float(), 'f', t.fraction, 64), nil))
		}
		if v = c.keep(types.NumericRound(v, t.fraction)); c.err != nil {
			return types.Null, c.err
		}
		return newString(t.format(v))
	}
}

// cells returns a character for each digit position: a space where a leading zero is hidden, and # on overflow.
func (t *numberTemplate) cells(v value) string {
	whole, fraction, _ := strings.Cut(output(nil, types.Of(numeric), numericAbs(v)), ".")
	if whole == "0" && (t.hasPoint && t.fraction > 0 || t.whole == 0) {
		whole = ""
	}
	if len(whole) > t.whole || !types.NumericIsFinite(v) && v != types.NumericNaN {
		return strings.Repeat("#", t.whole+t.fraction)
	}
	hidden := min(t.whole-len(whole), t.firstZero)
	cells := strings.Repeat(" ", hidden) + strings.Repeat("0", t.whole-len(whole)-hidden) + whole + fraction
	if t.compact {
		cells = cells[:min(len(cells), max(len(strings.TrimRight(cells, "0")), t.whole, t.lastZero+1))]
		if t.whole > 0 && strings.TrimSpace(cells) == "" {
			cells = cells[1:] + "0"
		}
	}
	return cells
}

// signs returns what touches the first digit, and what stands in the place of the sign's keyword.
func (t *numberTemplate) signs(negative bool) (leading, placed string) {
	blank := " "
	if t.compact {
		blank = ""
	}
	choose := func(minus, otherwise string) string {
		if negative {
			return minus
		}
		return otherwise
	}
	switch {
	case t.sign == "":
		return choose("-", blank), ""
	case t.sign == "PR":
		return choose("<", blank), choose(">", blank)
	case t.sign == "MI":
		return "", choose("-", blank)
	case t.sign == "S" && !t.signFollows:
		return choose("-", "+"), ""
	}
	return "", choose("-", "+")
}

func (t *numberTemplate) format(v value) string {
	var out strings.Builder
	cells, started := t.cells(v), false
	leading, placed := t.signs(types.NumericSign(v) < 0)
	// writeCell hides what precedes the first digit, and puts the sign before that digit.
	writeCell := func(s string, starts bool) {
		if starts && !started {
			out.WriteString(leading)
			started = true
		}
		if started {
			out.WriteString(s)
		} else if !t.compact {
			out.WriteByte(' ')
		}
	}
	for _, part := range t.parts {
		switch part.keyword {
		case "9":
			if cells != "" {
				writeCell(cells[:1], cells[0] != ' ')
				cells = cells[1:]
			}
		case ".":
			if v != types.NumericNaN {
				writeCell(".", true)
			}
		case ",":
			writeCell(",", false)
		case "", "FM":
			out.WriteString(part.literal)
		default:
			out.WriteString(placed)
		}
	}
	return out.String()
}
