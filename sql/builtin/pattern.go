package builtin

import (
	"regexp"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// The subject may be a char(n), whose padding then counts.
func patternOperators() (list []*Function) {
	for _, subject := range []types.ID{text, char} {
		for _, f := range []*Function{
			define("~~", boolean, like, subject, text).tagged(Like),
			define("~~*", boolean, likeIgnoringCase, subject, text),
			define("~", boolean, regexpOperator(""), subject, text),
			define("~*", boolean, regexpOperator("i"), subject, text),
		} {
			list = append(list, f, define("!"+f.Name, boolean, negated(f.Eval), subject, text))
		}
	}
	return list
}

var patternFunctions = []*Function{
	define("like_escape", text, binary(likeEscape), text, text),
	define("similar_to_escape", text, similarToRegexp, text),
	define("similar_to_escape", text, similarToRegexp, text, text),
	define("substring", text, binary(regexpSubstring), text, text),
	define("substring", text, similarSubstring, text, text, text),
	define("regexp_like", boolean, regexpLike, text, text),
	define("regexp_like", boolean, regexpLike, text, text, text),
	define("regexp_count", int4, binary(regexpCount), text, text),
	define("regexp_substr", text, binary(regexpFirstMatch), text, text),
	define("regexp_replace", text, regexpReplace, text, text, text),
	define("regexp_replace", text, regexpReplace, text, text, text, text),
}

var regexps = patternCache[*regexp.Regexp]{compile: compileRegexp}

// regexpFlags gives Go's form of PostgreSQL's flags.
var regexpFlags = map[rune]string{
	'i': "(?i)", 'c': "(?-i)", 'n': "(?m-s)", 'm': "(?m-s)", 'p': "(?-ms)", 'w': "(?ms)", 's': "(?s-m)", 't': "",
}

func regexpWithFlags(pattern, flags string) (*regexp.Regexp, error) {
	var prefix strings.Builder
	prefix.WriteString("(?s)")
	for _, flag := range flags {
		spelling, ok := regexpFlags[flag]
		switch {
		case strings.ContainsRune("beqx", flag):
			return nil, sqlstate.Unsupported(`regular expression option "%c"`, flag)
		case !ok:
			return nil, invalidParameter(`invalid regular expression option: "%c"`, flag)
		}
		prefix.WriteString(spelling)
	}
	return regexps.get(prefix.String() + pattern)
}

func matchRegexp(s, pattern, flags string) (value, error) {
	re, err := regexpWithFlags(pattern, flags)
	return types.NewBool(err == nil && re.MatchString(s)), err
}

func regexpOperator(flags string) evalFunc {
	return func(_ *Env, args []value) (value, error) { return matchRegexp(args[0].Bytes, args[1].Bytes, flags) }
}

func regexpLike(_ *Env, args []value) (value, error) {
	return matchRegexp(args[0].Bytes, args[1].Bytes, optional(args, 2, value{}).Bytes)
}

func regexpCount(s, pattern value) (value, error) {
	re, err := regexpWithFlags(pattern.Bytes, "")
	if err != nil {
		return types.Null, err
	}
	matches, err := allMatches(re, s.Bytes)
	return types.NewWord(int64(len(matches))), err
}

// maxMatches bounds the memory for the matches in one string, which Go's engine yields only all at once.
const maxMatches = 1 << 22

func allMatches(re *regexp.Regexp, s string) ([][]int, error) {
	limit := maxMatches / (1 + re.NumSubexp())
	matches := re.FindAllStringSubmatchIndex(s, limit+1)
	if len(matches) > limit {
		return nil, sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "too many regular expression matches")
	}
	return matches, nil
}

func regexpFirstMatch(s, pattern value) (value, error) { return regexpGroup(s.Bytes, pattern.Bytes, 0) }
func regexpSubstring(s, pattern value) (value, error)  { return regexpGroup(s.Bytes, pattern.Bytes, 1) }

// regexpGroup returns a group of the first match, or the whole match if the pattern has no groups.
func regexpGroup(s, pattern string, group int) (value, error) {
	re, err := regexpWithFlags(pattern, "")
	if err != nil {
		return types.Null, err
	}
	group = min(group, re.NumSubexp())
	match := re.FindStringSubmatchIndex(s)
	if match == nil || match[2*group] < 0 {
		return types.Null, nil
	}
	return types.NewString(s[match[2*group]:match[2*group+1]]), nil
}

func similarSubstring(env *Env, args []value) (value, error) {
	pattern, err := similarToRegexp(env, args[1:])
	if err != nil {
		return types.Null, err
	}
	return regexpSubstring(args[0], pattern)
}

func regexpReplace(_ *Env, args []value) (value, error) {
	s, flags := args[0].Bytes, optional(args, 3, value{}).Bytes
	re, err := regexpWithFlags(args[1].Bytes, strings.ReplaceAll(flags, "g", ""))
	if err != nil {
		return types.Null, err
	}
	var matches [][]int
	if !strings.Contains(flags, "g") {
		matches = re.FindAllStringSubmatchIndex(s, 1)
	} else if matches, err = allMatches(re, s); err != nil {
		return types.Null, err
	}
	var out boundedText
	copied := 0
	for _, match := range matches {
		out.write(s[copied:match[0]])
		if writeReplacement(&out, args[2].Bytes, s, match); out.tooLong {
			break
		}
		copied = match[1]
	}
	out.write(s[copied:])
	return out.result()
}

// writeReplacement expands \1 to \9, \& and \\.
func writeReplacement(out *boundedText, replacement, s string, match []int) {
	for {
		literal, rest, found := strings.Cut(replacement, `\`)
		if out.write(literal); !found {
			return
		}
		group := -1
		if rest != "" {
			group = strings.IndexByte("&123456789", rest[0])
		}
		if group < 0 {
			out.write(`\`)
			replacement = strings.TrimPrefix(rest, `\`)
			continue
		}
		if 2*group < len(match) && match[2*group] >= 0 {
			out.write(s[match[2*group]:match[2*group+1]])
		}
		replacement = rest[1:]
	}
}
