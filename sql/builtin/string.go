package builtin

import (
	"crypto/md5"
	"encoding/hex"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/vmem"
)

var stringOperators = []*Function{
	define("||", text, binary(concatenate), text, text),
	define("^@", boolean, binary(startsWith), text, text),
	define("~<~", boolean, bytewise(-1), text, text),
	define("~>~", boolean, bytewise(1), text, text),
	define("~>=~", boolean, negated(bytewise(-1)), text, text),
	define("~<=~", boolean, negated(bytewise(1)), text, text),
}

func bytewise(order int) evalFunc {
	return binary(func(a, b value) (value, error) { return types.NewBool(strings.Compare(a.Bytes, b.Bytes) == order), nil })
}

func concatenate(a, b value) (value, error) {
	if len(a.Bytes)+len(b.Bytes) > maxStringBytes {
		return types.Null, stringTooLong()
	}
	return types.NewString(a.Bytes + b.Bytes), nil
}

func startsWith(s, prefix value) (value, error) {
	return types.NewBool(strings.HasPrefix(s.Bytes, prefix.Bytes)), nil
}

// mixedConcatenation is || between a string and another type, which is cast to text.
func mixedConcatenation(args []types.Type) *Function {
	f, other := definePrinter("||", args), 0
	if args[0].IsString() {
		other = 1
	}
	f.Args[1-other] = types.Of(text)
	toText := outputConversion(f.Args[other])
	f.Eval = func(env *Env, values []value) (value, error) {
		operands := [2]value(values)
		operands[other], _ = toText(env, values[other:]) // output never fails
		return concatenate(operands[0], operands[1])
	}
	return f
}

var stringFunctions = []*Function{
	define("length", int4, total(characterLength), text),
	define("char_length", int4, total(characterLength), text),
	define("character_length", int4, total(characterLength), text),
	define("octet_length", int4, byteLength(1), text),
	define("octet_length", int4, byteLength(1), char),
	define("bit_length", int4, byteLength(8), text),
	define("lower", text, onString(strings.ToLower), text),
	define("upper", text, onString(strings.ToUpper), text),
	define("initcap", text, onString(capitalise), text),
	define("reverse", text, onString(reverse), text),
	define("md5", text, onString(md5Hex), text),

	define("substring", text, substring, text, int4, int4).tagged(Substring),
	define("substr", text, substring, text, int4, int4).tagged(Substring),
	define("substring", text, substring, text, int4),
	define("substr", text, substring, text, int4),
	define("left", text, binary(left), text, int4),
	define("right", text, binary(right), text, int4),
	define("overlay", text, overlay, text, text, int4),
	define("overlay", text, overlay, text, text, int4, int4),
	define("position", int4, binary(position), text, text),
	define("strpos", int4, binary(position), text, text),
	define("starts_with", boolean, binary(startsWith), text, text),
	define("split_part", text, splitPart, text, text, int4),

	define("btrim", text, trimming(strings.Trim), text),
	define("btrim", text, trimming(strings.Trim), text, text),
	define("ltrim", text, trimming(strings.TrimLeft), text),
	define("ltrim", text, trimming(strings.TrimLeft), text, text),
	define("rtrim", text, trimming(strings.TrimRight), text),
	define("rtrim", text, trimming(strings.TrimRight), text, text),
	define("lpad", text, padding(true), text, int4),
	define("lpad", text, padding(true), text, int4, text),
	define("rpad", text, padding(false), text, int4),
	define("rpad", text, padding(false), text, int4, text),
	define("repeat", text, binary(repeat), text, int4),
	define("replace", text, replace, text, text, text),
	define("translate", text, translate, text, text, text),

	define("ascii", int4, total(firstCodePoint), text),
	define("chr", text, unary(fromCodePoint), int4),
	define("to_hex", text, hexadecimal(math.MaxUint32), int4),
	define("to_hex", text, hexadecimal(math.MaxUint64), int8),
}

var space = types.NewString(" ")

func onString(f func(string) string) evalFunc {
	return func(_ *Env, args []value) (value, error) { return newString(f(args[0].Bytes)) }
}

func countCharacters(s string) int64 { return int64(utf8.RuneCountInString(s)) }

func characterLength(s value) value { return types.NewWord(countCharacters(s.Bytes)) }

func byteLength(unit int64) evalFunc {
	return unary(func(s value) (value, error) { return checkedInteger(int4, unit*int64(len(s.Bytes)), true) })
}

func capitalise(s string) string {
	inWord := false
	return strings.Map(func(r rune) rune {
		continues := inWord
		if inWord = unicode.IsLetter(r) || unicode.IsDigit(r); continues {
			return unicode.ToLower(r)
		}
		return unicode.ToUpper(r)
	}, s)
}

func reverse(s string) string {
	characters := []rune(s)
	slices.Reverse(characters)
	return string(characters)
}

func md5Hex(s string) string {
	sum := md5.Sum([]byte(s))
	return hex.EncodeToString(sum[:])
}

