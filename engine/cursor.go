package engine

import (
	"cmp"
	"slices"
	"strings"

	"ankerdb/mvcc"
	"ankerdb/oltp"
	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/vmem"
)

// cursor holds all rows of its query.
type cursor struct {
	*ast.Declare
	text    *string
	number  uint64
	created int64
	// committed marks one WITH HOLD that has outlived its transaction.
	committed bool

	// compiled and params are the query, and err is how it has failed.
	compiled *oltp.Statement
	params   []types.Value
	err      error

	fields []plan.Field
	values []types.Value
	// position is that of the current row, from 1. It is 0 before the first and rows+1 after the last.
	rows, position int64
}

func (s *Session) declare(statement *ast.Declare, st *Statement, params []types.Value) error {
	if err := s.requireBlock("DECLARE CURSOR"); err != nil && !statement.Hold {
		return err
	}
	if s.openCursors[statement.Name] != nil {
		return sqlstate.Errorf(sqlstate.DuplicateCursor, `cursor "%s" already exists`, statement.Name)
	}
	if len(st.compiled.Query.Before) > 0 {
		return sqlstate.Errorf(sqlstate.FeatureNotSupported, "DECLARE CURSOR must not contain data-modifying statements in WITH")
	}
	c := &cursor{Declare: statement, text: st.text, number: s.declaredCursors + 1, created: s.env.StatementStart, fields: st.compiled.Query.Fields}
	c.compiled, c.params = st.compiled, slices.Clone(params)
	for i := range params {
		c.params[i].Bytes = strings.Clone(params[i].Bytes)
	}
	// postgres_fdw waits for each server's DECLARE, and only sends its FETCH to all at once. So the query is put off
	// wherever nobody can tell: it has no effects, and the transaction keeps its timestamp.
	waits := !statement.Hold && s.txn.Isolation != mvcc.ReadCommitted && !st.compiled.Sequential
	if err := s.authorizePlan(st.compiled.Query); err != nil {
		return err
	} else if waits {
		s.unrunCursor = c
	} else if err := s.fill(c); err != nil {
		return err
	}
	if s.openCursors == nil {
		s.openCursors = map[string]*cursor{}
	}
	s.openCursors[statement.Name], s.declaredCursors = c, c.number
	return nil
}

// runCursorBefore runs the query of the cursor that was just declared, since a statement may read it or change what it sees.
func (s *Session) runCursorBefore(next ast.Statement) {
	c := s.unrunCursor
	switch tree := next.(type) {
	case *ast.Commit, *ast.Rollback:
		return
	case *ast.CloseCursor:
		if tree.Name == c.Name {
			s.unrunCursor = nil
			return
		}
	}
	if s.unrunCursor = nil; s.openCursors[c.Name] == c && s.block != failedBlock {
		s.txn.StartStatement()
		defer s.endStatement()
		s.executing = s.catalog()
		c.err = s.fill(c)
	}
}

func (s *Session) fill(c *cursor) (err error) {
	defer func() { c.compiled, c.params = nil, nil }()
	c.rows, err = s.run(c.compiled, c.params, func(row []types.Value) (err error) {
		if c.values, err = vmem.Grow(c.values, len(row)); err != nil {
			return err
		}
		if err := vmem.Admit(types.BytesIn(row)); err != nil {
			return err
		}
		for _, v := range row {
			v.Bytes = strings.Clone(v.Bytes)
			c.values = append(c.values, v)
		}
		return nil
	})
	if err != nil {
		c.values = nil
	}
	return err
}

func (s *Session) cursorNamed(name string) (*cursor, error) {
	if c := s.openCursors[name]; c != nil {
		return c, nil
	}
	return nil, sqlstate.Errorf(sqlstate.InvalidCursorName, `cursor "%s" does not exist`, name)
}

// CursorFields returns those of a cursor's rows, and whether there is such a cursor.
func (s *Session) CursorFields(name string) ([]plan.Field, bool) {
	if c := s.openCursors[name]; c != nil {
		return c.fields, true
	}
	return nil, false
}

func (s *Session) fetch(statement *ast.Fetch) (tag Tag, err error) {
	c, err := s.cursorNamed(statement.Cursor)
	if err != nil {
		return tag, err
	} else if c.err != nil {
		return tag, c.err
	}
	if tag = (Tag{Command: "FETCH", HasRows: true}); statement.Move {
		tag.Command = "MOVE"
	}
	count := min(max(statement.Count, -c.rows-2), c.rows+2)
	goal := c.position + count
	if statement.Absolute && count < 0 {
		goal = c.rows + 1 + count
	} else if statement.Absolute {
		goal = count
	}
	if c.NoScroll && (count < 0 || goal <= c.position && c.position > 0) {
		return tag, sqlstate.Errorf(sqlstate.ObjectNotInPrerequisiteState, "cursor can only scan forward").
			WithHint("Declare it with SCROLL option to enable backward scan.")
	}
	goal = min(max(goal, 0), c.rows+1)
	step := int64(cmp.Compare(goal, c.position))
	if statement.Absolute || statement.Relative || count == 0 {
		c.position, step = goal-1, 1
	}
	for width := int64(len(c.fields)); c.position != goal && err == nil; {
		if c.position += step; c.position < 1 || c.position > c.rows {
			continue
		}
		if tag.Rows++; !statement.Move {
			err = cmp.Or(s.sendRow(c.values[(c.position-1)*width:c.position*width]), s.cancelled())
		}
	}
	return tag, err
}

func (s *Session) closeCursor(name string) (command string, err error) {
	if name == "" {
		s.openCursors = nil
		return "CLOSE CURSOR ALL", nil
	}
	_, err = s.cursorNamed(name)
	delete(s.openCursors, name)
	return "CLOSE CURSOR", err
}

func (s *Session) endCursors(committed bool) {
	s.unrunCursor = nil
	for name, c := range s.openCursors {
		if c.committed = c.committed || committed && c.Hold; !c.committed {
			delete(s.openCursors, name)
		}
	}
}
