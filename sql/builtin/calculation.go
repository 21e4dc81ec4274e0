package builtin

import "ankerdb/types"

// calculation chains numeric operations and keeps the first error. A failed step gives zero.
type calculation struct{ err error }

func (c *calculation) keep(v value, err error) value {
	if err == nil {
		return v
	}
	if c.err == nil {
		c.err = err
	}
	return value{}
}

func (c *calculation) add(a, b value) value      { return c.keep(types.NumericAdd(a, b)) }
func (c *calculation) subtract(a, b value) value { return c.keep(types.NumericSubtract(a, b)) }
func (c *calculation) multiply(a, b value) value { return c.keep(types.NumericMultiply(a, b)) }
