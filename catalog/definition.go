package catalog

import (
	"encoding/json"
	"errors"
	"slices"

	"ankerdb/mvcc"
	"ankerdb/wal"
)

// storedRelation is a relation's form on disk. Later versions may add fields, but never change these.
type storedRelation struct {
	ID      uint32   `json:"id"`
	Columns []Column `json:"columns"`
	Keys    []Key    `json:"keys,omitempty"`
	View    *View    `json:"view,omitempty"`
	Storage uint64   `json:"storage,omitempty"`
}

// Encode returns the body of the relation's definition.
func (r *Relation) Encode() ([]byte, error) {
	stored := storedRelation{ID: r.ID, Columns: r.Columns, Keys: r.Keys, View: r.View}
	if r.View == nil {
		stored.Storage = r.Stored().Table.ID()
	}
	return json.Marshal(stored)
}

// RestoreRelation undoes Encode, and builds the indexes of the recovered table.
func RestoreRelation(name string, body []byte, versions *mvcc.Manager) (*Relation, error) {
	var stored storedRelation
	if err := wal.DecodeJSON(body, &stored); err != nil {
		return nil, err
	}
	r := &Relation{ID: stored.ID, Name: name, Columns: stored.Columns, Keys: stored.Keys, View: stored.View}
	if r.View != nil {
		return r, nil
	}
	data := &Stored{Table: versions.RecoveredTable(stored.Storage)}
	if r.Data = data; data.Table == nil || !slices.Equal(data.Table.Types(), r.Types()) {
		return nil, errors.New("its storage is missing or has other columns")
	}
	for _, key := range r.Keys {
		if slices.ContainsFunc(key.Columns, func(ordinal int) bool { return ordinal < 0 || ordinal >= len(r.Columns) }) {
			return nil, errors.New("a key names a column that does not exist")
		}
		index, err := data.Table.RestoreKey(key.Columns)
		if err != nil {
			return nil, err
		}
		data.Indexes = append(data.Indexes, index)
	}
	return r, nil
}
