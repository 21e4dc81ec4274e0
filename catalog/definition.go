package catalog

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"ankerdb/mvcc"
	"ankerdb/types"
	"ankerdb/wal"
)

// The kinds of definition on disk. Each is named by its ID.
const (
	objectKind   = "object"
	counterKind  = "counter"
	progressKind = "progress"
)

// storedObject is an object's form on disk. At most one of the first four is set: none for a built-in one that was dropped.
type storedObject struct {
	Schema       *Schema       `json:"schema,omitempty"`
	Enum         *Enum         `json:"enum,omitempty"`
	Relation     *Relation     `json:"relation,omitempty"`
	Subscription *Subscription `json:"subscription,omitempty"`
	Storage      uint64        `json:"storage,omitempty"`
}

func keyOf(kind, database string, id uint32) wal.DefinitionKey {
	return wal.DefinitionKey{Kind: kind, Database: database, Name: strconv.FormatUint(uint64(id), 10)}
}

// Definitions returns what a commit has to store for the changes to a catalog.
func (c *Catalog) Definitions(database string, changes Changes) (list []wal.Definition, err error) {
	for id, object := range changes {
		var stored storedObject
		switch o := object.(type) {
		case *Schema:
			stored.Schema = o
		case *Enum:
			stored.Enum = o
		case *Subscription:
			stored.Subscription = o
		case *Relation:
			if stored.Relation = o; o.IsTable() {
				stored.Storage = o.Stored().Table.ID()
			}
		}
		definition := wal.Definition{DefinitionKey: keyOf(objectKind, database, id)}
		if object != nil || id < FirstID {
			if definition.Body, err = json.Marshal(stored); err != nil {
				return nil, err
			}
		}
		list = append(list, definition)
		if _, isSubscription := c.Object(id).(*Subscription); isSubscription && object == nil {
			list = append(list, wal.Definition{DefinitionKey: keyOf(progressKind, database, id)})
		}
		if old := c.ByID(id); old != nil && old.Sequence != nil && (object == nil || stored.Relation.Sequence.Counter != old.Sequence.Counter) {
			list = append(list, wal.Definition{DefinitionKey: keyOf(counterKind, database, old.Sequence.Counter.ID)})
		}
	}
	return list, nil
}

// Definition returns what stores a counter's position.
func (c *Counter) Definition(database string, p Position) wal.Definition {
	return wal.Definition{DefinitionKey: keyOf(counterKind, database, c.ID), Body: fmt.Appendf(nil, `{"last":%d,"called":%t}`, p.Last, p.Called)}
}

// Restored is a database's catalog as read from disk.
type Restored struct {
	Catalog *Catalog
	// LastID is the highest that anything has.
	LastID uint32
	// Orphans removes the counters of sequences that were never committed.
	Orphans []wal.Definition
}

// Restore undoes Definitions, and builds the keys of the recovered tables.
func Restore(definitions []wal.Definition, versions *mvcc.Manager) (Restored, error) {
	var restored Restored
	changes, storage, counters := Changes{}, map[uint32]uint64{}, map[uint32]wal.Definition{}
	progress := map[uint32]wal.Definition{}
	for _, d := range definitions {
		number, err := strconv.ParseUint(d.Name, 10, 32)
		if err != nil || d.Kind != objectKind && d.Kind != counterKind && d.Kind != progressKind {
			return restored, fmt.Errorf("the %s %q needs a newer ankerd", d.Kind, d.Name)
		}
		id := uint32(number)
		if restored.LastID = max(restored.LastID, id); d.Kind == counterKind {
			counters[id] = d
			continue
		} else if d.Kind == progressKind {
			progress[id] = d
			continue
		}
		var stored storedObject
		if err := wal.DecodeJSON(d.Body, &stored); err != nil {
			return restored, fmt.Errorf("cannot restore object %d: %w", id, err)
		}
		changes[id], storage[id] = stored.object(), stored.Storage
	}
	restored.Catalog = Empty().With(changes)
	for _, e := range restored.Catalog.Enums() {
		restored.LastID = max(restored.LastID, e.ArrayID)
	}
	for _, r := range restored.Catalog.Relations() {
		if err := r.restore(restored.Catalog, versions.RecoveredTable(storage[r.ID]), counters); err != nil {
			return restored, fmt.Errorf("cannot restore relation %q: %w", r.Name, err)
		}
		restored.LastID = max(restored.LastID, slices.Max(r.IDs()))
	}
	for _, s := range restored.Catalog.Subscriptions() {
		if err := s.restore(progress); err != nil {
			return restored, fmt.Errorf("cannot restore subscription %q: %w", s.Name, err)
		}
		// The ID of a dropped table must not come to mean another.
		for _, t := range s.Tables {
			restored.LastID = max(restored.LastID, t.Table)
		}
	}
	for _, d := range counters {
		restored.Orphans = append(restored.Orphans, wal.Definition{DefinitionKey: d.DefinitionKey})
	}
	return restored, nil
}

func (s storedObject) object() Object {
	switch {
	case s.Schema != nil:
		return s.Schema
	case s.Enum != nil:
		s.Enum.Type = types.NewEnum(s.Enum.ID, s.Enum.ArrayID, s.Enum.Name, s.Enum.Labels)
		return s.Enum
	case s.Relation != nil:
		return s.Relation
	case s.Subscription != nil:
		return s.Subscription
	}
	return nil
}

// IDs returns those of the relation and of all its parts.
func (r *Relation) IDs() []uint32 {
	ids := []uint32{r.ID}
	for _, x := range r.Indexes {
		ids = append(ids, x.ID, x.Constraint)
	}
	for _, k := range r.Checks {
		ids = append(ids, k.ID)
	}
	for _, f := range r.ForeignKeys {
		ids = append(ids, f.ID)
	}
	if r.Sequence != nil && r.Sequence.Counter != nil {
		ids = append(ids, r.Sequence.Counter.ID)
	}
	return ids
}

// restore connects a relation with its types and its data. It takes a sequence's counter out of counters.
func (r *Relation) restore(c *Catalog, table *mvcc.Table, counters map[uint32]wal.Definition) error {
	if err := r.validate(c); err != nil {
		return err
	}
	for i := range r.Columns {
		if t := &r.Columns[i].Type; t.Enum != nil {
			if e, ok := c.Object(t.Enum.OID).(*Enum); ok {
				t.Enum = e.Type.Enum
			} else if !r.Columns[i].Hidden {
				return errors.New("the type of a column is missing")
			}
		}
	}
	switch {
	case r.View != nil:
		return nil
	case r.Sequence == nil:
		return r.restoreStorage(table)
	case r.Sequence.Counter == nil:
		return errors.New("its counter is missing")
	}
	r.Data = &Virtual{Estimate: 1}
	if d, used := counters[r.Sequence.Counter.ID]; used {
		var p Position
		if err := wal.DecodeJSON(d.Body, &p); err != nil {
			return err
		}
		r.Sequence.Counter.Restore(p)
		delete(counters, r.Sequence.Counter.ID)
	}
	return nil
}

func (r *Relation) restoreStorage(table *mvcc.Table) error {
	alike := func(a, b types.Type) bool {
		a.Enum, b.Enum = nil, nil
		return a == b
	}
	if table == nil || !slices.EqualFunc(table.Types(), r.Types(), alike) {
		return errors.New("its storage is missing or has other columns")
	}
	data := &Stored{Table: table}
	r.Data = data
	for _, key := range r.Keys {
		index, err := table.RestoreKey(key.Columns, key.EqualNulls)
		if err != nil {
			return err
		}
		data.Indexes = append(data.Indexes, index)
	}
	return nil
}
