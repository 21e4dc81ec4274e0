package mysql

import (
	"fmt"
	"math/big"
	"strings"

	my "github.com/pingcap/tidb/pkg/parser/ast"
	"github.com/pingcap/tidb/pkg/parser/charset"
	mytypes "github.com/pingcap/tidb/pkg/parser/mysql"
	fieldtypes "github.com/pingcap/tidb/pkg/parser/types"

	"ankerdb/sql/ast"
	"ankerdb/sql/parse"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// named reads the name of a type in PostgreSQL's spelling.
func named(format string, args ...any) types.Type {
	e, err := parse.Expression("NULL::" + fmt.Sprintf(format, args...))
	if err != nil {
		located := *sqlstate.From(err)
		located.Position = 0
		panic(rejection{&located})
	}
	return e.(*ast.Cast).Type.Builtin
}

// fractional returns a type of time with some digits of a second.
func fractional(name string, digits int) types.Type { return named("%s(%d)", name, max(0, digits)) }

var integerBits = map[byte]int{mytypes.TypeTiny: 8, mytypes.TypeShort: 16, mytypes.TypeInt24: 24, mytypes.TypeLong: 32, mytypes.TypeLonglong: 64}

// holding returns the narrowest type for signed integers of some bits.
func holding(bits int) types.Type {
	switch {
	case bits <= 16:
		return types.Of(types.Int2)
	case bits <= 32:
		return types.Of(types.Int4)
	case bits <= 64:
		return types.Of(types.Int8)
	}
	return named("numeric(20,0)")
}

func isUnsigned(t *fieldtypes.FieldType) bool { return mytypes.HasUnsignedFlag(t.GetFlag()) }

func typeOf(t *fieldtypes.FieldType) types.Type {
	switch code := t.GetType(); code {
	case mytypes.TypeTiny, mytypes.TypeShort, mytypes.TypeInt24, mytypes.TypeLong, mytypes.TypeLonglong:
		if isUnsigned(t) {
			return holding(integerBits[code] + 1)
		}
		return holding(integerBits[code])
	case mytypes.TypeBit:
		return holding(t.GetFlen() + 1)
	case mytypes.TypeYear:
		return types.Of(types.Int2)
	case mytypes.TypeNewDecimal:
		if t.GetFlen() <= 0 {
			return named("numeric(10,0)")
		}
		return named("numeric(%d,%d)", t.GetFlen(), max(0, t.GetDecimal()))
	case mytypes.TypeFloat:
		return types.Of(types.Float4)
	case mytypes.TypeDouble:
		return types.Of(types.Float8)
	case mytypes.TypeDate:
		return types.Of(types.Date)
	case mytypes.TypeDatetime:
		return fractional("timestamp", t.GetDecimal())
	case mytypes.TypeTimestamp:
		return fractional("timestamptz", t.GetDecimal())
	case mytypes.TypeDuration:
		return fractional("interval", t.GetDecimal())
	case mytypes.TypeJSON:
		return types.Of(types.JSONB)
	case mytypes.TypeEnum, mytypes.TypeSet:
		return types.Of(types.Text)
	case mytypes.TypeString, mytypes.TypeVarchar, mytypes.TypeVarString, mytypes.TypeTinyBlob, mytypes.TypeBlob, mytypes.TypeMediumBlob, mytypes.TypeLongBlob:
		return stringType(t)
	}
	panic(unsupported("type %s", t.CompactStr()))
}

// stringType gives CHAR no padding, since MySQL never returns any.
func stringType(t *fieldtypes.FieldType) types.Type {
	switch {
	case t.GetCharset() == charset.CharsetBin:
		return types.Of(types.Bytea)
	case fieldtypes.IsTypeBlob(t.GetType()), t.GetType() == mytypes.TypeVarString && t.GetFlen() < 0:
		return types.Of(types.Text)
	}
	return named("varchar(%d)", max(1, t.GetFlen()))
}

// typeCheck returns the condition that keeps a column to the values of a MySQL type, as SQL text, or nothing.
func typeCheck(column string, t *fieldtypes.FieldType) string {
	column = quoted(column)
	bits := integerBits[t.GetType()]
	power := func(exponent int) *big.Int { return new(big.Int).Lsh(big.NewInt(1), uint(exponent)) }
	switch code := t.GetType(); {
	case code == mytypes.TypeEnum:
		return column + " IN (" + strings.Join(each(t.GetElems(), spellString), ", ") + ")"
	case code == mytypes.TypeSet:
		return "mysql_is_subset(" + column + ", " + spellString(strings.Join(t.GetElems(), ",")) + ")"
	case code == mytypes.TypeBit:
		return fmt.Sprintf("%s >= 0 AND %[1]s < %d", column, power(t.GetFlen()))
	case isUnsigned(t) && (bits == 0 || bits == 64):
		return column + " >= 0"
	case isUnsigned(t):
		return fmt.Sprintf("%s >= 0 AND %[1]s < %d", column, power(bits))
	case bits == 8 || bits == 24:
		return fmt.Sprintf("%s >= -%d AND %[1]s < %[2]d", column, power(bits-1))
	}
	return ""
}

func (l *lowerer) cast(e *my.FuncCastExpr) ast.Expr {
	arg, t := l.expr(e.Expr), e.Tp
	refuse(t.IsArray(), "CAST AS ARRAY")
	refuse(t.GetType() == mytypes.TypeYear, "CAST AS YEAR")
	refuse(t.GetCharset() == charset.CharsetBin && t.GetType() == mytypes.TypeString && t.GetFlen() > 0, "CAST AS BINARY with a length")
	switch {
	case t.GetType() == mytypes.TypeLonglong && isUnsigned(t):
		return call(arg.Position(), "unsigned", arg)
	case e.FunctionType == my.CastBinaryOperator:
		// BINARY asks for a comparison by bytes, which every string gets.
		return call(arg.Position(), "concat", arg)
	}
	return cast(arg, typeOf(t))
}
