package builtin

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

func init() {
	const bytea, name = types.Bytea, types.Name
	native := types.NewString("UTF8")
	Register(
		define("convert", bytea, func(_ *Env, args []value) (value, error) { return recode(args[0], args[1], args[2]) }, bytea, name, name).stable(),
		define("convert_from", text, binary(func(v, from value) (value, error) { return recode(v, from, native) }), bytea, name).stable(),
		define("convert_to", bytea, binary(func(v, to value) (value, error) { return recode(v, native, to) }), text, name).stable(),
		define("length", int4, binary(func(v, from value) (value, error) {
			decoded, err := recode(v, from, native)
			return characterLength(decoded), err
		}), bytea, name).stable(),
	)
}

// encoding has a table if it has one byte for each character, and is otherwise UTF-8.
type encoding struct {
	names []string // the first is PostgreSQL's own
	table *charmap.Charmap
}

var encodings = []encoding{
	{[]string{"UTF8", "UNICODE", "SQLASCII"}, nil},
	{[]string{"LATIN1", "ISO88591"}, charmap.ISO8859_1},
	{[]string{"LATIN2", "ISO88592"}, charmap.ISO8859_2},
	{[]string{"LATIN5", "ISO88599"}, charmap.ISO8859_9},
	{[]string{"LATIN9", "ISO885915"}, charmap.ISO8859_15},
	{[]string{"WIN1250", "WINDOWS1250"}, charmap.Windows1250},
	{[]string{"WIN1251", "WINDOWS1251"}, charmap.Windows1251},
	{[]string{"WIN1252", "WINDOWS1252"}, charmap.Windows1252},
	{[]string{"KOI8R", "KOI8"}, charmap.KOI8R},
}

// missingEncodings begin the names of PostgreSQL's other encodings.
var missingEncodings = strings.Fields("LATIN ISO8859 WIN KOI8 EUC SJIS SHIFTJIS BIG5 GBK GB18030 UHC JOHAB MULE")

func findEncoding(role, name string) (encoding, error) {
	key := strings.Map(func(r rune) rune {
		if r == '-' || r == '_' {
			return -1
		}
		return unicode.ToUpper(r)
	}, name)
	for _, e := range encodings {
		if slices.Contains(e.names, key) {
			return e, nil
		}
	}
	if slices.ContainsFunc(missingEncodings, func(prefix string) bool { return strings.HasPrefix(key, prefix) }) {
		return encoding{}, sqlstate.Unsupported(`encoding "%s"`, name)
	}
	return encoding{}, invalidParameter(`invalid %s encoding name "%s"`, role, name)
}

func recode(v, fromName, toName value) (value, error) {
	from, err := findEncoding("source", fromName.Bytes)
	if err != nil {
		return types.Null, err
	}
	to, err := findEncoding("destination", toName.Bytes)
	if err == nil && from.table == nil {
		err = types.CheckUTF8(v.Bytes)
	} else if err == nil && strings.Contains(v.Bytes, "\x00") {
		err = sqlstate.Errorf(sqlstate.CharacterNotInRepertoire, `invalid byte sequence for encoding "%s": 0x00`, from.names[0])
	}
	if err != nil || from.table == to.table {
		return v, err
	}
	var out []byte
	for rest := v.Bytes; rest != ""; {
		r, size := utf8.DecodeRuneInString(rest)
		if from.table != nil {
			r, size = from.table.DecodeByte(rest[0]), 1
		}
		exists := from.table == nil || r != utf8.RuneError
		if to.table == nil {
			out = utf8.AppendRune(out, r)
		} else {
			b, ok := to.table.EncodeRune(r)
			out, exists = append(out, b), exists && ok
		}
		if !exists {
			return types.Null, sqlstate.Errorf(sqlstate.UntranslatableCharacter, `character with byte sequence %s in encoding "%s" has no equivalent in encoding "%s"`,
				fmt.Sprintf("% #x", rest[:size]), from.names[0], to.names[0])
		}
		rest = rest[size:]
	}
	return newString(string(out))
}
