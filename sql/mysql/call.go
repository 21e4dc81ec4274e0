package mysql

import (
	"cmp"
	"slices"
	"strings"

	my "github.com/pingcap/tidb/pkg/parser/ast"

	"ankerdb/sql/ast"
	"ankerdb/sql/mysql/function"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

var synonyms = map[string]string{
	"adddate": "date_add", "subdate": "date_sub", "dayofmonth": "day", "curdate": "current_date", "curtime": "current_time",
	"current_timestamp": "now", "localtime": "now", "localtimestamp": "now", "sysdate": "now",
	"ceiling": "ceil", "power": "pow", "atan2": "atan", "sha": "sha1", "ifnull": "coalesce",
	"character_length": "char_length", "octet_length": "length", "lcase": "lower", "ucase": "upper",
	"mid": "substring", "substr": "substring", "position": "locate", "schema": "database", my.InsertFunc: "insert",
}

// standardNames has the functions without arguments that are PostgreSQL's, as text or as a number.
var standardNames = map[string]string{
	"database": "current_schema", "user": "session_user", "session_user": "session_user", "system_user": "session_user",
	"current_user": "current_user", "version": "version", "connection_id": "pg_backend_pid", "uuid": "gen_random_uuid",
}

func (l *lowerer) function(e *my.FuncCallExpr, pos ast.Pos) ast.Expr {
	refuse(e.Schema.L != "", "a stored function")
	name := cmp.Or(synonyms[e.FnName.L], e.FnName.L)
	if special := l.withKeywords(name, e.Args, pos); special != nil {
		return special
	}
	args := l.exprs(e.Args)
	takes := func(fewest, most int) {
		if len(args) < fewest || len(args) > most {
			panic(reject(sqlstate.UndefinedFunction, "function %s does not take %d arguments", e.FnName.L, len(args)))
		}
	}
	switch name {
	case "coalesce":
		takes(1, len(args))
		return &ast.Coalesce{Pos: pos, Args: args}
	case "if":
		takes(3, 3)
		return &ast.Case{Pos: pos, Whens: []ast.When{{Pos: pos, Condition: args[0], Result: args[1]}}, Else: args[2]}
	case "nullif":
		takes(2, 2)
		return &ast.NullIf{Pos: pos, Left: args[0], Right: args[1]}
	case bracketedDefault:
		takes(1, 1)
		return args[0]
	case "isnull":
		takes(1, 1)
		return &ast.Test{Pos: pos, Kind: ast.IsNull, Arg: args[0]}
	case "grouping":
		return &ast.Grouping{Pos: pos, Args: args}
	case "any_value":
		takes(1, 1)
		l.aggregates = true
		return &ast.Call{Pos: pos, Name: name, Args: args}
	case "now":
		takes(0, 1)
		return cast(call(pos, name, args...), fractional("timestamp", digitsOf(args)))
	case "current_date":
		takes(0, 0)
		return call(pos, "date", call(pos, "now"))
	case "current_time":
		takes(0, 1)
		return cast(call(pos, "now", args...), fractional("interval", digitsOf(args)))
	case "utc_date":
		takes(0, 0)
		return call(pos, "date", call(pos, "utc_timestamp"))
	case "timestamp":
		refuse(len(args) != 1, "TIMESTAMP() with two arguments")
		return cast(args[0], types.Of(types.Timestamp))
	case my.DateLiteral, my.TimeLiteral, my.TimestampLiteral:
		return stored(args[0], types.Of(map[string]types.ID{my.DateLiteral: types.Date, my.TimeLiteral: types.Interval, my.TimestampLiteral: types.Timestamp}[name]))
	case "from_unixtime":
		if len(args) == 2 {
			return call(pos, "date_format", call(pos, name, args[0]), args[1])
		}
	case "str_to_date":
		takes(2, 2)
		return scannedDate(args, pos)
	case "convert":
		takes(2, 2)
		return inCharset(args[0], args[1])
	case my.CharFunc:
		return call(pos, "char", args[:len(args)-1]...)
	case "regexp_like":
		refuse(len(args) != 2, "REGEXP_LIKE with a match type")
		return &ast.Operator{Pos: pos, Name: "~", Left: asText(args[0]), Right: call(pos, "regexp_pattern", args[1])}
	case "regexp_replace", "regexp_substr", "regexp_instr":
		takes(2, len(args))
		args[1] = call(pos, "regexp_pattern", args[1])
	}
	if standard := standardNames[name]; standard != "" {
		if takes(0, 0); name == "connection_id" {
			return &ast.Call{Pos: pos, Name: standard}
		}
		return asText(&ast.Call{Pos: pos, Name: standard})
	}
	if !function.Exists(function.Prefix + name) {
		panic(unsupported("function %s in the MySQL dialect", e.FnName.L))
	}
	return call(pos, name, args...)
}

// digitsOf returns the precision that the arguments of NOW ask for.
func digitsOf(args []ast.Expr) int {
	if len(args) == 0 {
		return 0
	}
	n, ok := args[0].(*ast.Literal)
	if !ok || n.Kind != ast.IntegerLiteral {
		panic(reject(sqlstate.SyntaxError, "a precision must be a whole number"))
	}
	return int(n.Integer)
}

func inCharset(e, charset ast.Expr) ast.Expr {
	name, _ := charset.(*ast.Literal)
	refuse(name == nil || !isUnicode(name.Text), "CONVERT to a character set other than UTF-8")
	return asText(e)
}

func isUnicode(charset string) bool {
	return slices.Contains([]string{"utf8", "utf8mb3", "utf8mb4"}, strings.ToLower(charset))
}

// scannedDate lowers STR_TO_DATE, whose type follows from a literal format.
func scannedDate(args []ast.Expr, pos ast.Pos) ast.Expr {
	format, isLiteral := args[1].(*ast.Literal)
	has := func(specifiers string) bool {
		return slices.ContainsFunc([]byte(specifiers), func(c byte) bool { return strings.Contains(format.Text, "%"+string(c)) })
	}
	switch {
	case !isLiteral || format.Kind != ast.StringLiteral:
	case !has(function.TimeSpecifiers):
		return call(pos, "date", call(pos, "str_to_date", args...))
	case !has(function.DateSpecifiers):
		onSomeDay := call(pos, "str_to_date", call(pos, "concat", text("2000-01-01 "), args[0]), text("%Y-%m-%d "+format.Text))
		return cast(onSomeDay, types.Of(types.Interval))
	}
	return call(pos, "str_to_date", args...)
}

// withKeywords lowers a call that has a unit or a direction among its arguments, and returns nil for any other.
func (l *lowerer) withKeywords(name string, args []my.ExprNode, pos ast.Pos) ast.Expr {
	if len(args) == 0 {
		return nil
	}
	if side, ok := args[len(args)-1].(*my.TrimDirectionExpr); ok {
		name += map[my.TrimDirectionType]string{my.TrimLeading: "_leading", my.TrimTrailing: "_trailing"}[side.Direction]
		return call(pos, name, l.exprs(args[:2])...)
	}
	i := slices.IndexFunc(args, func(arg my.ExprNode) bool { _, ok := arg.(*my.TimeUnitExpr); return ok })
	if i < 0 {
		return nil
	}
	unit := strings.ToLower(args[i].(*my.TimeUnitExpr).Unit.String())
	operands := l.exprs(slices.Concat(args[:i], args[i+1:]))
	switch name {
	case "extract":
		refuse(!function.Exists(function.Prefix+unit), "EXTRACT of "+strings.ToUpper(unit))
		return call(pos, unit, operands[0])
	case "timestampdiff":
		return call(pos, name, text(unit), operands[0], operands[1])
	case "timestampadd":
		name, operands[0], operands[1] = "date_add", operands[1], operands[0]
	}
	if !slices.Contains([]string{"year", "quarter", "month", "week", "day", "year_month"}, unit) {
		name = strings.Replace(name, "date", "datetime", 1)
	}
	if strings.Contains(unit, "_") {
		operands[1] = asText(operands[1])
	}
	return call(pos, name, operands[0], operands[1], text(unit))
}

func isInteger(e ast.Expr) bool {
	n, ok := e.(*ast.Literal)
	return ok && n.Kind == ast.IntegerLiteral
}

func (l *lowerer) aggregate(e *my.AggregateFuncExpr, pos ast.Pos) ast.Expr {
	outer := l.aliasesFirst
	l.aggregates, l.aliasesFirst = true, false
	defer func() { l.aliasesFirst = outer }()
	c := &ast.Call{Pos: pos, Name: strings.ToLower(e.F), Distinct: e.Distinct}
	if e.Order != nil {
		c.OrderBy = each(e.Order.Items, func(item *my.ByItem) ast.SortKey {
			if place, ok := item.Expr.(*my.PositionExpr); ok && place.N >= 1 && place.N < len(e.Args) {
				return sortKey(l.copyOf(e.Args[place.N-1], len(l.text)), item.Desc)
			}
			return sortKey(l.expr(item.Expr), item.Desc)
		})
	}
	return l.aggregated(c, e.Args)
}

// aggregated gives a call of an aggregate its arguments, and PostgreSQL's name.
func (l *lowerer) aggregated(c *ast.Call, args []my.ExprNode) ast.Expr {
	switch c.Args = l.exprs(args); c.Name {
	case "count":
		if len(args) > 1 {
			// Rows with a NULL do not count, and others differ as their JSON does.
			fields := call(c.Pos, "json_array", c.Args...)
			c.Filter = &ast.Test{Kind: ast.IsNull, Negated: true, Arg: &ast.Row{Args: each(args, func(arg my.ExprNode) ast.Expr { return l.copyOf(arg, len(l.text)) })}}
			c.Args = []ast.Expr{fields}
		} else if isInteger(c.Args[0]) && !c.Distinct {
			c.Args, c.Star = nil, true
		}
	case "sum", "avg", "stddev_pop", "stddev_samp", "var_pop", "var_samp":
	case "min", "max":
		c.Args[0] = call(c.Pos, "value", c.Args[0])
	case "group_concat":
		last := len(args) - 1
		c.Name, c.Args = "string_agg", []ast.Expr{call(c.Pos, "concat", c.Args[:last]...), c.Args[last]}
	case "json_arrayagg":
		c.Name, c.Args[0] = "jsonb_agg", call(c.Pos, "value", c.Args[0])
	case "json_objectagg":
		c.Name, c.Args[0], c.Args[1] = "jsonb_object_agg", asText(c.Args[0]), call(c.Pos, "value", c.Args[1])
	case "bit_and", "bit_or", "bit_xor":
		c.Args[0] = cast(c.Args[0], types.Of(types.Int8))
		return call(c.Pos, "unsigned", &ast.Coalesce{Args: []ast.Expr{c, integer(map[string]int64{"bit_and": -1}[c.Name])}})
	default:
		panic(unsupported("aggregate function %s", c.Name))
	}
	return c
}

var windowFunctions = []string{"row_number", "rank", "dense_rank", "percent_rank", "cume_dist", "ntile", "lag", "lead", "first_value", "last_value", "nth_value"}

func (l *lowerer) windowCall(e *my.WindowFuncExpr, pos ast.Pos) ast.Expr {
	refuse(e.IgnoreNull || e.FromLast, "IGNORE NULLS or FROM LAST")
	l.windows = true
	c := &ast.Call{Pos: pos, Name: strings.ToLower(e.Name), Distinct: e.Distinct, Over: l.window(e.Spec)}
	if e.Spec.OnlyAlias {
		c.Over.Name, c.Over.Base, c.Over.Bare = "", c.Over.Name, true
	}
	if !slices.Contains(windowFunctions, c.Name) {
		return l.aggregated(c, e.Args)
	}
	c.Args = l.exprs(e.Args)
	return c
}

func (l *lowerer) window(spec my.WindowSpec) *ast.Window {
	w := &ast.Window{Name: identifier(spec.Name), Base: identifier(spec.Ref)}
	key := func(item *my.ByItem) ast.Expr { return call(l.pos(item.Expr), "expression", l.expr(item.Expr)) }
	if spec.PartitionBy != nil {
		w.Partition = each(spec.PartitionBy.Items, key)
	}
	if spec.OrderBy != nil {
		w.OrderBy = each(spec.OrderBy.Items, func(item *my.ByItem) ast.SortKey { return sortKey(key(item), item.Desc) })
	}
	if f := spec.Frame; f != nil {
		units := map[my.FrameType]string{my.Rows: "rows", my.Ranges: "range", my.Groups: "groups"}
		w.Frame = &ast.Frame{Unit: units[f.Type], Start: l.frameBound(f.Extent.Start), End: l.frameBound(f.Extent.End)}
	}
	return w
}

func (l *lowerer) frameBound(b my.FrameBound) ast.FrameBound {
	refuse(b.Unit != my.TimeUnitInvalid, "INTERVAL in a window's frame")
	return ast.FrameBound{Preceding: b.Type == my.Preceding, Following: b.Type == my.Following, Offset: l.expr(b.Expr)}
}
