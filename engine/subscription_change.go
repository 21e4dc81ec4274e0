package engine

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pglogrepl"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/oltp"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// relation is a published table as the stream last described it, and where its changes go.
type relation struct {
	*pglogrepl.RelationMessage
	// group is the one in which table was found and locked. table is nil if the changes are passed over.
	group    int
	table    *catalog.Relation
	replica  *oltp.Replica
	isWarned bool
	// ordinals has the table's column for each of the message's, or -1.
	ordinals []int
	// unmatched, unless empty, is a column of the replica identity that the table lacks.
	unmatched string

	old, row []types.Value
	given    []int
}

// fullIdentity marks a table whose old rows are sent whole.
const fullIdentity = 'f'

func isIdentity(c *pglogrepl.RelationMessageColumn) bool { return c.Flags&1 != 0 }

func (r *relation) name() ast.Name { return ast.Name{Schema: r.Namespace, Name: r.RelationName} }

// apply handles a message between the start and the end of a transaction.
func (a *applier) apply(message pglogrepl.Message) error {
	switch m := message.(type) {
	case *pglogrepl.RelationMessage:
		a.relations[m.RelationID] = &relation{RelationMessage: m}
	case *pglogrepl.InsertMessage:
		return a.changeTable(m.RelationID, "INSERT into", func(r *relation) error { return r.insert(m) })
	case *pglogrepl.UpdateMessage:
		return a.changeTable(m.RelationID, "UPDATE of", func(r *relation) error { return r.update(m) })
	case *pglogrepl.DeleteMessage:
		return a.changeTable(m.RelationID, "DELETE from", func(r *relation) error { return r.delete(m) })
	case *pglogrepl.TruncateMessage:
		// The message lists the published tables that the command cascaded to.
		for _, oid := range m.RelationIDs {
			err := a.changeTable(oid, "TRUNCATE of", func(r *relation) error {
				r.group = 0
				return a.define(func() error {
					return a.session.empty(r.table.ID, m.Option&pglogrepl.TruncateOptionRestartIdentity != 0)
				})
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (a *applier) changeTable(oid uint32, command string, change func(*relation) error) error {
	r := a.relations[oid]
	if r == nil || a.transaction == nil {
		return sqlstate.Errorf(sqlstate.ProtocolViolation, "the publisher has sent a change without its table or its transaction")
	}
	err := a.session.Interrupted()
	if a.changes++; err != nil || a.skipping {
		return err
	}
	if r.group != a.group {
		if err = a.define(func() error { return a.resolve(r) }); err == nil {
			r.group = a.group
		}
	}
	if err == nil && r.table != nil {
		err = change(r)
	}
	if err != nil {
		return located(a.named(err), fmt.Sprintf(`%s "%s"`, command, r.name()))
	}
	return nil
}

// resolve finds and locks the table for a relation.
func (a *applier) resolve(r *relation) error {
	s := a.session
	if r.table != nil && s.catalog().ByID(r.table.ID) == r.table {
		return s.lockObject(r.table.ID, mvcc.Shared)
	}
	r.table = nil
	list := a.tables()
	i := placeOfSource(list, r.RelationID)
	if i < 0 {
		return a.unsubscribed(r, list)
	} else if list[i].Pending {
		return nil
	}
	table := s.catalog().ByID(list[i].Table)
	err := s.lockObject(table.ID, mvcc.Shared)
	if err == nil {
		err = a.checkColumns(r, table, list[i].Columns)
	}
	if err == nil {
		err = a.mapColumns(r, table, list[i])
	}
	if err == nil {
		r.table = table
	}
	return err
}

// unsubscribed decides about the changes to a table that the subscription does not know.
func (a *applier) unsubscribed(r *relation, list []catalog.SubscribedTable) error {
	named := a.session.catalog().Holder(r.Namespace, r.RelationName)
	if named == nil && a.until == 0 {
		return errNeedsCopy
	} else if named == nil {
		return nil
	}
	switch i := placeOfTable(list, named.ID); {
	case i >= 0 && !list[i].Pending:
		return replacedTable(r.name())
	case i < 0 && !r.isWarned:
		r.isWarned = true
		a.log.Warn().Stringer("table", r.name()).Msg("passing over the changes to a table that is not subscribed; refresh the subscription's publications")
	}
	return nil
}

// checkColumns fails if a column has been dropped, renamed or given another type on the publisher, but not here.
func (a *applier) checkColumns(r *relation, table *catalog.Relation, before []catalog.SourceColumn) error {
	for _, known := range before {
		ordinal := table.ColumnNamed(known.Name)
		i := slices.IndexFunc(r.Columns, func(c *pglogrepl.RelationMessageColumn) bool { return c.Name == known.Name })
		switch {
		case ordinal < 0:
		case i < 0:
			return sqlstate.Errorf(sqlstate.ObjectNotInPrerequisiteState, `column "%s" is no longer published`, known.Name).
				WithHint("Drop or rename it here as on the publisher, then enable the subscription.")
		case r.Columns[i].DataType != known.Type || r.Columns[i].TypeModifier != known.Modifier:
			if err := a.checkType(r.Columns[i], table.Columns[ordinal].Type); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a *applier) checkType(c *pglogrepl.RelationMessageColumn, own types.Type) error {
	source, err := connectTo(a.ctx, a.subscription())
	if err != nil {
		return err
	}
	defer source.Close()
	declared, err := source.Type(c.DataType, c.TypeModifier)
	if err != nil || holdsType(own, declared, a.session.catalog()) {
		return err
	}
	return sqlstate.Errorf(sqlstate.DatatypeMismatch, `column "%s" has been given the type %s on the publisher, but is %s here`, c.Name, declared.Base, own).
		WithHint("Alter it here as on the publisher, then enable the subscription.")
}

func (a *applier) mapColumns(r *relation, table *catalog.Relation, entry catalog.SubscribedTable) (err error) {
	var identity []int
	var columns []catalog.SourceColumn
	r.ordinals, r.unmatched = nil, ""
	for _, c := range r.Columns {
		ordinal := table.ColumnNamed(c.Name)
		if ordinal < 0 && a.until == 0 {
			return errNeedsCopy
		} else if ordinal >= 0 {
			columns = append(columns, catalog.SourceColumn{Name: c.Name, Type: c.DataType, Modifier: c.TypeModifier})
		}
		if ordinal >= 0 && table.Columns[ordinal].Generated != "" {
			ordinal = -1
		}
		if r.ordinals = append(r.ordinals, ordinal); isIdentity(c) && ordinal >= 0 {
			identity = append(identity, ordinal)
		} else if isIdentity(c) && r.ReplicaIdentity != fullIdentity {
			r.unmatched = c.Name
		}
	}
	if !slices.Equal(columns, entry.Columns) {
		entry.Columns = columns
		a.setEntry(entry)
	}
	r.old, r.row = make([]types.Value, len(table.Columns)), make([]types.Value, len(table.Columns))
	r.replica, err = a.session.executor.NewReplica(table, a.session.catalog(), identity)
	return err
}

// decode reads a tuple into a row, and lists in r.given the columns that it has. A large value that has not changed is not sent.
func (r *relation) decode(tuple *pglogrepl.TupleData, row []types.Value) (unchanged string, err error) {
	if len(tuple.Columns) != len(r.ordinals) {
		return "", sqlstate.Errorf(sqlstate.ProtocolViolation, "the publisher has sent a row with other columns than its table's")
	}
	r.given = r.given[:0]
	for i, field := range tuple.Columns {
		ordinal := r.ordinals[i]
		switch {
		case ordinal < 0:
			continue
		case field.DataType == pglogrepl.TupleDataTypeToast:
			unchanged = r.Columns[i].Name
			continue
		case field.DataType == pglogrepl.TupleDataTypeNull:
			row[ordinal] = types.Null
		default:
			text := string(field.Data)
			if err = types.CheckUTF8(text); err == nil {
				row[ordinal], err = types.Parse(r.table.Columns[ordinal].Type, text, time.UTC)
			}
			if err != nil {
				return "", located(err, fmt.Sprintf(`column "%s"`, r.Columns[i].Name))
			}
		}
		r.given = append(r.given, ordinal)
	}
	return unchanged, nil
}

func (r *relation) insert(m *pglogrepl.InsertMessage) error {
	unchanged, err := r.decode(m.Tuple, r.row)
	if err != nil {
		return err
	} else if unchanged != "" {
		// An update has brought the row into the publication's filter.
		return sqlstate.Errorf(sqlstate.ObjectNotInPrerequisiteState, `the publisher has not sent the value of column "%s"`, unchanged).
			WithHint("Give the table REPLICA IDENTITY FULL there. %s", recopyHint)
	}
	return r.replica.Insert(r.row, r.given)
}

// checkIdentity fails unless a tuple tells which row is meant.
func (r *relation) checkIdentity(tuple *pglogrepl.TupleData) error {
	unknown := r.unmatched
	for i, field := range tuple.Columns[:min(len(tuple.Columns), len(r.Columns))] {
		if field.DataType == pglogrepl.TupleDataTypeToast && isIdentity(r.Columns[i]) {
			unknown = r.Columns[i].Name
		}
	}
	if unknown == "" {
		return nil
	}
	return sqlstate.Errorf(sqlstate.ObjectNotInPrerequisiteState, `the publisher finds rows by column "%s", whose value is not known here`, unknown).WithHint(recopyHint)
}

func (r *relation) update(m *pglogrepl.UpdateMessage) (err error) {
	// The old key is only sent if it changes or is large.
	old := r.row
	if err = r.checkIdentity(cmp.Or(m.OldTuple, m.NewTuple)); err == nil && m.OldTuple != nil {
		old = r.old
		_, err = r.decode(m.OldTuple, old)
	}
	if err == nil {
		_, err = r.decode(m.NewTuple, r.row)
	}
	if err != nil {
		return err
	}
	found, err := r.replica.Update(old, r.row, r.given)
	if !found && err == nil {
		return sqlstate.Errorf(sqlstate.ObjectNotInPrerequisiteState, "the row to update does not exist here").WithHint(recopyHint)
	}
	return err
}

func (r *relation) delete(m *pglogrepl.DeleteMessage) (err error) {
	if err = r.checkIdentity(m.OldTuple); err == nil {
		_, err = r.decode(m.OldTuple, r.old)
	}
	if err != nil {
		return err
	}
	return r.replica.Delete(r.old)
}
