package builtin

import (
	"slices"

	"ankerdb/types"
	"ankerdb/vmem"
)

func init() {
	for _, id := range jsonTypes {
		registerJSONAggregate(id.Name()+"_agg", id, types.AnyElement)
		registerJSONAggregate(id.Name()+"_object_agg", id, types.Any, types.Any)
	}
}

func registerJSONAggregate(name string, result types.ID, declared ...types.ID) {
	genericAggregates[name] = func(args []types.Type) (*Aggregate, error) {
		if len(args) != len(declared) {
			return nil, nil
		}
		args, _, err := concreteSignature(typesOf(declared), types.Of(result), args)
		if err == nil && len(args) == 2 {
			err = checkJSONKeyType(args[0])
		}
		if err != nil {
			return nil, err
		}
		a := &Aggregate{Name: name, Args: args, Result: types.Of(result), Convert: make([]*Function, len(args))}
		empty := jsonCollector{result: result, args: slices.Clone(args), breaksLines: args[0].IsArray() || args[0].ID == types.Record}
		for i, t := range args {
			if mayHoldInstant(t) {
				a.Convert[i] = jsonZoneConversion(t, i < len(args)-1)
				empty.args[i] = a.Convert[i].Result
			}
		}
		a.New = func() Accumulator { return new(empty) }
		return a, nil
	}
}

// mayHoldInstant is narrower than printsByEnvironment, so that DISTINCT sees unconverted values wherever it can.
func mayHoldInstant(t types.Type) bool {
	if t.Fields != nil {
		return slices.ContainsFunc(t.Fields.Types, mayHoldInstant)
	}
	return printsByEnvironment(t)
}

func jsonZoneConversion(t types.Type, isKey bool) *Function {
	f := &Function{Name: "to_json", Args: []types.Type{t}, Result: types.Of(types.JSON), Volatility: Stable}
	f.Eval = func(env *Env, args []value) (value, error) {
		if isKey {
			return types.NewString(jsonSpelling(env, t, args[0])), nil
		}
		return types.NewJSON(types.JSON, jsonText(appendAsJSON(nil, env, t, args[0], ",")))
	}
	if isKey {
		f.Result = types.Of(text)
	}
	return f
}

// jsonCollector makes an array of one argument, or an object of two.
type jsonCollector struct {
	result      types.ID
	args        []types.Type
	breaksLines bool // before each element but the first, unless it is NULL
	startsNull  bool
	list        jsonList
}

func (c *jsonCollector) makeRoom(bytes int) (err error) {
	c.list.text, err = vmem.Grow(c.list.text, bytes+elementCost)
	return err
}

func (c *jsonCollector) Add(args []value) error {
	if err := c.makeRoom(types.BytesIn(args)); err != nil {
		return err
	}
	if len(args) == 1 {
		c.beginElement(args[0].Null)
		return c.list.addValue(nil, c.args[0], args[0])
	}
	if args[0].Null {
		return invalidParameter("field name must not be null")
	}
	return c.list.addMember(nil, jsonSpelling(nil, c.args[0], args[0]), c.args[1], args[1])
}

func (c *jsonCollector) beginElement(null bool) {
	if c.list.separate(); len(c.list.text) == 0 {
		c.startsNull = null
	} else if c.breaksLines && !null {
		c.list.text = append(c.list.text, "\n "...)
	}
}

func (c *jsonCollector) Merge(other Accumulator) error {
	if o := other.(*jsonCollector); len(o.list.text) > 0 {
		if err := c.makeRoom(len(o.list.text)); err != nil {
			return err
		}
		c.beginElement(o.startsNull)
		c.list.text = append(c.list.text, o.list.text...)
	}
	return c.list.checkSize()
}

func (c *jsonCollector) Result() (value, error) {
	copies := 2
	if c.result == types.JSONB {
		copies = parsedCost
	}
	if err := vmem.Admit(copies * len(c.list.text)); err != nil {
		return types.Null, err
	}
	switch {
	case len(c.list.text) == 0:
		return types.Null, nil
	case len(c.args) == 1:
		return c.list.enclosed(c.result, "[", "]")
	}
	return c.list.enclosed(c.result, "{ ", " }")
}
