package builtin

import (
	"regexp"
	"slices"
	"strings"

	"ankerdb/types"
)

func init() {
	Register(
		define("pg_size_pretty", text, unary(prettySize), int8),
		define("pg_size_pretty", text, unary(prettySize), numeric),
		define("pg_size_bytes", int8, unary(parseSize), text),
		generic("pg_column_size", int4, func(f *Function) evalFunc {
			return total(func(v value) value { return types.NewWord(datumSize(f.Args[0], v)) })
		}, types.Any).stable(),
	)
}

var sizeUnits = []string{"bytes", "kB", "MB", "GB", "TB", "PB"}

// prettySize uses the smallest unit of which there are, after rounding, fewer than 10240.
func prettySize(size value) (value, error) {
	var c calculation
	shown, unit := size, 0
	for unit+1 < len(sizeUnits) && types.Compare(numeric, numericAbs(shown), types.NewWord(10<<10)) >= 0 {
		unit++
		halves := c.keep(types.NumericQuotient(size, types.NewWord(1<<(10*unit-1))))
		shown = c.keep(types.NumericQuotient(c.add(halves, numericSign(halves)), types.NewWord(2)))
	}
	return types.NewString(output(nil, types.Of(numeric), shown) + " " + sizeUnits[unit]), c.err
}

var sizeSyntax = regexp.MustCompile(`(?s)^\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*?)\s*$`)

func parseSize(s value) (value, error) {
	parts, unit := sizeSyntax.FindStringSubmatch(s.Bytes), 0
	if parts == nil {
		return types.Null, invalidParameter(`invalid size: "%s"`, s.Bytes)
	}
	if parts[2] != "" {
		unit = slices.IndexFunc(sizeUnits, func(name string) bool { return strings.EqualFold(name, parts[2]) })
	}
	if unit < 0 {
		return types.Null, invalidParameter(`invalid size: "%s"`, s.Bytes).WithDetail(`Invalid size unit: "%s".`, parts[2]).
			WithHint(`Valid units are "bytes", "kB", "MB", "GB", "TB", and "PB".`)
	}
	var c calculation
	size := c.keep(types.NumericRound(c.multiply(c.keep(types.Parse(types.Of(numeric), parts[1], nil)), types.NewWord(1<<(10*unit))), 0))
	if c.err != nil {
		return types.Null, c.err
	}
	return checkedInteger(int8, size.Word, size.Bytes == "")
}

// datumSize is the size that a value has in PostgreSQL's memory. For a record or a jsonb it is an estimate.
func datumSize(t types.Type, v value) int64 {
	const header = 4
	switch {
	case t.WireSize() > 0:
		return int64(t.WireSize())
	case t.ID == numeric:
		const wireHeader, shortHeader = 8, 2
		return header + shortHeader + int64(len(types.AppendBinary(nil, t, v))) - wireHeader
	case !t.IsArray():
		return header + int64(len(v.Bytes))
	}
	aligned := func(n, unit int64) int64 { return (n + unit - 1) / unit * unit }
	elements := types.ArrayValues(v)
	size := int64(16 + 8*len(types.ArrayDimensions(v)))
	if slices.Contains(elements, types.Null) {
		size += aligned(int64(len(elements)), 64) / 8
	}
	for _, e := range elements {
		if !e.Null && t.Element().WireSize() > 0 {
			size += datumSize(t.Element(), e)
		} else if !e.Null {
			size += aligned(datumSize(t.Element(), e), header)
		}
	}
	return size
}
