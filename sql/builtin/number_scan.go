package builtin

import (
	"cmp"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// numberScanner is to_number. Each position of the template uses up a character, whatever that is.
type numberScanner struct {
	*numberTemplate
	rest, sign string
	digits     []byte
	scale      int
	pastPoint  bool
}

func scanNumber(s, template value) (value, error) {
	t, err := numberTemplates.get(template.Bytes)
	if err != nil || template.Bytes == "" {
		return types.Null, err
	}
	for _, keyword := range []string{"EEEE", "RN"} {
		if t.has(keyword) {
			return types.Null, sqlstate.Errorf(sqlstate.FeatureNotSupported, `"%s" not supported for input`, keyword)
		}
	}
	scanner := numberScanner{numberTemplate: t, rest: s.Bytes}
	for _, part := range t.parts {
		scanner.read(part)
	}
	declared := types.Type{ID: numeric, Modified: true, Size: int32(t.whole + scanner.scale), Scale: int16(scanner.scale)}
	v, err := types.Parse(declared, cmp.Or(scanner.sign, " ")+strings.TrimSuffix(string(scanner.digits), "."), nil)
	if err != nil || !t.has("V") {
		return v, err
	}
	var c calculation
	return c.multiply(v, c.keep(numericPower(types.NewWord(10), types.NewWord(int64(-t.shift))))), c.err
}

func (s *numberScanner) startsWithAny(characters string) bool {
	return s.rest != "" && strings.IndexByte(characters, s.rest[0]) >= 0
}

func (s *numberScanner) takeSign(allowed string) bool {
	found := s.startsWithAny(allowed)
	if found {
		s.sign, s.rest = strings.Replace(s.rest[:1], "<", "-", 1), s.rest[1:]
	}
	return found
}

// skipText skips characters that cannot be part of a number.
func (s *numberScanner) skipText(count int) {
	for ; count > 0 && !s.startsWithAny("0123456789.,+-"); count-- {
		s.rest = tail(s.rest, 1)
	}
}

var signKeywords = map[string]string{"MI": "-", "PL": "+", "SG": "+-"}

func (s *numberScanner) read(part numberPart) {
	switch part.keyword {
	case "":
		s.rest = tail(s.rest, countCharacters(part.text))
	case "9", "0", ".":
		s.readPosition(part.keyword != ".")
	case ",":
		if !s.has("FM") {
			s.rest = strings.TrimPrefix(s.rest, ",")
		}
	case "L":
		s.skipText(1)
	case "TH":
		if !s.has(".") {
			s.skipText(2)
		}
	case "MI", "PL", "SG":
		if !s.takeSign(signKeywords[part.keyword]) {
			s.skipText(1)
		}
	}
}

func (s *numberScanner) readPosition(takesSign bool) {
	s.rest = strings.TrimPrefix(s.rest, " ")
	hasDigits := func() bool { return len(s.digits) > 1 || len(s.digits) == 1 && !s.pastPoint }
	if takesSign && s.sign == "" && !hasDigits() && !s.takeSign("+-") && s.has("PR") {
		s.takeSign("<")
	}
	switch {
	case s.startsWithAny("0123456789") && s.pastPoint && s.scale == s.fraction:
		s.rest = s.rest[1:]
		return
	case s.startsWithAny("0123456789"):
		if s.pastPoint {
			s.scale++
		}
	case s.startsWithAny(".") && s.has(".") && !s.pastPoint:
		s.pastPoint = true
	default:
		if s.sign != "" || !hasDigits() || !s.has("MI", "PL", "SG") || !s.takeSign("+-") {
			s.rest = s.rest[min(1, len(s.rest)):]
		}
		return
	}
	if s.digits, s.rest = append(s.digits, s.rest[0]), s.rest[1:]; s.sign == "" && hasDigits() && s.has("S") {
		s.takeSign("+-")
	}
}
