package engine

import (
	"cmp"
	"strings"

	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/vmem"
)

// cursor holds all rows of its query, which runs when it is declared.
type cursor struct {
	*ast.Declare
	text    *string
	number  uint64
	created int64
	// committed marks one WITH HOLD that has outlived its transaction.
	committed bool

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
	var err error
	c.rows, err = s.run(st.compiled, params, func(row []types.Value) (err error) {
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
		return err
	}
	if s.openCursors == nil {
		s.openCursors = map[string]*cursor{}
	}
	s.openCursors[statement.Name], s.declaredCursors = c, c.number
	return nil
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
	for name, c := range s.openCursors {
		if c.committed = c.committed || committed && c.Hold; !c.committed {
			delete(s.openCursors, name)
		}
	}
}
