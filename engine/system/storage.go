package system

import (
	"ankerdb/catalog"
	"ankerdb/column"
)

func storageTables() []table {
	return []table{
		{name: "pg_stat_user_tables", rows: tableStatisticsRows, columns: `relid:oid schemaname relname seq_scan:int8= seq_tup_read:int8=
			idx_scan:int8= idx_tup_fetch:int8= n_tup_ins:int8= n_tup_upd:int8= n_tup_del:int8= n_tup_hot_upd:int8= n_live_tup:int8 n_dead_tup:int8
			n_mod_since_analyze:int8= n_ins_since_vacuum:int8= last_vacuum:timestamptz= last_autovacuum:timestamptz= last_analyze:timestamptz=
			last_autoanalyze:timestamptz= vacuum_count:int8= autovacuum_count:int8= analyze_count:int8= autoanalyze_count:int8=`},
		{name: "anker_columns", rows: columnUsageRows, columns: `table_schema table_name column_name rows:int8 segments:int4 min_width:int4
			max_width:int4 dictionary_size:int4 dictionary_bytes:int8 heap_bytes:int8 cell_bytes:int8`},
		{name: "anker_snapshots", rows: snapshotRows, columns: `table_schema table_name column_name timestamp:int8 readers:int4 rewired:bool
			segments_shared:int4 segments_copied:int4`},
	}
}

// usage measures a relation's columns, and last the one that tells which rows exist. Only a table has any.
func usage(r *catalog.Relation) []column.Usage {
	stored, ok := r.Data.(*catalog.Stored)
	if !ok {
		return nil
	}
	list := make([]column.Usage, stored.Table.Visibility()+1)
	for i := range list {
		stored.Table.Inspect(func(store *column.Store) { list[i] = store.Columns[i].Usage() })
	}
	return list
}

func tableBytes(r *catalog.Relation) (bytes int) {
	for _, u := range usage(r) {
		bytes += u.Bytes()
	}
	return bytes
}

// storedName names a column of the store, or is NULL for one that SQL cannot see.
func storedName(r *catalog.Relation, ordinal int) any {
	if ordinal >= len(r.Columns) || r.Columns[ordinal].Hidden {
		return nil
	}
	return r.Columns[ordinal].Name
}

func tableStatisticsRows(c *Context, emit emitter) {
	for _, r := range c.objects().users {
		if stored, ok := r.Data.(*catalog.Stored); ok {
			var slots, live int64
			stored.Table.Inspect(func(store *column.Store) { slots, live = int64(store.Rows()), stored.Table.LiveRows() })
			emit(r.ID, r.Schema, r.Name, live, max(slots-live, 0))
		}
	}
}

func columnUsageRows(c *Context, emit emitter) {
	for _, r := range c.objects().users {
		for ordinal, u := range usage(r) {
			emit(r.Schema, r.Name, storedName(r, ordinal), u.Rows, u.Segments, u.MinWidth, u.MaxWidth, u.DictionarySize, u.DictionaryBytes, u.HeapBytes, u.CellBytes)
		}
	}
}

func snapshotRows(c *Context, emit emitter) {
	for _, r := range c.objects().users {
		if stored, ok := r.Data.(*catalog.Stored); ok {
			for _, v := range c.Server.Snapshots().Report(stored.Table) {
				emit(r.Schema, r.Name, storedName(r, v.Ordinal), int64(v.Timestamp), v.Readers, v.Rewired, v.Shared, v.Copied)
			}
		}
	}
}
