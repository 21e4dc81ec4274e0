package function

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"hash"
	"hash/crc32"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/vmem"
)

// maxStringBytes bounds the strings that are made here, as package builtin bounds its own.
const maxStringBytes = 1 << 28

var textFunctions = map[string]definition{
	"concat":          concat,
	"concat_ws":       repeating(text, joinPresent, text, text).acceptingNull(),
	"length":          fixed(integer, total(func(args []value) value { return word(len(args[0].Bytes)) }), blob),
	"bit_length":      fixed(integer, total(func(args []value) value { return word(8 * len(args[0].Bytes)) }), blob),
	"char_length":     standard("char_length", text),
	"lower":           standard("lower", text),
	"upper":           standard("upper", text),
	"ltrim":           standard("ltrim", text),
	"rtrim":           standard("rtrim", text),
	"reverse":         standard("reverse", text),
	"replace":         standard("replace", text, text, text),
	"repeat":          standard("repeat", text, types.Int4),
	"regexp_replace":  fixed(text, replaceMatches, text, text, text),
	"regexp_substr":   standard("regexp_substr", text, text),
	"regexp_instr":    standard("regexp_instr", text, text),
	"regexp_pattern":  fixed(text, texts(inPostgresSyntax), text),
	"trim":            trimming(true, true),
	"trim_leading":    trimming(true, false),
	"trim_trailing":   trimming(false, true),
	"left":            fixed(text, texts(func(s string, args []value) string { return head(s, args[1].Word) }), text, integer),
	"right":           fixed(text, texts(right), text, integer),
	"substring":       optional(2, text, texts(substring), text, integer, integer),
	"substring_index": fixed(text, texts(substringIndex), text, text, integer),
	"insert":          fixed(text, texts(splice), text, integer, integer, text),
	"lpad":            fixed(text, padding(true), text, integer, text),
	"rpad":            fixed(text, padding(false), text, integer, text),
	"space":           fixed(text, spaces, integer),
	"locate":          optional(2, integer, total(locate), text, text, integer),
	"instr":           fixed(integer, total(func(args []value) value { return locate([]value{args[1], args[0]}) }), text, text),
	"strcmp":          fixed(integer, total(func(args []value) value { return word(strings.Compare(args[0].Bytes, args[1].Bytes)) }), text, text),
	"ascii":           fixed(integer, total(func(args []value) value { return word(int((args[0].Bytes + "\x00")[0])) }), blob),
	"char":            repeating(text, fromCodes, integer).acceptingNull(),
	"field":           field,
	"elt":             repeating(text, total(element), integer, text).acceptingNull(),
	"find_in_set":     fixed(integer, total(findInSet), text, text),
	"is_subset":       fixed(types.Bool, total(isSubset), text, text),

	"hex":         toHex,
	"unhex":       fixed(blob, total(fromHex), text),
	"to_base64":   fixed(text, texts(toBase64), blob),
	"from_base64": fixed(blob, total(fromBase64), text),
	"md5":         fixed(text, total(func(args []value) value { return digest(md5.New, args[0]) }), blob),
	"sha1":        fixed(text, total(func(args []value) value { return digest(sha1.New, args[0]) }), blob),
	"sha2":        fixed(text, total(func(args []value) value { return digest(sha2[args[1].Word], args[0]) }), blob, integer),
	"crc32":       fixed(integer, total(func(args []value) value { return word(int64(crc32.ChecksumIEEE([]byte(args[0].Bytes)))) }), blob),
}

// admit asks for the room for a string.
func admit(bytes int64) error {
	if bytes > maxStringBytes {
		return sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "requested length too large")
	}
	return vmem.Admit(int(bytes))
}

// texts adapts a function whose result is at most a few times as long as its arguments.
func texts(f func(s string, args []value) string) evalFunc {
	return func(_ *builtin.Env, args []value) (value, error) {
		result := f(args[0].Bytes, args)
		return types.NewString(result), admit(int64(len(result)))
	}
}

func concat(args []types.Type) *builtin.Function {
	id := text
	if slices.Contains(args, types.Of(blob)) {
		id = blob
	}
	return repeating(id, func(_ *builtin.Env, args []value) (value, error) { return join("", args) }, id)(args)
}

