package bind

import (
	"strconv"
	"strings"

	"ankerdb/sql/mysql/function"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// comparable converts the operands of a comparison to types that PostgreSQL compares with MySQL's result.
func (b *binder) comparable(left, right *plan.Expr) (*plan.Expr, *plan.Expr) {
	left = b.comparandFor(left, right.Type)
	right = b.comparandFor(right, left.Type)
	if t, differs := function.ComparisonType(left.Type, right.Type); differs && left.Type != unknownType && right.Type != unknownType {
		return b.convert(left, t, false), b.convert(right, t, false)
	}
	return left, right
}

// comparandFor gives a literal the type that leaves the other operand as it is, so that an index can serve that.
func (b *binder) comparandFor(e *plan.Expr, other types.Type) *plan.Expr {
	switch text := e.Value.Bytes; {
	case isCallOf(e, "mysql_bits") && (function.IsNumber(other) || other.ID == types.Text || other.ID == types.Varchar):
		return b.convert(e, other.Unmodified(), false)
	case e.Type.ID == types.JSONB && other.IsString():
		return b.folded("mysql_json_unquote", e)
	case !isString(e):
		return e
	case other.IsInteger() || other.ID == types.Numeric:
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return plan.NewConst(int8Type, types.NewWord(n))
		}
		return b.convert(e, numericType, false)
	case function.IsDate(other) && strings.HasPrefix(text, "0000-00-00"):
		return b.readLiteral(plan.NewConst(unknownType, types.NewString("-infinity")), types.Of(min(other.ID, types.Timestamp)))
	case other.ID == types.Date && function.IsPlainDate(text):
		return b.convert(e, other, true)
	case function.IsDate(other):
		return b.convert(e, types.Of(types.Timestamp), true)
	}
	if _, differs := function.ComparisonType(textType, other); differs {
		return asString(e)
	}
	return e
}

// compareAlike converts the items of IN, in place, and reports whether the subject can stay as it is for all of them.
func (b *binder) compareAlike(subject *plan.Expr, items []*plan.Expr) bool {
	converted := make([]*plan.Expr, len(items))
	for i, item := range items {
		var left *plan.Expr
		if left, converted[i] = b.comparable(subject, item); left != subject {
			return false
		}
	}
	copy(items, converted)
	return true
}
