package bind

import (
	"strings"

	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

var (
	frameUnits      = map[string]plan.FrameUnit{"range": plan.RangeFrame, "rows": plan.RowsFrame, "groups": plan.GroupsFrame}
	frameExclusions = map[string]plan.FrameExclusion{"current row": plan.ExcludeCurrentRow, "group": plan.ExcludeGroup, "ties": plan.ExcludeTies}
)

func (b *binder) frame(w ast.Window, order []plan.OrderExpr) plan.Frame {
	if w.Frame == nil {
		return plan.Frame{End: plan.FrameBound{Kind: plan.CurrentRow}}
	}
	f := plan.Frame{Unit: frameUnits[w.Frame.Unit], Exclude: frameExclusions[w.Frame.Exclude]}
	if f.Unit == plan.GroupsFrame && len(order) == 0 {
		panic(b.errorf(w.Pos, sqlstate.WindowingError, "GROUPS mode requires an ORDER BY clause"))
	}
	bound := func(syntax ast.FrameBound) plan.FrameBound {
		switch {
		case syntax.Offset == nil && syntax.Preceding:
			return plan.FrameBound{Kind: plan.UnboundedPreceding}
		case syntax.Offset == nil && syntax.Following:
			return plan.FrameBound{Kind: plan.UnboundedFollowing}
		case syntax.Offset == nil:
			return plan.FrameBound{Kind: plan.CurrentRow}
		}
		result := plan.FrameBound{Kind: plan.Preceding, Offset: b.frameOffset(syntax.Offset, strings.ToUpper(w.Frame.Unit))}
		if syntax.Following {
			result.Kind = plan.Following
		}
		if f.Unit != plan.RangeFrame {
			result.Offset = b.argument(result.Offset, int8Type, strings.ToUpper(w.Frame.Unit), syntax.Offset)
		} else if len(order) == 1 {
			result.Offset = b.distance(order[0].Expr.Type, result.Offset, start(syntax.Offset))
		} else {
			panic(b.errorf(w.Pos, sqlstate.WindowingError, "RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column"))
		}
		return result
	}
	f.Start, f.End = bound(w.Frame.Start), bound(w.Frame.End)
	return f
}

func (b *binder) frameOffset(syntax ast.Expr, unit string) *plan.Expr {
	clause := b.level.clause
	b.level.clause = "window " + unit
	offset := b.withoutVariables(syntax, unit)
	b.level.clause = clause
	return offset
}

// rangeTypes gives, for each type that a RANGE frame can order by, those in which its edges and its offsets are computed.
var rangeTypes = map[types.ID][2]types.ID{
	types.Int2: {types.Int8, types.Int8}, types.Int4: {types.Int8, types.Int8}, types.Int8: {types.Int8, types.Int8},
	types.Numeric: {types.Numeric, types.Numeric}, types.Float4: {types.Float8, types.Float8}, types.Float8: {types.Float8, types.Float8},
	types.Date: {types.Timestamp, types.Interval}, types.Timestamp: {types.Timestamp, types.Interval}, types.TimestampTZ: {types.TimestampTZ, types.Interval},
	types.Interval: {types.Interval, types.Interval}, types.Time: {types.Interval, types.Interval},
}

func (b *binder) distance(key types.Type, offset *plan.Expr, pos ast.Pos) *plan.Expr {
	const message = "RANGE with offset PRECEDING/FOLLOWING is not supported for column type %s"
	ids, ok := rangeTypes[key.ID]
	if !ok {
		panic(b.errorf(pos, sqlstate.FeatureNotSupported, message, key.Unmodified()))
	}
	distance := b.coerce(offset, types.Of(ids[1]), builtin.Implicit)
	if distance == nil {
		panic(b.errorf(pos, sqlstate.FeatureNotSupported, message+" and offset type %s", key.Unmodified(), offset.Type))
	}
	return distance
}

// setEdges completes a RANGE frame with offsets, once its ordering is a column.
func (b *binder) setEdges(f *plan.Frame, order []plan.SortKey) {
	for _, bound := range []*plan.FrameBound{&f.Start, &f.End} {
		if f.Unit != plan.RangeFrame || bound.Offset == nil {
			continue
		}
		key := b.query.Ref(order[0].Column)
		f.Key = b.explicit(key, types.Of(rangeTypes[key.Type.ID][0]), 0)
		operator := "-"
		if bound.Kind == plan.Following != order[0].Descending {
			operator = "+"
		}
		bound.Edge = b.operator(operator, f.Key, bound.Offset, 0)
		f.Key = b.implicit(f.Key, bound.Edge.Type)
	}
}
