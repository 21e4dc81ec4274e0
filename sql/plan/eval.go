package plan

import (
	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Evaluator computes expressions for one row at a time. It defines what they mean:
// the vectorized executor must agree with it. It is not safe for concurrent use.
type Evaluator struct {
	Env    *builtin.Env
	Params []types.Value
	// Row is indexed by ColumnID.
	Row []types.Value

	stack []types.Value
}

// Passes reports whether every predicate is true.
func (ev *Evaluator) Passes(predicates []*Expr) (bool, error) {
	for _, p := range predicates {
		if v, err := ev.Eval(p); err != nil || !v.IsTrue() {
			return false, err
		}
	}
	return true, nil
}

// Eval computes an expression that holds no subquery.
func (ev *Evaluator) Eval(e *Expr) (types.Value, error) {
	switch e.Kind {
	case Const:
		return e.Value, nil
	case Param:
		return ev.Params[e.Index], nil
	case ColumnRef:
		return ev.Row[e.Column], nil
	case Call:
		return ev.call(e)
	case Compare:
		return ev.compare(e)
	case And:
		return ev.connect(e.Args, false)
	case Or:
		return ev.connect(e.Args, true)
	case Not:
		v, err := ev.Eval(e.Args[0])
		if err != nil || v.Null {
			return v, err
		}
		return types.NewBool(v.Word == 0), nil
	case IsNull:
		v, err := ev.Eval(e.Args[0])
		return types.NewBool(v.Null), err
	case Case:
		return ev.choose(e.Args)
	case Coalesce:
		for _, arg := range e.Args {
			if v, err := ev.Eval(arg); err != nil || !v.Null {
				return v, err
			}
		}
		return types.Null, nil
	case In:
		return ev.member(e.Args[0], e.Args[1:])
	}
	return types.Null, sqlstate.Errorf(sqlstate.InternalError, "a subquery reached the evaluator")
}

func (ev *Evaluator) call(e *Expr) (types.Value, error) {
	base, sawNull := len(ev.stack), false
	defer func() { ev.stack = ev.stack[:base] }()
	for _, arg := range e.Args {
		v, err := ev.Eval(arg)
		if err != nil {
			return v, err
		}
		ev.stack, sawNull = append(ev.stack, v), sawNull || v.Null
	}
	if sawNull && !e.Func.AcceptsNull {
		return types.Null, nil
	}
	return e.Func.Call(ev.Env, ev.stack[base:])
}

func (ev *Evaluator) compare(e *Expr) (types.Value, error) {
	left, err := ev.Eval(e.Args[0])
	if err != nil {
		return left, err
	}
	right, err := ev.Eval(e.Args[1])
	switch {
	case err != nil:
		return right, err
	case !left.Null && !right.Null:
		return types.NewBool(e.Op.Holds(types.Compare(e.Args[0].Type.ID, left, right))), nil
	case e.Op == NotDistinct:
		return types.NewBool(left.Null == right.Null), nil
	}
	return types.Null, nil
}

// connect evaluates AND, which false decides, or OR, which true decides.
func (ev *Evaluator) connect(args []*Expr, decisive bool) (types.Value, error) {
	result := types.NewBool(!decisive)
	for _, arg := range args {
		v, err := ev.Eval(arg)
		switch {
		case err != nil:
			return v, err
		case v.Null:
			result = v
		case v.IsTrue() == decisive:
			return v, nil
		}
	}
	return result, nil
}

func (ev *Evaluator) choose(args []*Expr) (types.Value, error) {
	for ; len(args) > 1; args = args[2:] {
		condition, err := ev.Eval(args[0])
		if err != nil {
			return condition, err
		}
		if condition.IsTrue() {
			return ev.Eval(args[1])
		}
	}
	return ev.Eval(args[0])
}

func (ev *Evaluator) member(subject *Expr, list []*Expr) (types.Value, error) {
	wanted, err := ev.Eval(subject)
	if err != nil || wanted.Null {
		return wanted, err
	}
	result := types.NewBool(false)
	for _, item := range list {
		v, err := ev.Eval(item)
		switch {
		case err != nil:
			return v, err
		case v.Null:
			result = v
		case types.Compare(subject.Type.ID, wanted, v) == 0:
			return types.NewBool(true), nil
		}
	}
	return result, nil
}
