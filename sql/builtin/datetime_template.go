package builtin

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

var templateFunctions = []*Function{
	define("to_char", text, formatDatetime(timestamp), timestamp, text),
	define("to_char", text, formatDatetime(timestamptz), timestamptz, text).stable(),
	define("to_char", text, binary(formatInterval), interval, text),
	define("to_char", text, formatNumber(int4), int4, text),
	define("to_char", text, formatNumber(int8), int8, text),
	define("to_char", text, formatNumber(numeric), numeric, text),
	define("to_char", text, formatNumber(float4), float4, text),
	define("to_char", text, formatNumber(float8), float8, text),
	define("to_number", numeric, binary(scanNumber), text, text).stable(),
	define("to_date", date, binary(scanDate), text, text),
	define("to_timestamp", timestamptz, scanTimestamp, text, text).stable(),
}

// datetimeKeyword is a pattern of the templates of to_char. It shows a number or a word, padded to a width.
type datetimeKeyword struct {
	width  int
	number func(c civilTime) int64
	word   func(c civilTime) string
	// needsDate marks what an interval cannot show.
	needsDate bool
}

const longestDatetimeKeyword = len("MONTH")

var romanMonths = strings.Fields("I II III IV V VI VII VIII IX X XI XII")

var datetimeKeywords = map[string]datetimeKeyword{
	"HH24": {width: 2, number: clockPart(types.MicrosPerHour, 0)},
	"HH12": {width: 2, number: hourOfHalfDay},
	"HH":   {width: 2, number: hourOfHalfDay},
	"MI":   {width: 2, number: clockPart(types.MicrosPerMinute, 60)},
	"SS":   {width: 2, number: clockPart(types.MicrosPerSecond, 60)},
	"SSSS": {number: clockPart(types.MicrosPerSecond, 0)}, "SSSSS": {number: clockPart(types.MicrosPerSecond, 0)},
	"MS": fractionKeyword(3), "US": fractionKeyword(6),
	"FF1": fractionKeyword(1), "FF2": fractionKeyword(2), "FF3": fractionKeyword(3),
	"FF4": fractionKeyword(4), "FF5": fractionKeyword(5), "FF6": fractionKeyword(6),
	"AM": {word: meridiem("AM", "PM")}, "PM": {word: meridiem("AM", "PM")},
	"A.M.": {word: meridiem("A.M.", "P.M.")}, "P.M.": {word: meridiem("A.M.", "P.M.")},

	"YYYY": yearKeyword(4, false), "YYY": yearKeyword(3, false), "YY": yearKeyword(2, false), "Y": yearKeyword(1, false),
	"IYYY": yearKeyword(4, true), "IYY": yearKeyword(3, true), "IY": yearKeyword(2, true), "I": yearKeyword(1, true),
	"Y,YYY": {word: func(c civilTime) string { return fmt.Sprintf("%d,%03d", yearOfEra(c)/1000, yearOfEra(c)%1000) }},
	"BC":    eraKeyword("BC", "AD"), "AD": eraKeyword("BC", "AD"), "B.C.": eraKeyword("B.C.", "A.D."), "A.D.": eraKeyword("B.C.", "A.D."),
	"CC":    {width: 2, needsDate: true, number: calendarFields[types.Century]},
	"Q":     {needsDate: true, number: civilTime.quarter},
	"MM":    {width: 2, number: calendarFields[types.Month]},
	"MONTH": {width: 9, needsDate: true, word: func(c civilTime) string { return time.Month(c.month).String() }},
	"MON":   {needsDate: true, word: func(c civilTime) string { return time.Month(c.month).String()[:3] }},
	"RM":    {width: 4, needsDate: true, word: func(c civilTime) string { return romanMonths[c.month-1] }},
	"WW":    {width: 2, number: func(c civilTime) int64 { return (daysIntoYear(c)-1)/7 + 1 }},
	"IW":    {width: 2, needsDate: true, number: civilTime.isoWeek},
	"W":     {number: func(c civilTime) int64 { return int64(c.day-1)/7 + 1 }},
	"DD":    {width: 2, number: calendarFields[types.Day]},
	"DDD":   {width: 3, number: daysIntoYear},
	"IDDD":  {width: 3, needsDate: true, number: func(c civilTime) int64 { return 7*(c.isoWeek()-1) + isoWeekday(c.days) }},
	"D":     {needsDate: true, number: func(c civilTime) int64 { return c.weekday() + 1 }},
	"ID":    {needsDate: true, number: calendarFields[fieldISOWeekday]},
	"DAY":   {width: 9, needsDate: true, word: func(c civilTime) string { return time.Weekday(c.weekday()).String() }},
	"DY":    {needsDate: true, word: func(c civilTime) string { return time.Weekday(c.weekday()).String()[:3] }},
	"J":     {needsDate: true, number: civilTime.julianDay},

	"FX": {word: func(civilTime) string { return "" }}, // matters only to reading

	"TZ":  {needsDate: true, word: func(c civilTime) string { return c.zoneName }},
	"TZH": {needsDate: true, word: func(c civilTime) string { return offsetText(c)[:3] }},
	"TZM": {needsDate: true, word: func(c civilTime) string { return (offsetText(c) + ":00")[4:6] }},
	"OF":  {needsDate: true, word: func(c civilTime) string { return head(offsetText(c), 6) }},
}

