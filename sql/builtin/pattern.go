package builtin

import (
	"cmp"
	"strings"

	"ankerdb/types"
	"ankerdb/vmem"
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
	define("like", boolean, like, text, text),
	define("notlike", boolean, negated(like), text, text),
	define("like_escape", text, binary(likeEscape), text, text),
	define("similar_to_escape", text, similarToRegexp, text),
	define("similar_to_escape", text, similarToRegexp, text, text),
	define("substring", text, regexpSubstring, text, text),
	define("substring", text, similarSubstring, text, text, text),
}

// regexpParameter is one of the arguments that follow the string and the pattern.
type regexpParameter struct {
	name  string
	id    types.ID
	least int64 // also the default
	store func(c *regexpCall, v value)
}

var (
	replacementParameter = regexpParameter{id: text, store: func(c *regexpCall, v value) { c.replacement = v.Bytes }}
	flagsParameter       = regexpParameter{id: text, store: func(c *regexpCall, v value) { c.flags = v.Bytes }}
	startParameter       = regexpParameter{"start", int4, 1, func(c *regexpCall, v value) { c.start = v.Word }}
	nthParameter         = regexpParameter{"n", int4, 1, func(c *regexpCall, v value) { c.nth = v.Word }}
	nthOrAllParameter    = regexpParameter{"n", int4, 0, func(c *regexpCall, v value) { c.nth, c.counted = v.Word, true }}
	endParameter         = regexpParameter{"endoption", int4, 0, func(c *regexpCall, v value) { c.atEnd = v.IsTrue() }}
	groupParameter       = regexpParameter{"subexpr", int4, 0, func(c *regexpCall, v value) { c.group = int(v.Word) }}
)

// regexpCall is the arguments of one call of a regexp_ function.
type regexpCall struct {
	env                    *Env
	re                     *regularExpression
	s, replacement, flags  string
	start, nth             int64
	group                  int
	global, counted, atEnd bool
}

func init() {
	start, nth, flags, group := startParameter, nthParameter, flagsParameter, groupParameter
	one, list := types.Of(text), types.ArrayOf(types.Of(text))
	for _, f := range []regexpFunction{
		{name: "regexp_like", result: types.Of(boolean), eval: (*regexpCall).like, optional: []regexpParameter{flags}},
		{name: "regexp_count", result: types.Of(int4), eval: (*regexpCall).count, optional: []regexpParameter{start, flags}},
		{name: "regexp_instr", result: types.Of(int4), eval: (*regexpCall).position, optional: []regexpParameter{start, nth, endParameter, flags, group}},
		{name: "regexp_substr", result: one, eval: (*regexpCall).substring, optional: []regexpParameter{start, nth, flags, group}},
		{name: "regexp_match", result: list, eval: (*regexpCall).firstGroups, optional: []regexpParameter{flags}},
		{name: "regexp_matches", result: list, rows: (*regexpCall).allGroups, optional: []regexpParameter{flags}, takesGlobal: true},
		{name: "regexp_split_to_array", result: list, eval: (*regexpCall).splitToArray, optional: []regexpParameter{flags}},
		{name: "regexp_split_to_table", result: one, rows: (*regexpCall).split, optional: []regexpParameter{flags}},
	} {
		f.register(0)
	}
	replace := regexpFunction{name: "regexp_replace", result: one, eval: (*regexpCall).replace, takesGlobal: true}
	for _, replace.optional = range [][]regexpParameter{{replacementParameter, flags}, {replacementParameter, start, nthOrAllParameter, flags}} {
		replace.register(1)
	}
}

// regexpFunction has either eval or rows.
type regexpFunction struct {
	name        string
	result      types.Type
	optional    []regexpParameter
	takesGlobal bool
	eval        func(c *regexpCall) (value, error)
	rows        func(c *regexpCall, emit rowSink) error
}

// register makes an overload for each count of optional parameters from fewest on.
func (f regexpFunction) register(fewest int) {
	for n := fewest; n <= len(f.optional); n++ {
		overload := &Function{Name: f.name, Args: typesOf([]types.ID{text, text}), Result: f.result}
		for _, p := range f.optional[:n] {
			overload.Args = append(overload.Args, types.Of(p.id))
		}
		if f.eval != nil {
			overload.Eval = func(env *Env, args []value) (value, error) {
				c, err := f.call(env, args)
				if err != nil {
					return types.Null, err
				}
				return f.eval(c)
			}
		} else {
			overload.Rows = func(env *Env, args []value, emit rowSink) error {
				c, err := f.call(env, args)
				if err != nil {
					return err
				}
				return f.rows(c, emit)
			}
		}
		Register(overload)
	}
}

func (f regexpFunction) call(env *Env, args []value) (c *regexpCall, err error) {
	c = &regexpCall{env: env, s: args[0].Bytes, start: 1, nth: 1}
	for i, v := range args[2:] {
		p := f.optional[i]
		if p.id == int4 && v.Word < p.least || p.name == endParameter.name && v.Word > 1 {
			return nil, invalidParameter(`invalid value for parameter "%s": %d`, p.name, v.Word)
		}
		p.store(c, v)
	}
	if c.global = strings.Contains(c.flags, "g"); c.global && !f.takesGlobal {
		return nil, invalidParameter(`%s() does not support the "global" option`, f.name)
	}
	c.re, err = regexpWithFlags(args[1].Bytes, strings.ReplaceAll(c.flags, "g", ""))
	return c, err
}

