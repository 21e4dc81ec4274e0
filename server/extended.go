package server

import "ankerdb/sqlstate"

// The objects that Describe and Close can name.
const (
	statementObject = 'S'
	portalObject    = 'P'
)

func decodeObject(body []byte, message string) (object byte, name []byte, err error) {
	d := decoder{rest: body}
	object, name = d.byte(), d.text()
	if err = d.finish(); err == nil && object != statementObject && object != portalObject {
		err = violation("invalid %s message subtype %d", message, object)
	}
	return object, name, err
}

func (c *connection) describe(body []byte) error {
	object, name, err := decodeObject(body, "DESCRIBE")
	if err != nil {
		return err
	}
	var source *prepared
	var resultFormats formats
	if object == portalObject {
		p, err := c.portals.find(name)
		if err != nil {
			return c.describeCursor(string(name), err)
		}
		source, resultFormats = p.source, p.formats
	} else if source, err = c.statementNamed(name); err != nil {
		return err
	}
	if source.ReturnsRows {
		if err := c.resolve(source); err != nil {
			return err
		}
	}
	if object == statementObject {
		c.sendParameterDescription(source.Params)
	}
	if source.ReturnsRows {
		c.out = appendRowDescription(c.out, source.Fields, resultFormats)
	} else {
		c.out = append(c.out, noData...)
	}
	return c.flushIfFull()
}

// describeCursor describes what DECLARE made, which is a portal too. missing is the error if there is none.
func (c *connection) describeCursor(name string, missing error) error {
	fields, exists := c.session.CursorFields(name)
	if !exists {
		return missing
	}
	c.out = appendRowDescription(c.out, fields, nil)
	return c.flushIfFull()
}

func (c *connection) close(body []byte) error {
	object, name, err := decodeObject(body, "CLOSE")
	if err != nil {
		return err
	}
	if object == portalObject {
		c.portals.drop(name)
	} else {
		c.setStatement(string(name), nil)
	}
	c.out = append(c.out, closeComplete...)
	return c.flushIfFull()
}

func (c *connection) execute(body []byte) error {
	d := decoder{rest: body}
	name, limit := d.text(), int64(d.int32())
	if err := d.finish(); err != nil {
		return err
	}
	p, err := c.portals.find(name)
	if err != nil {
		return err
	}
	// A portal that has run needs its statement no more, except to report a failed transaction.
	if !p.started || c.session.Status() == 'E' {
		if err := c.resolve(p.source); err != nil {
			return err
		}
	}
	switch {
	case p.source.empty:
		c.out = append(c.out, emptyQuery...)
	case !p.started:
		err = c.startPortal(p, limit)
	case p.source.ReturnsRows:
		err = c.resumePortal(p, limit)
	default:
		err = sqlstate.Errorf(sqlstate.ObjectNotInPrerequisiteState, `portal "%s" cannot be run`, name)
	}
	if err != nil {
		return err
	}
	c.expirePortals()
	return c.flushIfFull()
}

func (c *connection) startPortal(p *portal, limit int64) (err error) {
	p.started = true
	c.result = result{statement: p.source.Statement, formats: p.formats, limit: limit, portal: p}
	if p.tag, err = c.executeTimed(p.source.Statement, p.params); err == nil {
		c.endExecute(p, c.result.sent, limit)
	}
	return err
}

func (c *connection) resumePortal(p *portal, limit int64) error {
	var sent int64
	for ; len(p.held) > 0 && (limit <= 0 || sent < limit); sent++ {
		size := messageSize(p.held)
		c.out, p.held = append(c.out, p.held[:size]...), p.held[size:]
		if err := c.flushIfFull(); err != nil {
			return err
		}
	}
	if len(p.held) == 0 {
		p.held = nil
	}
	p.tag.Rows = sent
	c.endExecute(p, sent, limit)
	return nil
}

// endExecute suspends a portal that reached its limit, even with no row left, as PostgreSQL does.
func (c *connection) endExecute(p *portal, sent, limit int64) {
	if limit > 0 && sent == limit {
		c.out = append(c.out, portalSuspended...)
	} else {
		c.out = appendCommandComplete(c.out, p.tag)
	}
}

func (c *connection) flushRequest([]byte) error {
	err := c.flush()
	// Preparing and describing statements begins no transaction, so the one that follows can still be replayed.
	if !c.replay.bound {
		c.beginReplayable()
	}
	return err
}

func (c *connection) sync([]byte) error {
	c.skipping = false
	return c.session.Sync()
}
