package server

import "ankerdb/engine"

// query handles a Query message, which may hold several statements.
func (c *connection) query(body []byte) error {
	d := decoder{rest: body}
	sql := string(d.text())
	if err := d.finish(); err != nil {
		return err
	}
	c.setStatement("", nil)
	c.portals.drop(nil)
	calls, err := c.session.Split(sql)
	if err != nil {
		return err
	}
	if len(calls) == 0 {
		c.out = append(c.out, emptyQuery...)
		return c.session.Sync()
	}
	if len(calls) > 1 {
		c.session.SetBatch(true)
		defer c.session.SetBatch(false)
	}
	for i, call := range calls {
		if err := c.runCall(call, i == len(calls)-1); err != nil {
			return err
		}
	}
	return nil
}

func (c *connection) runCall(call engine.Call, last bool) error {
	if err := c.session.Resolve(call.Statement); err != nil {
		return err
	}
	c.result = result{statement: call.Statement, undescribed: call.Statement.ReturnsRows}
	tag, err := c.executeTimed(call.Statement, call.Params)
	if err != nil {
		return err
	}
	c.describeResult()
	// A failure to commit takes the place of the last CommandComplete.
	if last {
		if err := c.session.Sync(); err != nil {
			return err
		}
	}
	c.out = appendCommandComplete(c.out, tag)
	return c.flushIfFull()
}