func (c *regexpCall) each(visit func(m match) bool) error {
	if c.start > 1 && c.start-1 > countCharacters(c.s) {
		return nil
	}
	return c.re.each(c.env, c.s, types.CharacterOffset(c.s, c.start-1), visit)
}

// ofNth describes the match that the call asks for, if there is one.
func (c *regexpCall) ofNth(otherwise value, describe func(m match) value) (value, error) {
	result, left := otherwise, c.nth
	err := c.each(func(m match) bool {
		if left--; left == 0 {
			result = describe(m)
		}
		return left > 0
	})
	return result, err
}

// chosenGroup takes the whole match for group 1 of a pattern that has none.
func (c *regexpCall) chosenGroup() int {
	if c.group == 1 && len(c.re.groups) == 0 {
		return 0
	}
	return c.group
}

func (c *regexpCall) like() (value, error) {
	found, err := c.re.matches(c.env, c.s)
	return types.NewBool(found), err
}

func (c *regexpCall) count() (count value, _ error) {
	err := c.each(func(match) bool {
		count.Word++
		return true
	})
	return count, err
}

func (c *regexpCall) position() (value, error) {
	return c.ofNth(value{}, func(m match) value {
		at, end := m.span(c.chosenGroup())
		if at < 0 {
			return value{}
		}
		if c.atEnd {
			at = end
		}
		return types.NewWord(countCharacters(c.s[:at]) + 1)
	})
}

func (c *regexpCall) substring() (value, error) {
	return c.ofNth(types.Null, func(m match) value { return m.group(c.chosenGroup()) })
}

func (c *regexpCall) firstGroups() (value, error) { return c.ofNth(types.Null, match.array) }

func (c *regexpCall) allGroups(emit rowSink) (failure error) {
	err := c.each(func(m match) bool {
		failure = emit([]value{m.array()})
		return failure == nil && c.global
	})
	return cmp.Or(err, failure)
}

// split ignores an empty match at either end of the string or right after another match.
func (c *regexpCall) split(emit rowSink) (failure error) {
	taken := 0
	err := c.each(func(m match) bool {
		if start, end := m.span(0); start < len(c.s) && end > taken {
			failure, taken = emit([]value{types.NewString(c.s[taken:start])}), end
		}
		return failure == nil
	})
	if err = cmp.Or(err, failure); err != nil {
		return err
	}
	return emit([]value{types.NewString(c.s[taken:])})
}

func (c *regexpCall) splitToArray() (value, error) {
	var parts []value
	err := c.split(func(row []value) error {
		_, err := types.CountElements([]types.Dimension{{Length: int64(len(parts)) + 1, Lower: 1}})
		if err == nil {
			parts, err = vmem.Append(parts, row[0])
		}
		return err
	})
	if err != nil {
		return types.Null, err
	}
	return flatArray(types.Of(text), 1, parts)
}

func (c *regexpCall) replace() (value, error) {
	var out boundedText
	all, left, copied := c.nth == 0 || c.global && !c.counted, c.nth, 0
	err := c.each(func(m match) bool {
		if left--; left <= 0 {
			start, end := m.span(0)
			out.write(c.s[copied:start])
			writeReplacement(&out, c.replacement, m)
			copied = end
		}
		return (all || left > 0) && out.err == nil
	})
	if err != nil {
		return types.Null, err
	}
	out.write(c.s[copied:])
	return out.result()
}

// writeReplacement expands \1 to \9, \& and \\.
func writeReplacement(out *boundedText, replacement string, m match) {
	for {
		literal, rest, found := strings.Cut(replacement, `\`)
		if out.write(literal); !found {
			return
		}
		if group := strings.Index("&123456789", head(rest, 1)); rest != "" && group >= 0 {
			out.write(m.group(group).Bytes)
			replacement = rest[1:]
		} else {
			out.write(`\`)
			replacement = strings.TrimPrefix(rest, `\`)
		}
	}
}

func regexpOperator(flags string) evalFunc {
	return func(env *Env, args []value) (value, error) {
		re, err := regexpWithFlags(args[1].Bytes, flags)
		if err != nil {
			return types.Null, err
		}
		found, err := re.matches(env, args[0].Bytes)
		return types.NewBool(found), err
	}
}

// regexpSubstring returns the first group of the first match, or the whole match if the pattern has no groups.
func regexpSubstring(env *Env, args []value) (value, error) {
	s, pattern := args[0], args[1]
	re, err := regexpWithFlags(pattern.Bytes, "")
	if err != nil {
		return types.Null, err
	}
	return (&regexpCall{env: env, re: re, s: s.Bytes, start: 1, nth: 1, group: 1}).substring()
}

func similarSubstring(env *Env, args []value) (value, error) {
	pattern, err := similarToRegexp(env, args[1:])
	if err != nil {
		return types.Null, err
	}
	return regexpSubstring(env, []value{args[0], pattern})
}
