package builtin

import "ankerdb/types"

func init() {
	Register(define("overlaps", boolean, overlapping(types.TimeTZ, [2]evalFunc{}), types.TimeTZ, types.TimeTZ, types.TimeTZ, types.TimeTZ).acceptingNull())
	for id, add := range map[types.ID]evalFunc{
		timestamp: shiftBy(timestamp, 1), timestamptz: shiftBy(timestamptz, 1), types.Time: shiftClock(types.Time, 1),
	} {
		for _, ends := range [][2]types.ID{{id, id}, {id, interval}, {interval, id}, {interval, interval}} {
			var reach [2]evalFunc
			f := define("overlaps", boolean, nil, id, ends[0], id, ends[1]).acceptingNull()
			for i, end := range ends {
				if end == interval {
					reach[i], f.Volatility = add, map[types.ID]Volatility{timestamptz: Stable}[id]
				}
			}
			f.Eval = overlapping(id, reach)
			Register(f)
		}
	}
}

// overlapping tests two periods, each a start and an end in either order. reach finds an end that is given as a length.
// A period includes its start, and also overlaps one that starts with it.
func overlapping(id types.ID, reach [2]evalFunc) evalFunc {
	return func(env *Env, args []value) (_ value, err error) {
		var starts, ends [2]value
		for i := range starts {
			start, end := args[2*i], args[2*i+1]
			switch {
			case reach[i] == nil || end.Null:
			case start.Null:
				end = types.Null
			default:
				if end, err = reach[i](env, []value{start, end}); err != nil {
					return types.Null, err
				}
			}
			if start.Null || !end.Null && types.Compare(id, start, end) > 0 {
				start, end = end, start
			}
			if starts[i], ends[i] = start, end; start.Null {
				return types.Null, nil
			}
		}
		order := types.Compare(id, starts[0], starts[1])
		first := max(order, 0)
		switch {
		case order != 0 && !ends[first].Null && types.Compare(id, starts[1-first], ends[first]) < 0:
			return types.NewBool(true), nil
		case ends[0].Null || ends[1].Null:
			return types.Null, nil
		}
		return types.NewBool(order == 0), nil
	}
}