// head returns the first n characters, and tail all the others.
func head(s string, n int64) string { return s[:types.CharacterOffset(s, n)] }
func tail(s string, n int64) string { return s[types.CharacterOffset(s, n):] }

func negativeSubstring() error {
	return sqlstate.Errorf(sqlstate.SubstringError, "negative substring length not allowed")
}

func substring(_ *Env, args []value) (value, error) {
	s, skipped := args[0].Bytes, args[1].Word-1
	if len(args) > 2 {
		if args[2].Word < 0 {
			return types.Null, negativeSubstring()
		}
		s = head(s, skipped+args[2].Word)
	}
	return types.NewString(tail(s, skipped)), nil
}

func left(s, n value) (value, error) {
	if n.Word < 0 {
		n.Word += countCharacters(s.Bytes)
	}
	return types.NewString(head(s.Bytes, n.Word)), nil
}

func right(s, n value) (value, error) {
	skipped := -n.Word
	if n.Word >= 0 {
		skipped += countCharacters(s.Bytes)
	}
	return types.NewString(tail(s.Bytes, skipped)), nil
}

func overlay(_ *Env, args []value) (value, error) {
	s, start, count := args[0].Bytes, args[2].Word, optional(args, 3, characterLength(args[1])).Word
	if start <= 0 {
		return types.Null, negativeSubstring()
	}
	if _, err := checkedInteger(int4, start+count, true); err != nil {
		return types.Null, err
	}
	return newString(head(s, start-1) + args[1].Bytes + tail(s, start-1+count))
}

func position(s, sought value) (value, error) {
	before, _, found := strings.Cut(s.Bytes, sought.Bytes)
	if !found {
		return value{}, nil
	}
	return types.NewWord(countCharacters(before) + 1), nil
}

func splitPart(_ *Env, args []value) (value, error) {
	s, separator, n := args[0].Bytes, args[1].Bytes, args[2].Word
	switch {
	case n == 0:
		return types.Null, invalidParameter("field position must not be zero")
	case separator == "" && (n == 1 || n == -1):
		return args[0], nil
	case separator == "":
		return value{}, nil
	case n < 0:
		n += int64(strings.Count(s, separator)) + 2
	}
	for part := range strings.SplitSeq(s, separator) {
		if n--; n == 0 {
			return types.NewString(part), nil
		}
	}
	return value{}, nil
}

func trimming(trim func(s, characters string) string) evalFunc {
	return func(_ *Env, args []value) (value, error) {
		return types.NewString(trim(args[0].Bytes, optional(args, 1, space).Bytes)), nil
	}
}

func padding(before bool) evalFunc {
	return func(_ *Env, args []value) (value, error) {
		var out boundedText
		writePadded(&out, head(args[0].Bytes, args[1].Word), args[1].Word, optional(args, 2, space).Bytes, before)
		return out.result()
	}
}

// writePadded writes s and, before or after it, as much of the repeated fill as makes up a width.
func writePadded(out *boundedText, s string, width int64, fill string, before bool) {
	if !before {
		out.write(s)
	}
	if missing, size := width-countCharacters(s), countCharacters(fill); missing > 0 && size > 0 {
		out.repeat(fill, missing/size)
		out.write(head(fill, missing%size))
	}
	if before {
		out.write(s)
	}
}

func repeat(s, count value) (value, error) {
	var out boundedText
	out.repeat(s.Bytes, count.Word)
	return out.result()
}

func replace(_ *Env, args []value) (value, error) {
	s, from, to := args[0].Bytes, args[1].Bytes, args[2].Bytes
	if from == "" {
		return args[0], nil
	}
	length := len(s) + strings.Count(s, from)*(len(to)-len(from))
	if length > maxStringBytes {
		return types.Null, stringTooLong()
	}
	if err := vmem.Allocate(length, func() { s = strings.ReplaceAll(s, from, to) }); err != nil {
		return types.Null, err
	}
	return types.NewString(s), nil
}

func translate(_ *Env, args []value) (value, error) {
	from, to := []rune(args[1].Bytes), []rune(args[2].Bytes)
	return newString(strings.Map(func(r rune) rune {
		switch i := slices.Index(from, r); {
		case i < 0:
			return r
		case i < len(to):
			return to[i]
		}
		return -1
	}, args[0].Bytes))
}

func firstCodePoint(s value) value {
	for _, r := range s.Bytes {
		return types.NewWord(int64(r))
	}
	return value{}
}

func fromCodePoint(n value) (value, error) {
	switch r := rune(n.Word); {
	case r < 0:
		return types.Null, invalidParameter("character number must be positive")
	case r == 0:
		return types.Null, sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "null character not permitted")
	case r > unicode.MaxRune:
		return types.Null, sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "requested character too large for encoding: %d", r)
	case !utf8.ValidRune(r):
		return types.Null, sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "requested character not valid for encoding: %d", r)
	default:
		return types.NewString(string(r)), nil
	}
}

func hexadecimal(mask uint64) evalFunc {
	return total(func(n value) value { return types.NewString(strconv.FormatUint(uint64(n.Word)&mask, 16)) })
}
