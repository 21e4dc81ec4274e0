package builtin

import (
	"errors"
	"io"
	"slices"
	"unicode/utf8"

	"ankerdb/types"
	"ankerdb/vmem"
)

const (
	// costlyBytes is the size of arguments or result from which one call is worth a poll.
	costlyBytes = 1 << 10
	// pollSteps is about how many characters a search compares between two polls.
	pollSteps = 1 << 18
	// largestFolded bounds what a plan keeps of a value that its text does not spell out.
	largestFolded = 1 << 20
	// elementCost is an array's element as a value, in one list that is read and one that is made.
	elementCost = 2 * 32
	// parsedCost is what a byte of JSON or of an array's text can take once it is parsed.
	parsedCost = 12
)

var errLeftForRunTime = errors.New("the call costs too much to be made while planning")

// Interrupted returns why the statement must stop, or nil. env may be nil.
func (env *Env) Interrupted() error {
	if env != nil {
		if session, ok := env.Session.(interface{ Interrupted() error }); ok {
			return session.Interrupted()
		}
	}
	return nil
}

// carryOn is polled by a call that has run for long. While planning it gives up, since no row may ever need its result.
func (env *Env) carryOn() error {
	if env != nil && env.Planning {
		return errLeftForRunTime
	}
	return env.Interrupted()
}

// Call is Eval within the memory limit. A costly call also finds out whether the statement must stop.
func (f *Function) Call(env *Env, args []value) (value, error) {
	bytes := types.BytesIn(args)
	if bytes >= costlyBytes {
		if err := f.admit(args); err != nil {
			return types.Null, err
		}
	}
	result, err := f.Eval(env, args)
	if err != nil || bytes+len(result.Bytes) < costlyBytes {
		return result, err
	}
	if env != nil && env.Planning && len(result.Bytes) > max(largestFolded, parsedCost*bytes) {
		return types.Null, errLeftForRunTime
	}
	return result, env.Interrupted()
}

// CallRows is Rows within the memory limit.
func (f *Function) CallRows(env *Env, args []value, emit rowSink) error {
	if types.BytesIn(args) >= costlyBytes {
		if err := f.admit(args); err != nil {
			return err
		}
	}
	return f.Rows(env, args, emit)
}

// frugal lists the functions that allocate next to nothing for large arguments, or that ask for their memory themselves.
var frugal = []string{
	"substring", "substr", "left", "right", "btrim", "ltrim", "rtrim", "split_part", "repeat", "replace",
	"array_length", "array_lower", "array_upper", "array_ndims", "cardinality",
}

// admit asks for the memory that a call is likely to take, going by its arguments.
func (f *Function) admit(args []value) error {
	if slices.Contains(frugal, f.Name) || f.Op == EqualsAny {
		return nil
	}
	isParsed := func(t types.Type) bool { return t.ID == types.JSON || t.ID == types.JSONB }
	cost := 0
	for i, v := range args[:min(len(args), len(f.Args))] {
		switch t := f.Args[i]; {
		case t.ID == types.Array:
			elements, _ := types.CountElements(types.ArrayDimensions(v)) // the array exists
			cost += elements*elementCost + 2*len(v.Bytes)
		case isParsed(t) || isParsed(f.Result) || f.Op == Cast && f.Result.ID == types.Array:
			cost += parsedCost * len(v.Bytes)
		case f.Name == "||" || f.Name == "md5":
			cost += len(v.Bytes)
		case f.Name == "reverse" || f.Name == "translate":
			cost += (utf8.UTFMax + 2) * len(v.Bytes) // they work on runes
		case !f.Result.IsWord():
			cost += 2 * len(v.Bytes)
		}
	}
	return vmem.Admit(cost)
}

// polledText feeds a string to Go's regular expressions, and ends it early when the statement must stop.
type polledText struct {
	env  *Env
	rest string
	// Each character costs up to weight steps.
	weight, steps int
	err           error
}

func (t *polledText) ReadRune() (r rune, size int, _ error) {
	if t.steps += t.weight; t.steps > pollSteps && t.err == nil {
		t.steps, t.err = 0, t.env.carryOn()
	}
	if t.rest == "" || t.err != nil {
		return 0, 0, io.EOF
	}
	r, size = utf8.DecodeRuneInString(t.rest)
	t.rest = t.rest[size:]
	return r, size, nil
}
