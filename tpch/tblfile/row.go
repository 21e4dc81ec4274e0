package tblfile

import (
	"bytes"
	"fmt"
	"strconv"
	"time"
	"unicode/utf8"

	"ankerdb/tpch/schema"
)

var separator = []byte{'|'}

// appendRow checks one line and appends it as a COPY row. The separator after the last field is optional.
func appendRow(rows, line []byte, columns []schema.Column) ([]byte, error) {
	line = bytes.TrimSuffix(line, separator)
	if fields := bytes.Count(line, separator) + 1; fields != len(columns) {
		return nil, fmt.Errorf("expected %d fields, found %d", len(columns), fields)
	}
	for _, column := range columns {
		var field []byte
		field, line, _ = bytes.Cut(line, separator)
		if !fits(field, column) {
			return nil, fmt.Errorf("column %s: %.60q is not a valid %s", column.Name, field, column.SQLType())
		}
		rows = append(appendEscaped(rows, field), '\t')
	}
	rows[len(rows)-1] = '\n'
	return rows, nil
}

var escapes = [256]byte{'\\': '\\', '\t': 't', '\r': 'r'}

func appendEscaped(rows, field []byte) []byte {
	start := 0
	for i, c := range field {
		if escapes[c] != 0 {
			rows = append(append(rows, field[start:i]...), '\\', escapes[c])
			start = i + 1
		}
	}
	return append(rows, field[start:]...)
}

func fits(field []byte, column schema.Column) bool {
	switch column.Type {
	case schema.Integer:
		_, err := strconv.ParseInt(string(field), 10, 32)
		return err == nil
	case schema.Bigint:
		_, err := strconv.ParseInt(string(field), 10, 64)
		return err == nil
	case schema.Decimal:
		return isDecimal(field)
	case schema.Date:
		date, err := time.Parse(time.DateOnly, string(field))
		return err == nil && date.Year() > 0
	default:
		return utf8.Valid(field) && bytes.IndexByte(field, 0) < 0 && utf8.RuneCount(field) <= column.Length
	}
}

// isDecimal reports whether numeric(15,2) holds the field without rounding.
func isDecimal(field []byte) bool {
	if len(field) > 0 && (field[0] == '-' || field[0] == '+') {
		field = field[1:]
	}
	whole, fraction, _ := bytes.Cut(field, []byte{'.'})
	return len(whole)+len(fraction) > 0 && allDigits(whole) && allDigits(fraction) &&
		len(bytes.TrimLeft(whole, "0")) <= 13 && len(bytes.TrimRight(fraction, "0")) <= 2
}

func allDigits(text []byte) bool {
	for _, c := range text {
		if c < '0' || c > '9' {
			return false
		}
	}
	return true
}
