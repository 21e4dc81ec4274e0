package server

import (
	"fmt"
	"unsafe"

	"ankerdb/engine"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// portal is a statement with its parameters. It runs to its end at the first
// Execute, and holds the rows beyond that message's limit for later ones.
type portal struct {
	// source is nil if the portal is not open.
	source  *prepared
	params  []types.Value
	formats formats
	started bool
	tag     engine.Tag
	// held is the encoded rows that have not been sent.
	held []byte
}

// portals holds a connection's portals. The unnamed one is reused, so that a Bind allocates nothing.
type portals struct {
	unnamed portal
	named   map[string]*portal
	// transaction is the session's count of transactions when the portals were last expired.
	transaction uint64
}

func (ps *portals) find(name []byte) (*portal, error) {
	p := &ps.unnamed
	if len(name) > 0 {
		p = ps.named[string(name)]
	}
	if p == nil || p.source == nil {
		return nil, sqlstate.Errorf(sqlstate.InvalidCursorName, `portal "%s" does not exist`, name)
	}
	return p, nil
}

// vacant returns a portal that is not open, for Bind to fill.
func (ps *portals) vacant(name []byte) (*portal, error) {
	if len(name) == 0 {
		ps.drop(name)
		return &ps.unnamed, nil
	}
	if p := ps.named[string(name)]; p != nil && p.source != nil {
		return nil, sqlstate.Errorf(sqlstate.DuplicateCursor, `cursor "%s" already exists`, name)
	}
	if ps.named == nil {
		ps.named = map[string]*portal{}
	}
	p := &portal{}
	ps.named[string(name)] = p
	return p, nil
}

func (ps *portals) drop(name []byte) {
	if len(name) > 0 {
		delete(ps.named, string(name))
	} else if p := &ps.unnamed; p.source != nil || len(p.params) > 0 {
		clear(p.params)
		*p = portal{params: p.params[:0], formats: p.formats[:0]}
	}
}

func (ps *portals) dropAll() {
	ps.drop(nil)
	ps.named = nil
}

// expirePortals drops the portals of a transaction that has ended. Those of
// a failed transaction stay until its ROLLBACK, so that using one reports the failure.
func (c *connection) expirePortals() {
	if count := c.session.TransactionCount(); count != c.portals.transaction && c.session.Status() != 'E' {
		c.portals.transaction = count
		c.portals.dropAll()
	}
}

func (c *connection) bind(body []byte) error {
	d := decoder{rest: body}
	portalName, statementName := d.text(), d.text()
	paramFormats, count := d.formats(), d.count()
	values := d
	for range count {
		d.value()
	}
	resultFormats := d.formats()
	if err := d.finish(); err != nil {
		return err
	}
	c.replay.bound = true
	source, err := c.statementNamed(statementName)
	if err != nil {
		return err
	}
	if n := paramFormats.count(); n > 1 && n != count {
		return violation("bind message has %d parameter formats but %d parameters", n, count)
	}
	if err := c.resolve(source); err != nil {
		return err
	}
	if count != len(source.Params) {
		return violation(`bind message supplies %d parameters, but prepared statement "%s" requires %d`, count, statementName, len(source.Params))
	}
	if n := resultFormats.count(); n > 1 && source.ReturnsRows && n != len(source.Fields) {
		return violation("bind message has %d result formats but query has %d columns", n, len(source.Fields))
	}
	for _, f := range [...]formats{paramFormats, resultFormats} {
		if err := f.check(); err != nil {
			return err
		}
	}
	p, err := c.portals.vacant(portalName)
	if err != nil {
		return err
	}
	for i, t := range source.Params {
		v, err := c.decodeParameter(&values, t, paramFormats.isBinary(i))
		if err != nil {
			return inParameter(err, portalName, i)
		}
		p.params = append(p.params, v)
	}
	p.source, p.formats = source, append(p.formats, resultFormats...)
	c.out = append(c.out, bindComplete...)
	return c.flushIfFull()
}

// decodeParameter returns a value that shares no memory with the message.
func (c *connection) decodeParameter(d *decoder, t types.Type, binary bool) (types.Value, error) {
	data, null := d.value()
	if null {
		return types.Null, nil
	}
	if binary {
		return types.ParseBinary(t, data)
	}
	var text string
	if t.IsInteger() {
		text = unsafe.String(unsafe.SliceData(data), len(data)) // an integer keeps none of its text
	} else {
		text = string(data)
	}
	if err := types.CheckUTF8(text); err != nil {
		return types.Null, err
	}
	return c.session.Input(t, text)
}

func inParameter(err error, portalName []byte, index int) error {
	located := *sqlstate.From(err)
	located.Where = fmt.Sprintf("unnamed portal parameter $%d", index+1)
	if len(portalName) > 0 {
		located.Where = fmt.Sprintf(`portal "%s" parameter $%d`, portalName, index+1)
	}
	return &located
}
