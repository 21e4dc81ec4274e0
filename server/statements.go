package server

import (
	"iter"

	"github.com/jackc/pgproto3/v2"

	"ankerdb/engine"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// unknownOID, like 0, asks for a parameter's type to be inferred.
const unknownOID = 705

// prepared is the outcome of a Parse message.
type prepared struct {
	*engine.Statement
	// empty marks a query without a statement, of which the engine knows nothing.
	empty bool
}

func (c *connection) parse(body []byte) error {
	d := decoder{rest: body}
	name, sql := string(d.text()), string(d.text())
	oids := d.bytes(4 * d.count())
	if err := d.finish(); err != nil {
		return err
	}
	if name == "" {
		c.setStatement("", nil)
	}
	params, err := c.parameterTypes(oids)
	if err != nil {
		return err
	}
	statement, err := c.session.Prepare(sql, params)
	if err != nil {
		return err
	}
	if c.statements[name] != nil {
		return sqlstate.Errorf(sqlstate.DuplicatePreparedStatement, `prepared statement "%s" already exists`, name)
	}
	p := &prepared{Statement: statement}
	if statement == nil {
		p.Statement, p.empty = &engine.Statement{Params: params}, true
	}
	c.setStatement(name, p)
	c.out = append(c.out, parseComplete...)
	return c.flushIfFull()
}

func (c *connection) parameterTypes(oids []byte) ([]types.Type, error) {
	params := make([]types.Type, len(oids)/4)
	for i := range params {
		oid := wire.Uint32(oids[4*i:])
		if oid == 0 || oid == unknownOID {
			continue
		}
		var known bool
		if params[i], known = c.session.TypeOf(oid); !known {
			return nil, sqlstate.Unsupported("the type of parameter $%d, with OID %d,", i+1, oid)
		}
	}
	return params, nil
}

func (c *connection) statementNamed(name []byte) (*prepared, error) {
	if p := c.statements[string(name)]; p != nil {
		return p, nil
	}
	if len(name) == 0 {
		return nil, sqlstate.Errorf(sqlstate.InvalidSQLStatementName, "unnamed prepared statement does not exist")
	}
	return nil, sqlstate.Errorf(sqlstate.InvalidSQLStatementName, `prepared statement "%s" does not exist`, name)
}

// resolve brings a statement up to date with the catalog and the state of the transaction.
func (c *connection) resolve(p *prepared) error {
	if p.empty {
		return nil
	}
	return c.session.Resolve(p.Statement)
}

// Statements implements engine.Client.
func (c *connection) Statements() iter.Seq2[string, *engine.Statement] {
	return func(yield func(string, *engine.Statement) bool) {
		for name, p := range c.statements {
			if name != "" && !yield(name, p.Statement) {
				return
			}
		}
	}
}

// Statement implements engine.Client.
func (c *connection) Statement(name string) *engine.Statement {
	if p := c.statements[name]; p != nil {
		return p.Statement
	}
	return nil
}

// SetStatement implements engine.Client.
func (c *connection) SetStatement(name string, st *engine.Statement) {
	if st == nil {
		c.setStatement(name, nil)
	} else {
		c.setStatement(name, &prepared{Statement: st})
	}
}

func (c *connection) sendParameterDescription(params []types.Type) {
	oids := make([]uint32, len(params))
	for i, t := range params {
		oids[i] = t.OID()
	}
	c.send(&pgproto3.ParameterDescription{ParameterOIDs: oids})
}
