package builtin

import (
	"math"
	"math/rand/v2"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// The errors of TABLESAMPLE.
const (
	InvalidSampleArgument sqlstate.Code = "2202H"
	invalidSampleSeed     sqlstate.Code = "2202G"
)

// InRandomSample is true of the given percentage of rows.
var InRandomSample = &Function{
	Name: "in_sample", Args: []types.Type{types.Of(types.Float4)}, Result: types.Of(boolean), AcceptsNull: true, Volatility: Volatile,
	Eval: func(_ *Env, args []value) (value, error) { return inSample(args[0], rand.Uint64()) },
}

// InRepeatableSample takes a percentage, a seed and the ID of a row.
var InRepeatableSample = &Function{
	Name: "in_sample", Args: []types.Type{types.Of(types.Float4), types.Of(types.Float8), types.Of(int8)}, Result: types.Of(boolean), AcceptsNull: true,
	Eval: func(_ *Env, args []value) (value, error) {
		if args[1].Null {
			return types.Null, sqlstate.Errorf(invalidSampleSeed, "TABLESAMPLE REPEATABLE parameter cannot be null")
		}
		return inSample(args[0], splitMix(splitMix(math.Float64bits(args[1].Float()))+uint64(args[2].Word)))
	},
}

func inSample(percent value, draw uint64) (value, error) {
	switch {
	case percent.Null:
		return types.Null, sqlstate.Errorf(InvalidSampleArgument, "TABLESAMPLE parameter cannot be null")
	case !(percent.Float() >= 0 && percent.Float() <= 100):
		return types.Null, sqlstate.Errorf(InvalidSampleArgument, "sample percentage must be between 0 and 100")
	}
	return types.NewBool(float64(draw>>12)*0x1p-52 < percent.Float()/100), nil
}