// clockPart counts units, modulo a cycle unless that is 0.
func clockPart(unit, cycle int64) func(civilTime) int64 {
	return func(c civilTime) int64 {
		if cycle == 0 {
			return c.clock / unit
		}
		return c.clock / unit % cycle
	}
}

func hourOfHalfDay(c civilTime) int64 { return cmp.Or(c.clock/types.MicrosPerHour%12, 12) }

func fractionKeyword(digits int) datetimeKeyword {
	part := clockPart(types.Pow10[6-digits], types.Pow10[digits])
	return datetimeKeyword{word: func(c civilTime) string { return fmt.Sprintf("%0*d", digits, part(c)) }}
}

func meridiem(before, after string) func(civilTime) string {
	return func(c civilTime) string {
		if c.clock%types.MicrosPerDay < 12*types.MicrosPerHour {
			return before
		}
		return after
	}
}

// daysIntoYear counts all the days of an interval.
func daysIntoYear(c civilTime) int64 {
	if c.isSpan {
		return int64((12*c.year+c.month)*types.DaysPerMonth + c.day)
	}
	return c.dayOfYear()
}

// yearOfEra leaves alone the years of an interval.
func yearOfEra(c civilTime) int64 {
	if c.year <= 0 && !c.isSpan {
		return int64(1 - c.year)
	}
	return int64(c.year)
}

func yearKeyword(digits int, iso bool) datetimeKeyword {
	return datetimeKeyword{width: digits, needsDate: iso, number: func(c civilTime) int64 {
		if iso {
			c = c.thursday()
		}
		if digits < 4 {
			return yearOfEra(c) % types.Pow10[digits]
		}
		return yearOfEra(c)
	}}
}

func eraKeyword(before, after string) datetimeKeyword {
	return datetimeKeyword{needsDate: true, word: func(c civilTime) string {
		if c.year <= 0 {
			return before
		}
		return after
	}}
}

func offsetText(c civilTime) string { return string(types.AppendOffset(nil, c.offset)) }

// maxTemplateBytes bounds the templates that are parsed into a list of tokens.
const maxTemplateBytes = 1 << 16

// templateToken is a keyword with its modifiers, or one literal character.
type templateToken struct {
	keyword  string // in upper case; empty for a literal
	spelling string
	unpadded bool
	quoted   bool
	ordinal  string // "TH", "th" or empty
}