func joinPresent(_ *builtin.Env, args []value) (value, error) {
	if args[0].Null {
		return types.Null, nil
	}
	return join(args[0].Bytes, args[1:])
}

func join(separator string, args []value) (value, error) {
	if err := admit(int64(types.BytesIn(args) + len(args)*len(separator))); err != nil {
		return types.Null, err
	}
	parts := make([]string, 0, len(args))
	for _, v := range args {
		if !v.Null {
			parts = append(parts, v.Bytes)
		}
	}
	return types.NewString(strings.Join(parts, separator)), nil
}

// otherEscapes has PostgreSQL's spelling of the escapes that it would take for something else.
var otherEscapes = map[byte]string{'b': `\y`, 'B': `\Y`, 'z': `\Z`}

// inPostgresSyntax respells a regular expression's word boundaries, and its dot, which in MySQL matches no line break.
func inPostgresSyntax(pattern string, _ []value) string {
	var out strings.Builder
	for rest := pattern; rest != ""; {
		part := patternPart.FindString(rest)
		switch rest = rest[len(part):]; {
		case part == ".":
			part = `[^\n]`
		case len(part) == 2 && part[0] == '\\' && otherEscapes[part[1]] != "":
			part = otherEscapes[part[1]]
		}
		out.WriteString(part)
	}
	return out.String()
}

// patternPart matches an escape, a class in brackets, plain text, or else one character.
var patternPart = regexp.MustCompile(`(?s)^(?:\\.|\[\^?\]?(?:\[:[^\]]*\]|\\.|[^\]])*(?:\]|$)|[^\\.\[]+|.)`)

var standardReplace = standard("regexp_replace", text, text, text, text)(make([]types.Type, 4))

func replaceMatches(env *builtin.Env, args []value) (value, error) {
	return standardReplace.Eval(env, []value{args[0], args[1], args[2], types.NewString("g")})
}

// trimming removes repeats of a whole string, where PostgreSQL removes any of its characters.
func trimming(leading, trailing bool) definition {
	return optional(1, text, texts(func(s string, args []value) string {
		cut := " "
		if len(args) > 1 {
			cut = args[1].Bytes
		}
		for found := leading && cut != ""; found; {
			s, found = strings.CutPrefix(s, cut)
		}
		for found := trailing && cut != ""; found; {
			s, found = strings.CutSuffix(s, cut)
		}
		return s
	}), text, text)
}

func length(s string) int64 { return int64(utf8.RuneCountInString(s)) }

// head returns the first n characters, and tail the others.
func head(s string, n int64) string { return s[:types.CharacterOffset(s, max(0, n))] }
func tail(s string, n int64) string { return s[len(head(s, n)):] }

func right(s string, args []value) string { return tail(s, length(s)-max(0, args[1].Word)) }

func substring(s string, args []value) string {
	skipped := args[1].Word - 1
	if args[1].Word <= 0 {
		skipped = length(s) + args[1].Word
	}
	if skipped < 0 {
		return ""
	}
	return head(tail(s, skipped), wordOr(args, 2, maxStringBytes))
}

func substringIndex(s string, args []value) string {
	delimiter, count := args[1].Bytes, args[2].Word
	if delimiter == "" || count == 0 {
		return ""
	}
	for end := 0; count > 0; count-- {
		i := strings.Index(s[end:], delimiter)
		if i < 0 {
			return s
		} else if count == 1 {
			return s[:end+i]
		}
		end += i + len(delimiter)
	}
	start := len(s)
	for ; count < 0; count++ {
		if start = strings.LastIndex(s[:start], delimiter); start < 0 {
			return s
		}
	}
	return s[start+len(delimiter):]
}

func splice(s string, args []value) string {
	start, count := args[1].Word, args[2].Word
	if start < 1 || start > length(s) {
		return s
	} else if count < 0 {
		count = maxStringBytes
	}
	return head(s, start-1) + args[3].Bytes + tail(tail(s, start-1), count)
}

