package builtin

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// keywords lists, in order, the words that cannot be an identifier everywhere without quotes.
var keywords = strings.Fields(`all analyse analyze and any array as asc asymmetric authorization between bigint binary bit boolean both case
	cast char character check coalesce collate collation column concurrently constraint create cross
	current_catalog current_date current_role current_schema current_time current_timestamp current_user dec
	decimal default deferrable desc distinct do else end except exists extract false fetch float for foreign freeze
	from full grant greatest group grouping having ilike in initially inner inout int integer intersect interval
	into is isnull join lateral leading least left like limit localtime localtimestamp national natural nchar none
	normalize not notnull null nullif numeric offset on only or order out outer overlaps overlay placing position
	precision primary real references returning right row select session_user setof similar smallint some substring
	symmetric table tablesample then time timestamp to trailing treat trim true union unique user using values
	varchar variadic verbose when where window with xmlattributes xmlconcat xmlelement xmlexists xmlforest
	xmlnamespaces xmlparse xmlpi xmlroot xmlserialize xmltable`)

var (
	plainIdentifier = regexp.MustCompile(`^[a-z_][a-z0-9_]*$`)
	// formatSpecifier has the groups position, flags, width, star, the star's position and type.
	formatSpecifier = regexp.MustCompile(`^(?:(\d+)\$)?(-*)(?:(\d+)|(\*)(?:(\d+)\$)?)?((?s).?)`)
)

var quotingFunctions = []*Function{
	define("quote_ident", text, onString(quoteIdentifier), text),
	define("quote_literal", text, onString(quoteLiteral), text),
	define("quote_nullable", text, unary(func(v value) (value, error) { return newString(quoteNullable(v)) }), text).acceptingNull(),
}

// quoteIdentifier returns a name as SQL text, quoted only if it must be.
func quoteIdentifier(name string) string {
	if _, isKeyword := slices.BinarySearch(keywords, name); !isKeyword && plainIdentifier.MatchString(name) {
		return name
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

func quoteLiteral(s string) string {
	quoted := "'" + strings.ReplaceAll(s, "'", "''") + "'"
	if strings.Contains(s, `\`) {
		return "E" + strings.ReplaceAll(quoted, `\`, `\\`)
	}
	return quoted
}

func quoteNullable(v value) string {
	if v.Null {
		return "NULL"
	}
	return quoteLiteral(v.Bytes)
}

// quoteAny is quote_literal and quote_nullable for the types that are not strings.
func quoteAny(name string, args []types.Type) (*Function, error) {
	if len(args) != 1 || args[0].IsString() {
		return nil, nil
	}
	f, toText := definePrinter(name, args), outputConversion(args[0])
	f.AcceptsNull = name == "quote_nullable"
	f.Eval = func(env *Env, values []value) (v value, err error) {
		if v = values[0]; !v.Null {
			v, err = toText(env, values)
		}
		return types.NewString(quoteNullable(v)), err
	}
	return f, nil
}

func format(name string, args []types.Type) (*Function, error) {
	if len(args) == 0 || !args[0].IsString() {
		return nil, nil
	}
	f := definePrinter(name, args).acceptingNull()
	f.Args[0] = types.Of(text)
	f.Eval = func(env *Env, values []value) (value, error) {
		if values[0].Null {
			return types.Null, nil
		}
		state := formatter{env: env, argTypes: f.Args, args: values}
		return state.run()
	}
	return f, nil
}

// formatter is one call of format. Argument 0 is the format string.
type formatter struct {
	env      *Env
	argTypes []types.Type
	args     []value
	last     int // the argument most recently used
	out      boundedText
}

func (f *formatter) run() (value, error) {
	for rest := f.args[0].Bytes; ; {
		literal, after, found := strings.Cut(rest, "%")
		if f.out.write(literal); !found {
			return f.out.result()
		}
		specifier := formatSpecifier.FindStringSubmatch(after)
		if rest = after[len(specifier[0]):]; specifier[0] == "%" {
			f.out.write("%")
		} else if err := f.convert(specifier); err != nil {
			return types.Null, err
		}
	}
}

func (f *formatter) convert(specifier []string) error {
	const hint = `For a single "%%" use "%%%%".`
	position, flags, kind := specifier[1], specifier[2], specifier[6]
	switch kind {
	case "s", "I", "L":
	case "":
		return invalidParameter("unterminated format() type specifier").WithHint(hint)
	default:
		return invalidParameter(`unrecognized format() type specifier "%s"`, kind).WithHint(hint)
	}
	width, err := f.width(specifier[3], specifier[4] != "", specifier[5])
	if err != nil {
		return err
	}
	v, err := f.argument(position)
	switch {
	case err != nil:
		return err
	case kind == "L":
		v.Bytes = quoteNullable(v)
	case kind == "I" && v.Null:
		return sqlstate.Errorf(sqlstate.NullValueNotAllowed, "null values cannot be formatted as an SQL identifier")
	case kind == "I":
		v.Bytes = quoteIdentifier(v.Bytes)
	}
	writePadded(&f.out, v.Bytes, max(width, -width), " ", flags == "" && width > 0)
	return nil
}

func (f *formatter) width(digits string, indirect bool, position string) (int64, error) {
	if !indirect {
		return specifierNumber(digits)
	}
	v, err := f.argument(position)
	if err == nil && !v.Null {
		v, err = types.Parse(types.Of(int4), v.Bytes, nil)
	}
	return v.Word, err
}

// argument returns, as text, the argument at a position, or the next one if the position is empty.
func (f *formatter) argument(position string) (value, error) {
	f.last++
	if position != "" {
		n, err := specifierNumber(position)
		if err != nil {
			return types.Null, err
		}
		f.last = int(n)
	}
	switch {
	case f.last == 0:
		return types.Null, invalidParameter("format specifies argument 0, but arguments are numbered from 1")
	case f.last >= len(f.args):
		return types.Null, invalidParameter("too few arguments for format()")
	case f.args[f.last].Null:
		return types.Null, nil
	}
	return types.NewString(output(f.env, f.argTypes[f.last], f.args[f.last])), nil
}

func specifierNumber(digits string) (int64, error) {
	n, err := strconv.ParseInt("0"+digits, 10, 32)
	if err != nil {
		return 0, outOfRange("number is out of range")
	}
	return n, nil
}
