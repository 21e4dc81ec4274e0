package builtin

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// numberToken matches one keyword, quoted text or character of a template for numbers.
var numberToken = regexp.MustCompile(`(?s)"(?:\\.|[^"])*"?|\\"|FM|MI|PL|PR|SG|SP|RN|TH|EEEE|fm|mi|pl|pr|sg|sp|rn|th|eeee|.`)

var quotedCharacter = regexp.MustCompile(`(?s)\\(.)|"`)

// numberTemplate is a parsed template of to_char and to_number.
type numberTemplate struct {
	parts []numberPart
	// whole and fraction count digit positions. From firstZero on, and up to
	// lastZero, a position shows a digit even if the number does not need it.
	whole, fraction     int
	firstZero, lastZero int
	shift               int // the positions after V, which count as whole
	beforeSign          int // the positions before S
	keywords            map[string]bool
}

// numberPart is a keyword in upper case and its spelling, or else literal text.
type numberPart struct{ keyword, text string }

var (
	numberKeywords = strings.Fields("9 0 . , B C L V S FM MI PL PR SG SP RN TH EEEE")
	// The separators of the locale are those of C.
	localeKeywords = map[string]string{"D": ".", "G": ","}
)

// numberConflicts say which keywords cannot follow which.
var numberConflicts = []struct{ keyword, after, message string }{
	{"9", "PR", `"9" must be ahead of "PR"`},
	{"0", "PR", `"0" must be ahead of "PR"`},
	{".", ".", "multiple decimal points"},
	{".", "V", `cannot use "V" and decimal point together`},
	{"V", ".", `cannot use "V" and decimal point together`},
	{"S", "S", `cannot use "S" twice`},
	{"S", "PL MI SG PR", `cannot use "S" and "PL"/"MI"/"SG"/"PR" together`},
	{"MI", "S", `cannot use "S" and "MI" together`},
	{"PL", "S", `cannot use "S" and "PL" together`},
	{"SG", "S", `cannot use "S" and "SG" together`},
	{"PR", "S PL MI SG", `cannot use "PR" and "S"/"PL"/"MI"/"SG" together`},
	{"EEEE", "EEEE", `cannot use "EEEE" twice`},
	{"EEEE", "B FM S PR MI PL SG RN V", `"EEEE" is incompatible with other formats`},
}

func (t *numberTemplate) has(keywords ...string) bool {
	return slices.ContainsFunc(keywords, func(k string) bool { return t.keywords[k] })
}

func (t *numberTemplate) add(keyword string) error {
	if t.has("EEEE") && keyword != "EEEE" {
		return sqlstate.Errorf(sqlstate.SyntaxError, `"EEEE" must be the last pattern used`)
	}
	for _, c := range numberConflicts {
		if c.keyword == keyword && t.has(strings.Fields(c.after)...) {
			return sqlstate.Errorf(sqlstate.SyntaxError, "%s", c.message)
		}
	}
	switch position := t.whole + t.fraction; keyword {
	case "S":
		t.beforeSign = position
	case "0":
		t.firstZero, t.lastZero = min(t.firstZero, position), position
		fallthrough
	case "9":
		if t.has("V") && keyword == "9" {
			t.shift++
		}
		if t.has(".") {
			t.fraction++
		} else {
			t.whole++
		}
	}
	t.keywords[keyword] = true
	return nil
}

func parseNumberTemplate(template string) (*numberTemplate, error) {
	if len(template) > maxTemplateBytes {
		return nil, stringTooLong()
	}
	t := &numberTemplate{firstZero: math.MaxInt, lastZero: -1, keywords: map[string]bool{}}
	for _, token := range numberToken.FindAllString(template, -1) {
		keyword := strings.ToUpper(token)
		if plain, ok := localeKeywords[keyword]; ok {
			keyword = plain
		}
		if len(keyword) != len(token) || !slices.Contains(numberKeywords, keyword) {
			t.parts = append(t.parts, numberPart{text: quotedCharacter.ReplaceAllString(token, "$1")})
			continue
		}
		if err := t.add(keyword); err != nil {
			return nil, err
		}
		t.parts = append(t.parts, numberPart{keyword, token})
	}
	if max(t.fraction, t.shift) > types.MaxNumericScale {
		return nil, types.NumericOverflow()
	}
	return t, nil
}

var numberTemplates = patternCache[*numberTemplate]{compile: parseNumberTemplate}
