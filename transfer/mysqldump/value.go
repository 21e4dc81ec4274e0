package mysqldump

import (
	"encoding/hex"
	"fmt"
	"math/big"
	"regexp"
	"strings"
)

// cell is a value of an INSERT.
type cell struct {
	form cellForm
	// text is a literal's value, in hexadecimal for a column of bytes, or an expression's SQL.
	text string
}

type cellForm uint8

const (
	nullCell cellForm = iota
	// A plainCell means to COPY what it does to MySQL. A looseCell is a literal that only the MySQL dialect reads rightly.
	plainCell
	looseCell
	expressionCell
)

var (
	plainDate = regexp.MustCompile(`^\d{4}-\d\d-\d\d(?: \d\d:\d\d:\d\d(?:\.\d+)?)?$`)
	plainTime = regexp.MustCompile(`^-?\d+:\d\d:\d\d(?:\.\d+)?$`)
)

func isZeroDate(s string) bool {
	return len(s) >= 10 && s[4] == '-' && s[7] == '-' && (s[:4] == "0000" || s[5:7] == "00" || s[8:10] == "00")
}

func zeroDateError(date, column string) error {
	return fmt.Errorf("column %s: %s is no date; --zero-dates null loads such values as NULL", column, date)
}

func only(characters, s string) bool { return s != "" && strings.Trim(s, characters) == "" }

// binaryLiteral reads 0x41, x'41', 0b1 or b'1'.
func binaryLiteral(value tokens) (bytes string, ok bool) {
	var base, digits string
	switch first := value.at(0); {
	case len(value) == 1 && len(first.text) > 2 && first.text[0] == '0':
		base, digits = first.text[1:2], first.text[2:]
	case len(value) == 2 && value[1].isString() && !value[1].spaced:
		base, digits = strings.ToLower(first.text), value[1].unquoted()
	}
	if base == "x" {
		decoded, err := hex.DecodeString("0"[:len(digits)%2] + digits)
		return string(decoded), err == nil
	}
	if base != "b" || !only("01", digits) {
		return "", false
	}
	n, _ := new(big.Int).SetString(digits, 2)
	return string(n.FillBytes(make([]byte, (len(digits)+7)/8))), true
}

// cell reads a value for a column.
func (l *loader) cell(value tokens, c *column) cell {
	literal, isBinary := value.after("_binary")
	first := literal.at(0)
	if len(literal) == 1 && first.isString() {
		text := first.unquoted()
		if l.latin1 && !isBinary && c.kind != bytesColumn && c.kind != bitColumn {
			text = fromLatin1(text)
		}
		return stringCell(text, c, c.kind == bitColumn)
	}
	if len(literal) == 1 && first.is("null") {
		return cell{}
	}
	if bytes, ok := binaryLiteral(literal); ok {
		return stringCell(bytes, c, c.kind == bitColumn || c.kind == integerColumn || c.kind == fractionColumn)
	}
	digits, sign := first.text, ""
	if digits == "-" && len(literal) == 2 {
		digits, sign = literal[1].text, "-"
	}
	if len(literal) == 1+len(sign) && isDigit(digits[0]) {
		isWhole := only("0123456789", digits)
		if isWhole && (c.kind == integerColumn || c.kind == bitColumn) || c.kind == fractionColumn && only("0123456789.eE+-", digits) {
			return cell{plainCell, sign + digits}
		}
	}
	return cell{expressionCell, l.legible(value.String())}
}

func stringCell(s string, c *column, asNumber bool) cell {
	switch {
	case asNumber:
		return cell{plainCell, new(big.Int).SetBytes([]byte(s)).String()}
	case c.kind == bytesColumn:
		return cell{plainCell, hex.EncodeToString([]byte(s))}
	case c.kind == dateColumn && !plainDate.MatchString(s), c.kind == timeColumn && !plainTime.MatchString(s), c.kind == integerColumn && !only("-0123456789", s):
		return cell{looseCell, s}
	}
	return cell{plainCell, s}
}

var (
	copyEscapes   = strings.NewReplacer(`\`, `\\`, "\n", `\n`, "\r", `\r`, "\t", `\t`)
	stringEscapes = strings.NewReplacer(`\`, `\\`, `'`, `''`, "\x00", `\0`)
)

// appendCopy spells a NULL or a plain cell for COPY.
func (v cell) appendCopy(out []byte, c *column) []byte {
	if v.form == nullCell {
		return append(out, `\N`...)
	} else if c.kind == bytesColumn {
		out = append(out, `\\x`...)
	}
	return append(out, copyEscapes.Replace(v.text)...)
}

// sql spells a cell in the MySQL dialect.
func (v cell) sql(c *column) string {
	switch {
	case v.form == nullCell:
		return "NULL"
	case v.form == expressionCell:
		return v.text
	case c.kind == bytesColumn:
		return "x'" + v.text + "'"
	}
	return "'" + stringEscapes.Replace(v.text) + "'"
}