func padding(left bool) evalFunc {
	return func(_ *builtin.Env, args []value) (value, error) {
		s, width, fill := args[0].Bytes, args[1].Word, args[2].Bytes
		missing := width - length(s)
		switch {
		case width < 0, missing > 0 && fill == "":
			return types.Null, nil
		case missing <= 0:
			return types.NewString(head(s, width)), nil
		}
		repeats := min(missing, maxStringBytes)/length(fill) + 1
		if err := admit(repeats * int64(len(fill))); err != nil {
			return types.Null, err
		}
		if fill = head(strings.Repeat(fill, int(repeats)), missing); left {
			return types.NewString(fill + s), nil
		}
		return types.NewString(s + fill), nil
	}
}

func spaces(env *builtin.Env, args []value) (value, error) {
	return padding(true)(env, []value{{}, word(max(0, args[0].Word)), types.NewString(" ")})
}

func locate(args []value) value {
	s, from := args[1].Bytes, wordOr(args, 2, 1)
	if from < 1 || from > length(s)+1 {
		return word(0)
	}
	before, _, found := strings.Cut(tail(s, from-1), args[0].Bytes)
	if !found {
		return word(0)
	}
	return word(from + length(before))
}

func fromCodes(_ *builtin.Env, args []value) (value, error) {
	var out strings.Builder
	for _, v := range args {
		if n := uint32(v.Word); !v.Null {
			out.WriteString(strings.TrimLeft(string([]byte{byte(n >> 24), byte(n >> 16), byte(n >> 8)}), "\x00"))
			out.WriteByte(byte(n))
		}
	}
	return types.NewString(out.String()), types.CheckUTF8(out.String())
}

func field(args []types.Type) *builtin.Function {
	id := text
	if slices.ContainsFunc(args, IsNumber) {
		id = widest(args)
	}
	return repeating(integer, total(func(args []value) value {
		return word(1 + slices.IndexFunc(args[1:], func(v value) bool { return !v.Null && !args[0].Null && types.Compare(id, v, args[0]) == 0 }))
	}), id, id).acceptingNull()(args)
}

func element(args []value) value {
	if n := args[0].Word; n >= 1 && n < int64(len(args)) {
		return args[n]
	}
	return types.Null
}

func members(set string) []string {
	if set == "" {
		return nil
	}
	return strings.Split(set, ",")
}

func findInSet(args []value) value {
	return word(1 + slices.Index(members(args[1].Bytes), args[0].Bytes))
}

// isSubset is the check on a SET column. The members have to come in the declared order, which makes equal sets equal strings.
func isSubset(args []value) value {
	allowed := members(args[1].Bytes)
	for _, member := range members(args[0].Bytes) {
		i := slices.Index(allowed, member)
		if i < 0 {
			return truth(false)
		}
		allowed = allowed[i+1:]
	}
	return truth(true)
}

func toHex(args []types.Type) *builtin.Function {
	if len(args) == 1 && (IsNumber(args[0]) || args[0].ID == types.Bool) {
		return overload(args, text, inBase(16), decimal)
	}
	return overload(args, text, texts(func(s string, _ []value) string { return strings.ToUpper(hex.EncodeToString([]byte(s))) }), blob)
}

func decoded(bytes []byte, err error) value {
	if err != nil {
		return types.Null
	}
	return types.NewString(string(bytes))
}

func fromHex(args []value) value {
	return decoded(hex.DecodeString("0"[:len(args[0].Bytes)%2] + args[0].Bytes))
}

func toBase64(s string, _ []value) string {
	const lineBytes = 57
	var lines []string
	for line := range slices.Chunk([]byte(s), lineBytes) {
		lines = append(lines, base64.StdEncoding.EncodeToString(line))
	}
	return strings.Join(lines, "\n")
}

func fromBase64(args []value) value {
	return decoded(base64.StdEncoding.DecodeString(strings.Join(strings.Fields(args[0].Bytes), "")))
}

var sha2 = map[int64]func() hash.Hash{0: sha256.New, 224: sha256.New224, 256: sha256.New, 384: sha512.New384, 512: sha512.New}

func digest(algorithm func() hash.Hash, v value) value {
	if algorithm == nil {
		return types.Null
	}
	h := algorithm()
	h.Write([]byte(v.Bytes))
	return types.NewString(hex.EncodeToString(h.Sum(nil)))
}