func templateTokens(template string) iter.Seq[templateToken] {
	return func(yield func(templateToken) bool) {
		for quoted := false; template != ""; {
			token := templateToken{quoted: true}
			if !quoted {
				token, template = cutDatetimeKeyword(template)
			}
			switch {
			case token.keyword != "" || template == "":
			case template[0] == '"':
				quoted, template = !quoted, template[1:]
			default:
				if len(template) > 1 && template[0] == '\\' && (quoted || template[1] == '"') {
					template = template[1:]
				}
				_, size := utf8.DecodeRuneInString(template)
				token.spelling, template = template[:size], template[size:]
			}
			if token.spelling != "" && !yield(token) {
				return
			}
		}
	}
}

// cutDatetimeKeyword removes modifiers and then a keyword, if there is one. TM translates, which changes nothing here.
func cutDatetimeKeyword(template string) (token templateToken, rest string) {
	if prefix := head(template, 2); slices.Contains([]string{"FM", "fm", "TM", "tm"}, prefix) {
		token.unpadded, template = true, template[2:]
	}
	for size := min(len(template), longestDatetimeKeyword); size > 0; size-- {
		spelling := template[:size]
		upper := strings.ToUpper(spelling)
		keyword, ok := datetimeKeywords[upper]
		isName := upper == "MONTH" || upper == "MON" || upper == "DAY" || upper == "DY"
		if !ok || spelling != upper && spelling != strings.ToLower(upper) && (!isName || spelling != capitalise(upper)) {
			continue
		}
		token.keyword, token.spelling, template = upper, spelling, template[size:]
		if suffix := head(template, 2); suffix == "TH" || suffix == "th" {
			if template = template[2:]; keyword.number != nil || upper == "Y,YYY" {
				token.ordinal = suffix
			}
		}
		break
	}
	return token, template
}

func formatDatetime(id types.ID) evalFunc {
	return func(env *Env, args []value) (value, error) {
		if !types.IsFiniteTimestamp(args[0].Word) {
			return types.Null, nil
		}
		return fillTemplate(args[1].Bytes, civilInstant(args[0].Word, zoneFor(env, id)))
	}
}

func formatInterval(v, template value) (value, error) {
	span := v.Span()
	return fillTemplate(template.Bytes, civilTime{year: int(span.Months / 12), month: int(span.Months % 12), day: int(span.Days), clock: span.Micros, isSpan: true})
}

func fillTemplate(template string, c civilTime) (value, error) {
	if template == "" {
		return types.Null, nil
	}
	var out boundedText
	for token := range templateTokens(template) {
		keyword := datetimeKeywords[token.keyword]
		if token.unpadded {
			keyword.width = 0
		}
		switch {
		case token.keyword == "":
			out.write(token.spelling)
		case keyword.needsDate && c.isSpan:
			return types.Null, sqlstate.Errorf(sqlstate.InvalidDatetimeFormat, "invalid format specification for an interval value").
				WithHint("Intervals are not tied to specific calendar dates.")
		case token.keyword == "OF" && token.unpadded:
			offset := keyword.word(c)
			out.write(offset[:1] + strings.TrimPrefix(offset[1:], "0"))
		case keyword.word != nil:
			writePadded(&out, matchCase(keyword.word(c), token.spelling), int64(keyword.width), " ", false)
			if token.ordinal != "" {
				out.write(matchCase(ordinalSuffix(yearOfEra(c)), token.ordinal)) // of Y,YYY
			}
		default:
			n := keyword.number(c)
			if n < 0 && token.keyword == "DD" {
				keyword.width-- // only here does the sign count
			}
			out.write(fmt.Sprintf("%.*d", max(keyword.width, 1), n))
			if token.ordinal != "" {
				out.write(matchCase(ordinalSuffix(n), token.ordinal))
			}
		}
	}
	return out.result()
}

// matchCase puts a word in upper or lower case if the model is.
func matchCase(word, model string) string {
	switch model {
	case strings.ToUpper(model):
		return strings.ToUpper(word)
	case strings.ToLower(model):
		return strings.ToLower(word)
	}
	return word
}

func ordinalSuffix(n int64) string {
	if n = max(n, -n); n%10 <= 3 && n/10%10 != 1 {
		return [...]string{"th", "st", "nd", "rd"}[n%10]
	}
	return "th"
}
