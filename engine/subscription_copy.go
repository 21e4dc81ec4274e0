package engine

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"ankerdb/catalog"
	"ankerdb/engine/copyformat"
	"ankerdb/mvcc"
	"ankerdb/oltp"
	"ankerdb/publisher"
	"ankerdb/sql/ast"
	"ankerdb/types"
)

// errNeedsCopy says that a change is for a table or a column that has to be copied first.
var errNeedsCopy = errors.New("a table or a column has to be copied")

// copyMissing copies the tables and columns that the publisher has and this server lacks, from one snapshot.
//
// The other tables first follow the stream up to that snapshot's position. The copies and the position then commit together,
// so all tables always show one state of the publisher, and a crash leaves nothing to clean up.
func (w *worker) copyMissing() error {
	source, slot, err := w.connectToSlot()
	if err != nil {
		return err
	}
	defer source.Close()
	w.status.enter(copyingState)
	at, err := source.Snapshot()
	if err != nil {
		return err
	}
	taken := time.Now()
	published, err := w.describe(source)
	if err != nil {
		return err
	}
	published = slices.DeleteFunc(published, func(t publisher.Table) bool { return !w.lacks(&t) })
	for i := range published {
		if err := source.Hold(&published[i]); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(w.tables(), func(t catalog.SubscribedTable) bool { return !t.Pending }) {
		if err := w.stream(at); err != nil {
			return err
		}
	}
	w.begin()
	for i := range published {
		if err := w.copyTable(source, &published[i]); err != nil {
			return located(err, fmt.Sprintf(`copying table "%s"`, nameOf(&published[i])))
		}
	}
	// What is still pending is no longer published.
	w.change(func(sub *catalog.Subscription) {
		sub.Tables = slices.DeleteFunc(w.tables(), func(t catalog.SubscribedTable) bool { return t.Pending })
	})
	if err := w.commit(catalog.Progress{System: slot.System, Position: max(uint64(at), w.progress().Position), Time: types.TimestampOf(taken)}); err != nil {
		return err
	}
	w.status.applied(taken)
	return nil
}

// entryFor returns the place of a published table in the subscription's list, or -1. One that has not been copied yet goes by its name too.
func (w *worker) entryFor(list []catalog.SubscribedTable, t *publisher.Table) int {
	if i := placeOfSource(list, t.OID); i >= 0 {
		return i
	}
	named := w.session.catalog().Lookup(t.Schema, t.Name)
	return slices.IndexFunc(list, func(entry catalog.SubscribedTable) bool {
		return entry.Pending && named != nil && entry.Table == named.ID
	})
}

func columnsMissingFrom(table *catalog.Relation, t *publisher.Table) []publisher.Column {
	return slices.DeleteFunc(t.Sent(), func(c publisher.Column) bool { return table.ColumnNamed(c.Name) >= 0 })
}

// lacks reports whether there is anything to copy of a published table.
func (w *worker) lacks(t *publisher.Table) bool {
	c, list := w.session.catalog(), w.tables()
	if i := w.entryFor(list, t); i >= 0 {
		return list[i].Pending || len(columnsMissingFrom(c.ByID(list[i].Table), t)) > 0
	}
	return c.Holder(t.Schema, t.Name) == nil
}

func (w *worker) copyTable(source *publisher.Conn, t *publisher.Table) error {
	s := w.session
	var entry catalog.SubscribedTable
	var added []publisher.Column
	err := w.define(func() (err error) {
		if entry, added = (catalog.SubscribedTable{}), nil; !w.lacks(t) {
			return nil
		}
		if entry, err = w.lockedEntry(t); err == nil {
			added = columnsMissingFrom(s.catalog().ByID(entry.Table), t)
			err = w.addColumns(entry.Table, t, added)
		}
		return err
	})
	if err != nil || entry.Table == 0 {
		return err
	}
	if table := s.catalog().ByID(entry.Table); entry.Pending {
		added, entry.Columns, err = t.Sent(), nil, w.load(source, t, table)
	} else if len(added) > 0 {
		err = w.backfill(source, t, table, added)
	}
	entry.Source, entry.Pending, entry.Columns = t.OID, false, slices.Clone(entry.Columns)
	for _, c := range added {
		entry.Columns = slices.DeleteFunc(entry.Columns, func(known catalog.SourceColumn) bool { return known.Name == c.Name })
		entry.Columns = append(entry.Columns, catalog.SourceColumn{Name: c.Name, Type: c.Type.OID, Modifier: c.Type.Modifier})
	}
	w.setEntry(entry)
	return err
}

// lockedEntry returns the entry for a published table, whose table it creates if need be and keeps DDL away from.
func (w *worker) lockedEntry(t *publisher.Table) (catalog.SubscribedTable, error) {
	list := w.tables()
	if i := w.entryFor(list, t); i >= 0 {
		return list[i], w.session.lockObject(list[i].Table, mvcc.Shared)
	}
	table, err := w.session.tableFor(t)
	if err != nil {
		return catalog.SubscribedTable{}, err
	}
	w.log.Info().Stringer("table", nameOf(t)).Msg("created a table that the publisher has")
	return catalog.SubscribedTable{Table: table.ID, Pending: true}, nil
}

// addColumns gives the existing rows the value that they got on the publisher.
func (w *worker) addColumns(id uint32, t *publisher.Table, columns []publisher.Column) error {
	s := w.session
	for _, c := range columns {
		declared, err := s.typeFor(t, c)
		if err != nil {
			return err
		}
		definition := ast.ColumnDef{Name: c.Name, Type: declared}
		if c.Initial != nil {
			definition.Default = publisher.Literal(*c.Initial)
		}
		if err := s.addColumn(s.catalog().ByID(id), ast.AlterAction{Name: c.Name, Column: definition}); err != nil {
			return err
		}
		if err := s.applyAction(s.catalog().ByID(id), ast.AlterAction{Kind: ast.SetDefault, Name: c.Name}); err != nil {
			return err
		}
	}
	return nil
}

// givenOrdinals finds some published columns in a table, but for those that it computes itself.
func givenOrdinals(table *catalog.Relation, columns []publisher.Column) (ordinals []int) {
	for _, c := range columns {
		if ordinal := table.ColumnNamed(c.Name); table.Columns[ordinal].Generated == "" {
			ordinals = append(ordinals, ordinal)
		}
	}
	return ordinals
}

// read is publisher.Conn.Copy into batches of a table's types.
func (w *worker) read(source *publisher.Conn, t *publisher.Table, table *catalog.Relation, given []int, added []publisher.Column, consume func(*copyformat.Batch) error) error {
	var names []string
	var columns []catalog.Column
	for _, ordinal := range given {
		names, columns = append(names, table.Columns[ordinal].Name), append(columns, table.Columns[ordinal])
	}
	options, err := copyformat.NewOptions(nil, names, true)
	if err != nil {
		return err
	}
	in, err := source.Copy(t, names, added)
	if err != nil {
		return err
	}
	s := w.session
	return copyformat.Read(in, options, table.Name, columns, time.UTC, s.settings.Workers, func(b *copyformat.Batch) error {
		if err := s.Interrupted(); err != nil {
			return err
		}
		s.txn.StartStatement() // so that a long copy keeps no old versions
		return w.named(consume(b))
	})
}

func (w *worker) load(source *publisher.Conn, t *publisher.Table, table *catalog.Relation) error {
	loader, err := w.session.executor.NewLoader(oltp.Unlinked(table), w.session.catalog())
	if err != nil {
		return err
	}
	given := givenOrdinals(table, t.Sent())
	return loader.Finish(w.read(source, t, table, given, nil, func(b *copyformat.Batch) error {
		_, err := loader.Batch(given, b.Columns, b.Rows)
		return err
	}))
}

// backfill copies the values of columns that were just added. The stream has none for the rows that existed,
// though a volatile default or a rewrite gives each its own.
func (w *worker) backfill(source *publisher.Conn, t *publisher.Table, table *catalog.Relation, added []publisher.Column) (err error) {
	fresh, old, row := givenOrdinals(table, added), make([]types.Value, len(table.Columns)), make([]types.Value, len(table.Columns))
	for i, c := range added {
		if old[fresh[i]] = types.Null; c.Initial != nil {
			if old[fresh[i]], err = types.Parse(table.Columns[fresh[i]].Type, *c.Initial, time.UTC); err != nil {
				return err
			}
		}
	}
	// Without a key, a row is one with the same old columns whose new ones have not been filled yet.
	given := givenOrdinals(table, t.Sent())
	identity := given
	for _, names := range [][]string{t.Identity, t.PrimaryKey} {
		key, _ := ordinalsOf(table, names)
		if len(key) > 0 && !slices.ContainsFunc(key, func(ordinal int) bool { return slices.Contains(fresh, ordinal) }) {
			identity, given = key, slices.Concat(key, fresh)
		}
	}
	replica, err := w.session.executor.NewReplica(table, w.session.catalog(), identity)
	if err != nil {
		return err
	}
	return w.read(source, t, table, given, added, func(b *copyformat.Batch) (err error) {
		for i := 0; i < b.Rows && err == nil; i++ {
			for k, ordinal := range given {
				if row[ordinal] = b.Columns[k].Value(table.Columns[ordinal].Type, i); !slices.Contains(fresh, ordinal) {
					old[ordinal] = row[ordinal]
				}
			}
			_, err = replica.Update(old, row, fresh)
		}
		return err
	})
}
