package setting

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// parser checks the text given for the named setting.
type parser func(name, text string) (value, error)

// domain is what pg_settings tells of the values that a parser takes.
type domain struct {
	kind, unit, lowest, highest string
	choices                     []string
}

var booleans, costs = &domain{kind: "bool"}, &domain{kind: "real", lowest: "0", highest: "1.79769e+308"}

// unit is a suffix of a quantity, and its worth in the setting's base unit.
type unit struct {
	suffix string
	worth  float64
}

// Units are listed from the largest down.
var (
	milliseconds = []unit{{"d", 86_400_000}, {"h", 3_600_000}, {"min", 60_000}, {"s", 1000}, {"ms", 1}, {"us", 0.001}}
	kilobytes    = []unit{{"TB", 1 << 30}, {"GB", 1 << 20}, {"MB", 1 << 10}, {"kB", 1}, {"B", 1.0 / 1024}}
)

var (
	quantity       = regexp.MustCompile(`^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([a-zA-Z]*)\s*$`)
	customName     = regexp.MustCompile(`^[\pL_][\pL\d_$]*(\.[\pL_][\pL\d_$]*)+$`)
	bareIdentifier = regexp.MustCompile(`^[a-z_][a-z\d_]*$`)
	pathElement    = regexp.MustCompile(`^\s*("(?:[^"]|"")*"|[^\s,"]+)\s*(?:,|$)`)
	notInEncoding  = regexp.MustCompile(`[^a-z\d]`)
	otherEncoding  = regexp.MustCompile(`^(latin\d+|iso8859\d+|win(dows)?\d*|koi8[ru]?|euc\w+|sjis|shiftjis\d*|big5|gbk|gb18030|uhc|johab|muleinternal)$`)
)

func invalid(name, text string) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.InvalidParameterValue, `invalid value for parameter "%s": "%s"`, name, text)
}

func unsupported(name, text string) *sqlstate.Error {
	return sqlstate.Unsupported(`value "%s" for parameter "%s"`, text, name)
}

// only narrows a parser to the values that the server honours.
func only(parse parser, honoured ...string) parser {
	return func(name, text string) (value, error) {
		v, err := parse(name, text)
		if err == nil && !slices.Contains(honoured, v.text) {
			return value{}, unsupported(name, text).WithHint(`Supported values: "%s".`, strings.Join(honoured, `", "`))
		}
		return v, err
	}
}

func anyText(_, text string) (value, error) { return value{text: text}, nil }

func roleName(name, text string) (value, error) {
	if text == "" {
		return value{}, invalid(name, text)
	}
	return value{text: text}, nil
}

func boolean(name, text string) (value, error) {
	word := strings.ToLower(text)
	abbreviates := func(full string) bool { return word != "" && strings.HasPrefix(full, word) }
	switch {
	case word == "1" || word == "on" || abbreviates("true") || abbreviates("yes"):
		return on, nil
	case word == "0" || word == "of" || word == "off" || abbreviates("false") || abbreviates("no"):
		return off, nil
	}
	return value{}, sqlstate.Errorf(sqlstate.InvalidParameterValue, `parameter "%s" requires a Boolean value`, name)
}

// oneOf parses an enumeration. The value's number is its place among the choices.
func oneOf(choices ...string) parser {
	within := &domain{kind: "enum", choices: choices}
	return func(name, text string) (value, error) {
		i := slices.Index(choices, strings.ToLower(text))
		if i < 0 {
			return value{}, invalid(name, text).WithHint("Available values: %s.", strings.Join(choices, ", "))
		}
		return value{text: choices[i], number: int64(i), domain: within}, nil
	}
}

func booleanOr(choices ...string) parser {
	enumeration := oneOf(append(choices, "on", "off")...)
	return func(name, text string) (value, error) {
		if v, err := boolean(name, text); err == nil {
			text = v.text
		}
		return enumeration(name, text)
	}
}

var exactLevel = oneOf(messageLevels...)

func messageLevel(name, text string) (value, error) {
	if strings.EqualFold(text, "debug") {
		text = "debug2"
	}
	return exactLevel(name, text)
}

// integer parses a number with an optional unit, and rounds it to the base unit.
func integer(lowest, highest int64, units []unit) parser {
	within := &domain{kind: "integer", unit: strings.TrimSpace(baseUnit(units)), lowest: strconv.FormatInt(lowest, 10), highest: strconv.FormatInt(highest, 10)}
	return func(name, text string) (value, error) {
		parts := quantity.FindStringSubmatch(text)
		if parts == nil {
			return value{}, invalid(name, text)
		}
		amount, err := strconv.ParseFloat(parts[1], 64)
		if suffix := parts[2]; suffix != "" {
			i := slices.IndexFunc(units, func(u unit) bool { return u.suffix == suffix })
			if i < 0 {
				return value{}, invalidUnit(name, text, units)
			}
			amount *= units[i].worth
		}
		if err != nil || math.Abs(amount) > float64(max(highest, math.MaxInt32)) {
			return value{}, invalid(name, text).WithHint("Value exceeds integer range.")
		}
		n := int64(math.RoundToEven(amount))
		if n < lowest || n > highest {
			return value{}, sqlstate.Errorf(sqlstate.InvalidParameterValue,
				`%d%s is outside the valid range for parameter "%s" (%d .. %d)`, n, baseUnit(units), name, lowest, highest)
		}
		return value{text: inLargestUnit(n, units), number: n, domain: within}, nil
	}
}

