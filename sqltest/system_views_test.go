package sqltest

import (
	"strings"
	"testing"

	"ankerdb/engine"
)

func TestEverySystemRelationReads(t *testing.T) {
	conn := connect(t, withShop(t, startServer(t, engine.Config{})))
	results, err := conn.Exec(t.Context(), "select oid::regclass from pg_class where oid < 16384").ReadAll()
	must(t, err)
	if len(results[0].Rows) < 80 {
		t.Fatalf("only %d system relations", len(results[0].Rows))
	}
	for _, row := range results[0].Rows {
		if got := answer(t, conn, "select * from "+string(row[0])); strings.HasPrefix(got, "ERROR") {
			t.Errorf("%s: %s", row[0], got)
		}
	}
}

func TestStorageViews(t *testing.T) {
	conn := connect(t, startServer(t, engine.Config{SnapshotBackend: "rewire"}))
	for _, step := range [][2]string{
		{"create table t (n int, word text)", "CREATE TABLE"},
		{"insert into t select i % 100, 'w' || i % 3 from generate_series(1, 70000) i", "INSERT 0 70000"},
		{"select rows, segments, max_width, dictionary_size, heap_bytes, cell_bytes from anker_columns where column_name = 'word'", "70000 | 2 | 1 | 3 | 0 | 70000"},
		{"select pg_table_size('t') = sum(cell_bytes + heap_bytes + dictionary_bytes) from anker_columns", "\nt\n"},
		{"select sum(n) from t", "3465000"},
		{"select table_name, readers, rewired, segments_shared, segments_copied from anker_snapshots where column_name = 'n'", "t | 0 | t | 2 | 0"},
		{"update t set n = 1 where n = 0", "UPDATE 700"},
		{"select segments_shared, segments_copied from anker_snapshots where column_name = 'n'", "0 | 2"},
	} {
		if got := answer(t, conn, step[0]); !strings.Contains(got, step[1]) {
			t.Errorf("%s\ngot:\n%s\nwant within it: %s", step[0], got, step[1])
		}
	}
}
