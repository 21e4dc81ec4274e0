package server

import (
	"github.com/jackc/pgproto3/v2"

	"ankerdb/engine"
	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/vmem"
)

// maxHeldBytes limits the rows that a suspended portal holds.
const maxHeldBytes = 1 << 30

// fieldBytes is room for a field's length and the text of a word.
const fieldBytes = 48

// result says where the rows of the running statement go.
type result struct {
	statement *engine.Statement
	formats   formats
	// undescribed is set while a simple query's RowDescription is owed. It waits for the first
	// row, so that an error in a constant expression comes alone, as from PostgreSQL's planner.
	undescribed bool
	// Once a positive limit of rows has been sent, the portal holds the rest.
	sent, limit int64
	portal      *portal
}

func (c *connection) describeResult() {
	if r := &c.result; r.undescribed {
		r.undescribed = false
		c.out = appendRowDescription(c.out, r.statement.Fields, nil)
	}
}

// Row sends one row of the running statement.
func (c *connection) Row(values []types.Value) error {
	r, zone := &c.result, c.session.Settings().Zone
	bytes := types.BytesIn(values)
	if r.limit > 0 && r.sent == r.limit {
		var err error
		if r.portal.held, err = vmem.Grow(r.portal.held, bytes+fieldBytes*(len(values)+1)); err != nil {
			r.portal.held = nil
			return err
		}
		r.portal.held = appendDataRow(r.portal.held, values, r.statement.Fields, r.formats, zone)
		if len(r.portal.held) > maxHeldBytes {
			r.portal.held = nil
			return sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "the rows of a suspended portal exceed 1 GB").
				WithHint("Fetch the result without a row limit, or use COPY.")
		}
		return nil
	}
	if err := vmem.Admit(bytes); err != nil {
		return err
	}
	c.describeResult()
	start := len(c.out)
	c.out = appendDataRow(c.out, values, r.statement.Fields, r.formats, zone)
	r.sent++
	return c.endRow(start)
}

// endRow takes back the message that begins at start if it is too long to send.
func (c *connection) endRow(start int) error {
	if len(c.out)-start > maxLargeMessage {
		c.out = c.out[:start]
		return sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "a result row exceeds 1 GB")
	}
	return c.flushIfFull()
}

// Notice sends a notice with the next output.
func (c *connection) Notice(severity string, notice *sqlstate.Error) {
	c.send((*pgproto3.NoticeResponse)(errorResponse(severity, notice)))
}
