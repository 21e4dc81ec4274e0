package system

import (
	"ankerdb/catalog"
	"ankerdb/column"
)

// Counters that the server does not keep are NULL.
const (
	tableStatistics = `relid:oid schemaname relname seq_scan:int8= seq_tup_read:int8=
		idx_scan:int8= idx_tup_fetch:int8= n_tup_ins:int8= n_tup_upd:int8= n_tup_del:int8= n_tup_hot_upd:int8= n_live_tup:int8 n_dead_tup:int8
		n_mod_since_analyze:int8= n_ins_since_vacuum:int8= last_vacuum:timestamptz= last_autovacuum:timestamptz= last_analyze:timestamptz=
		last_autoanalyze:timestamptz= vacuum_count:int8= autovacuum_count:int8= analyze_count:int8= autoanalyze_count:int8=`
	indexStatistics = `relid:oid indexrelid:oid schemaname relname indexrelname idx_scan:int8= idx_tup_read:int8= idx_tup_fetch:int8=`
)

func storageTables() []table {
	return []table{
		{name: "pg_stat_all_tables", rows: tableStatisticsRows, columns: tableStatistics},
		{name: "pg_stat_user_indexes", rows: indexStatisticsRows, columns: indexStatistics},
		{name: "pg_stat_all_indexes", rows: indexStatisticsRows, columns: indexStatistics},
		{name: "pg_statio_user_tables", rows: userTableRows, columns: `relid:oid schemaname relname heap_blks_read:int8= heap_blks_hit:int8=
			idx_blks_read:int8= idx_blks_hit:int8= toast_blks_read:int8= toast_blks_hit:int8= tidx_blks_read:int8= tidx_blks_hit:int8=`},
		{name: "pg_stat_database", rows: databaseStatisticsRows, columns: `datid:oid datname numbackends:int4 xact_commit:int8= xact_rollback:int8=
			blks_read:int8= blks_hit:int8= tup_returned:int8= tup_fetched:int8= tup_inserted:int8= tup_updated:int8= tup_deleted:int8= conflicts:int8=
			temp_files:int8= temp_bytes:int8= deadlocks:int8= checksum_failures:int8= checksum_last_failure:timestamptz= blk_read_time:float8=
			blk_write_time:float8= session_time:float8= active_time:float8= idle_in_transaction_time:float8= sessions:int8= sessions_abandoned:int8=
			sessions_fatal:int8= sessions_killed:int8= stats_reset:timestamptz=`},
		{name: "pg_stat_user_tables", rows: tableStatisticsRows, columns: tableStatistics},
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

func userTableRows(c *Context, emit emitter) {
	for _, r := range c.objects().users {
		if r.IsTable() {
			emit(r.ID, r.Schema, r.Name)
		}
	}
}

func indexStatisticsRows(c *Context, emit emitter) {
	c.objects().eachIndex(func(r *catalog.Relation, x *catalog.Index) { emit(r.ID, x.ID, r.Schema, r.Name, x.Name) })
}

func databaseStatisticsRows(c *Context, emit emitter) {
	sessions := map[string]int{}
	for _, a := range c.Server.Activities() {
		sessions[a.Database]++
	}
	for _, db := range c.Server.Databases() {
		emit(db.ID, db.Name, sessions[db.Name])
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
