package window

import (
	"ankerdb/olap/abort"
	"ankerdb/olap/vector"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

const (
	invalidNtile    sqlstate.Code = "22014"
	invalidNthValue sqlstate.Code = "22016"
)

func word(n int) types.Value { return types.NewWord(int64(n)) }

func share(part, whole int) types.Value {
	return types.NewFloat(float64(part) / float64(max(whole, 1)))
}

var rankings = map[string]function{
	"row_number":   func(p *place) types.Value { return word(p.row - p.start + 1) },
	"rank":         func(p *place) types.Value { return word(p.peers().from - p.start + 1) },
	"dense_rank":   func(p *place) types.Value { return word(p.group + 1) },
	"percent_rank": func(p *place) types.Value { return share(p.peers().from-p.start, p.end-p.start-1) },
	"cume_dist":    func(p *place) types.Value { return share(p.peers().to-p.start, p.end-p.start) },
}

// newFunction makes a call's function for the current stretch.
func (r *reader) newFunction(c int) function {
	call := r.calls[c]
	args := r.operands[c][:len(call.Args)]
	if call.Aggregate != nil {
		return r.newAggregate(c)
	}
	switch call.Name {
	case "ntile":
		return ntile(&args[0])
	case "lag":
		return shifted(args, -1)
	case "lead":
		return shifted(args, 1)
	case "first_value", "nth_value":
		return nthValue(args, r.newFramer(c))
	case "last_value":
		return lastValue(&args[0], r.newFramer(c))
	}
	if rankings[call.Name] == nil {
		abort.On(sqlstate.Unsupported("window function %s", call.Name))
	}
	return rankings[call.Name]
}

// ntile deals rows into buckets, of which the first ones take the remainder.
func ntile(buckets *vector.Data) function {
	return func(p *place) types.Value {
		count := buckets.Value(p.start)
		if count.Null {
			return count
		}
		if count.Word <= 0 {
			abort.On(sqlstate.Errorf(invalidNtile, "argument of ntile must be greater than zero"))
		}
		row, size, larger := p.row-p.start, (p.end-p.start)/int(count.Word), (p.end-p.start)%int(count.Word)
		if row < larger*(size+1) {
			return word(row/(size+1) + 1)
		}
		return word((row-larger)/size + 1)
	}
}

// shifted is lag or lead. Its arguments are a value, and perhaps a distance and a default.
func shifted(args []vector.Data, direction int) function {
	return func(p *place) types.Value {
		distance := 1
		if len(args) > 1 {
			if args[1].IsNull(p.row) {
				return types.Null
			}
			distance = int(args[1].Words[p.row])
		}
		if at := p.row + direction*distance; p.start <= at && at < p.end {
			return args[0].Value(at)
		}
		if len(args) > 2 {
			return args[2].Value(p.row)
		}
		return types.Null
	}
}

// nthValue is also first_value, which has no second argument.
func nthValue(args []vector.Data, frameOf func(*place) frame) function {
	return func(p *place) types.Value {
		skip := 0
		if len(args) > 1 {
			if args[1].IsNull(p.row) {
				return types.Null
			}
			if skip = int(args[1].Words[p.row]) - 1; skip < 0 {
				abort.On(sqlstate.Errorf(invalidNthValue, "argument of nth_value must be greater than zero"))
			}
		}
		for _, s := range frameOf(p) {
			if skip < s.size() {
				return args[0].Value(s.from + skip)
			}
			skip -= s.size()
		}
		return types.Null
	}
}

func lastValue(values *vector.Data, frameOf func(*place) frame) function {
	return func(p *place) types.Value {
		last := types.Null
		for _, s := range frameOf(p) {
			if s.size() > 0 {
				last = values.Value(s.to - 1)
			}
		}
		return last
	}
}
