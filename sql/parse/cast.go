package parse

import (
	"encoding/binary"
	"strconv"
	"strings"
	"time"

	pg "github.com/pganalyze/pg_query_go/v6"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func (l *lowerer) typeName(t *pg.TypeName) types.Type {
	if len(t.ArrayBounds) > 0 {
		panic(l.unsupported(t.Location, "an array type"))
	}
	return l.elementType(t)
}

func (l *lowerer) elementType(t *pg.TypeName) types.Type {
	l.refuse(t.Setof, "SETOF")
	return l.namedType(l.builtinName(t.Names, t.Location), l.modifiers(t), t.Location)
}

func (l *lowerer) modifiers(t *pg.TypeName) []int32 {
	return each(t.Typmods, func(node *pg.Node) int32 {
		integer := node.GetAConst().GetIval()
		if integer == nil {
			panic(l.errorf(t.Location, sqlstate.SyntaxError, "type modifiers must be simple constants or identifiers"))
		}
		return integer.Ival
	})
}

func (l *lowerer) namedType(name string, modifiers []int32, location int32) types.Type {
	t, err := types.Named(name, modifiers)
	if err != nil {
		panic(l.reject(location, err))
	}
	return t
}

func (l *lowerer) cast(c *pg.TypeCast) ast.Expr {
	cast := &ast.Cast{Pos: l.pos(c.Location), Arg: l.expr(c.Arg)}
	if c.Location == nowhere {
		cast.Pos = l.pos(c.TypeName.Location)
	}
	t := c.TypeName
	if len(t.Typmods) == 0 || len(t.ArrayBounds) > 0 || l.builtinName(t.Names, t.Location) != "interval" {
		cast.Type = l.typeName(t)
		return cast
	}
	literal, ok := cast.Arg.(*ast.Literal)
	if !ok || literal.Kind != ast.StringLiteral {
		panic(l.unsupported(t.Location, "a cast to an interval with fields or a precision"))
	}
	text, err := qualifiedInterval(literal.Text, l.modifiers(t))
	if err != nil {
		panic(l.reject(c.Arg.GetAConst().Location, err))
	}
	literal.Text, cast.Type = text, types.Of(types.Interval)
	return cast
}

// The bits by which the grammar marks an interval's fields.
const (
	monthField  = 1 << 1
	yearField   = 1 << 2
	dayField    = 1 << 3
	hourField   = 1 << 10
	minuteField = 1 << 11
	secondField = 1 << 12
)

// intervalFields lists the fields from the least significant, each with the multiples that it keeps. Zero keeps none.
var intervalFields = []struct {
	bit                  int32
	unit                 string
	months, days, micros int64
}{
	{secondField, "second", 1, 1, 1},
	{minuteField, "minute", 1, 1, time.Minute.Microseconds()},
	{hourField, "hour", 1, 1, time.Hour.Microseconds()},
	{dayField, "day", 1, 1, 0},
	{monthField, "month", 1, 0, 0},
	{yearField, "year", 12, 0, 0},
}

// qualifiedInterval rewrites a literal such as interval '90' day into one that needs no qualifier.
// The last field is the unit of a bare number, and what is less significant is cut off.
func qualifiedInterval(text string, modifiers []int32) (string, error) {
	mask := modifiers[0]
	for _, field := range intervalFields {
		if mask&field.bit == 0 {
			continue
		}
		interval := types.Of(types.Interval)
		value, err := types.Parse(interval, withUnit(text, field.unit, mask), time.UTC)
		if err != nil {
			return "", err
		}
		wire := []byte(value.Bytes)
		micros := truncate(int64(binary.BigEndian.Uint64(wire)), field.micros)
		if len(modifiers) > 1 && modifiers[1] >= 0 && modifiers[1] < 6 {
			step := time.Duration(types.Pow10[6-modifiers[1]])
			micros = int64(time.Duration(micros).Round(step))
		}
		binary.BigEndian.PutUint64(wire, uint64(micros))
		binary.BigEndian.PutUint32(wire[8:], uint32(truncate(int64(int32(binary.BigEndian.Uint32(wire[8:]))), field.days)))
		binary.BigEndian.PutUint32(wire[12:], uint32(truncate(int64(int32(binary.BigEndian.Uint32(wire[12:]))), field.months)))
		return string(types.AppendText(nil, interval, types.NewString(string(wire)), time.UTC)), nil
	}
	return "", sqlstate.Errorf(sqlstate.InvalidParameterValue, "invalid INTERVAL type modifier")
}

func withUnit(text, unit string, mask int32) string {
	words := strings.Fields(text)
	if len(words) == 0 {
		return text
	}
	last := &words[len(words)-1]
	if _, err := strconv.ParseFloat(*last, 64); err == nil {
		if len(words) == 2 && unit == "hour" && isDigit(words[0][len(words[0])-1]) {
			words[0] += " day"
		}
		*last += " " + unit
	} else if mask == minuteField|secondField && strings.Count(*last, ":") == 1 && !strings.Contains(*last, ".") {
		// A fraction is what makes two numbers minutes and seconds.
		*last += ".0"
	}
	return strings.Join(words, " ")
}

func truncate(n, multiple int64) int64 {
	if multiple == 0 {
		return 0
	}
	return n - n%multiple
}
