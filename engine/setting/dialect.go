package setting

import "strings"

// Dialect is the SQL that a connection speaks.
type Dialect uint8

// The dialects.
const (
	PostgreSQL Dialect = iota
	MySQL
)

// DialectName is that of the setting.
const DialectName = "anker.dialect"

var exactDialect = oneOf("postgresql", "mysql")

func dialect(name, text string) (value, error) {
	if strings.EqualFold(text, "postgres") {
		text = "postgresql"
	}
	return exactDialect(name, text)
}

// DialectAfter returns the dialect that SET chooses with some arguments, or RESET with none.
func (v *Values) DialectAfter(arguments []string) (d Dialect, valid bool) {
	if len(arguments) == 0 {
		return Dialect(valueIn(v.initial, DialectName).number), true
	}
	chosen, err := dialect(DialectName, arguments[0])
	return Dialect(chosen.number), err == nil
}