func invalidUnit(name, text string, units []unit) error {
	if len(units) == 0 {
		return invalid(name, text)
	}
	var suffixes []string
	for _, u := range slices.Backward(units[1:]) {
		suffixes = append(suffixes, u.suffix)
	}
	return invalid(name, text).WithHint(`Valid units for this parameter are "%s", and "%s".`, strings.Join(suffixes, `", "`), units[0].suffix)
}

func baseUnit(units []unit) string {
	if i := slices.IndexFunc(units, func(u unit) bool { return u.worth == 1 }); i >= 0 {
		return " " + units[i].suffix
	}
	return ""
}

func inLargestUnit(n int64, units []unit) string {
	for _, u := range units {
		if worth := int64(u.worth); n > 0 && n%worth == 0 { // the base unit ends the search
			return strconv.FormatInt(n/worth, 10) + u.suffix
		}
	}
	return strconv.FormatInt(n, 10)
}

func cost(name, text string) (value, error) {
	amount, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(amount) || math.IsInf(amount, 0) || amount < 0 {
		return value{}, invalid(name, text)
	}
	return value{text: strconv.FormatFloat(amount, 'g', 6, 64), domain: costs}, nil
}

// applicationName keeps what fits a name, with each byte outside printable ASCII as a question mark.
func applicationName(_, text string) (value, error) {
	clean := []byte(text[:min(len(text), 63)])
	for i, c := range clean {
		if c < ' ' || c > '~' {
			clean[i] = '?'
		}
	}
	return value{text: string(clean)}, nil
}

func timeZone(name, text string) (value, error) {
	zone, canonical, err := types.LoadZone(text)
	if err != nil {
		return value{}, invalid(name, text)
	}
	return value{text: canonical, zone: zone}, nil
}

// Encoding returns the canonical name of a character set that needs no conversion.
// The error is 0A000 for any other that PostgreSQL knows, and otherwise 22023.
func Encoding(text string) (string, error) {
	switch plain := notInEncoding.ReplaceAllString(strings.ToLower(text), ""); {
	case plain == "utf8" || plain == "unicode":
		return "UTF8", nil
	case plain == "sqlascii":
		return "SQL_ASCII", nil
	case otherEncoding.MatchString(plain):
		return "", sqlstate.Unsupported(`encoding "%s"`, text).WithHint("Use UTF8.")
	}
	return "", invalid("client_encoding", text)
}

func clientEncoding(_, text string) (value, error) {
	canonical, err := Encoding(text)
	return value{text: canonical}, err
}

// dateStyleWords tells of each key word whether it is honoured.
var dateStyleWords = map[string]bool{
	"iso": true, "mdy": true, "us": true, "noneuro": true, "noneuropean": true, "default": true,
	"sql": false, "postgres": false, "german": false, "ymd": false, "dmy": false, "euro": false, "european": false,
}

func dateStyle(name, text string) (value, error) {
	for word := range strings.SplitSeq(strings.ToLower(text), ",") {
		word = strings.TrimSpace(word)
		honoured, known := dateStyleWords[word]
		if !known {
			return value{}, invalid(name, text).WithDetail(`Unrecognized key word: "%s".`, word)
		}
		if !honoured {
			return value{}, unsupported(name, text).WithHint(`Use "ISO, MDY".`)
		}
	}
	return value{text: "ISO, MDY"}, nil
}

// searchPath checks only the syntax: as in PostgreSQL, schemas that do not exist are skipped.
func searchPath(name, text string) (value, error) {
	if _, ok := splitPath(text); !ok {
		return value{}, invalid(name, text).WithDetail("List syntax is invalid.")
	}
	return value{text: text}, nil
}

func splitPath(text string) (schemas []string, ok bool) {
	schemas = []string{}
	for rest := strings.TrimSpace(text); rest != ""; {
		element := pathElement.FindStringSubmatch(rest)
		if element == nil {
			return nil, false
		}
		if name, quoted := strings.CutPrefix(element[1], `"`); quoted {
			schemas = append(schemas, strings.ReplaceAll(strings.TrimSuffix(name, `"`), `""`, `"`))
		} else {
			schemas = append(schemas, strings.ToLower(name))
		}
		rest = rest[len(element[0]):]
	}
	return schemas, true
}

func quoteIdentifiers(names []string) []string {
	quoted := slices.Clone(names)
	for i, name := range names {
		if !bareIdentifier.MatchString(name) {
			quoted[i] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
		}
	}
	return quoted
}
