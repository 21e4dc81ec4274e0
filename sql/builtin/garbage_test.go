package builtin

import (
	"math/rand/v2"
	"strings"
	"testing"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Each function reads a small language. Whatever its text, it must give valid UTF-8 or an error with a code.
func TestRandomTemplatesAndPatternsFailCleanly(t *testing.T) {
	const (
		regexpWords   = `( ) (?: (?= (?<! (?i) (?x) (?# [ ] [^ [: :] [. .] - \ \1 \12 \x \u00e9 \W \m \c { {1 {0} , } * + ? | ^ $ a é 1 # ***=`
		numberWords   = `9 0 . , D G S MI PL SG PR FM TH th V RN EEEE L B " \ é 1 - + <`
		datetimeWords = `YYYY Y,YYY IYYY IW ID IDDD DDD CC J W WW RM Mon Dy HH MS FF3 SSSS TZH OF FX FM th " \ - + é 1 12 2147483647 , BC`
	)
	random, env := rand.New(rand.NewPCG(1, 2)), newYork(t)
	for call, vocabulary := range map[string]string{
		"regexp_replace('%', '%', '%', 'g')": regexpWords, "regexp_instr('%', '%', 2, 1, 1, '', 1)": regexpWords,
		"to_char(0.05, '%')": numberWords, "to_char(- 1234, '%')": numberWords, "to_char('NaN'::float8, '%')": numberWords,
		"to_number('%', '%')": numberWords, "to_timestamp('%', '%')": datetimeWords, "to_char('-14 mons'::interval, '%')": datetimeWords,
		"unistr('%')": `\ \\ d83d de00 u U + 00 é`, "parse_ident('%')": `" . a é $ (`,
	} {
		words := strings.Fields(vocabulary)
		for range 2000 {
			expression := call
			for strings.Contains(expression, "%") {
				var text strings.Builder
				for range random.IntN(7) {
					text.WriteString(words[random.IntN(len(words))])
				}
				expression = strings.Replace(expression, "%", text.String(), 1)
			}
			got := evaluate(env, expression)
			if types.CheckUTF8(got) != nil || strings.HasPrefix(got, "ERROR "+string(sqlstate.InternalError)) {
				t.Errorf("%s: %q", expression, got)
			}
		}
	}
}
