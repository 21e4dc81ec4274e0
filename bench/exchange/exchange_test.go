package exchange

import (
	"context"
	"database/sql"
	"fmt"
	"io"
	"net"
	"path/filepath"
	"testing"

	_ "github.com/duckdb/duckdb-go/v2"
	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/engine"
	"ankerdb/server"
	"ankerdb/transfer"
	"ankerdb/transfer/delimited"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// pair is an empty AnKerDB and an empty DuckDB.
type pair struct {
	t        *testing.T
	dsn, dir string
	anker    *pgconn.PgConn
	duck     *sql.DB
}

func newPair(t *testing.T) pair {
	e := must(engine.Open(engine.Config{}))
	s := server.Start(must(net.Listen("tcp", "127.0.0.1:0")), e, server.Config{})
	p := pair{t, s.DSN(), t.TempDir(), must(pgconn.Connect(t.Context(), s.DSN())), must(sql.Open("duckdb", "?autoinstall_known_extensions=false"))}
	t.Cleanup(func() {
		must(0, p.duck.Close())
		must(0, p.anker.Close(context.Background()))
		must(0, s.Close())
		must(0, e.Close())
	})
	return p
}

// askAnker and askDuck return the one value of the last statement.
func (p pair) askAnker(query string) string {
	p.t.Helper()
	results, err := p.anker.Exec(p.t.Context(), query).ReadAll()
	if err != nil {
		p.t.Fatalf("%s: %v", query, err)
	}
	return string(results[len(results)-1].Rows[0][0])
}

func (p pair) askDuck(query string) (answer string) {
	p.t.Helper()
	if err := p.duck.QueryRowContext(p.t.Context(), query).Scan(&answer); err != nil {
		p.t.Fatalf("%s: %v", query, err)
	}
	return answer
}

func (p pair) expect(ask func(string) string, query, want string) {
	p.t.Helper()
	if got := ask(query); got != want {
		p.t.Errorf("%s: got %s, want %s", query, got, want)
	}
}

// expectEqual compares the table t with a file. Both systems can read both queries.
func (p pair) expectEqual(ask func(string) string, other string) {
	p.t.Helper()
	p.expect(ask, fmt.Sprintf("SELECT count(*) FROM ((TABLE t EXCEPT ALL SELECT * FROM %s) UNION ALL (SELECT * FROM %[1]s EXCEPT ALL TABLE t)) AS d", other), "0")
}

func (p pair) export(query, name string) (path string) {
	path = filepath.Join(p.dir, name)
	must(0, transfer.Export(p.t.Context(), transfer.ExportOptions{DSN: p.dsn, Query: query, Path: path}, io.Discard, io.Discard))
	return path
}

func (p pair) load(table, path string) {
	must(0, transfer.Import(p.t.Context(), transfer.ImportOptions{DSN: p.dsn, Table: must(transfer.ParseTableName(table)), Paths: []string{path},
		Layout: delimited.Options{Dialect: delimited.Dialect{Quote: '"'}}}, io.Discard, io.Discard))
}

// shared makes the same table in both systems, each from the SQL alone. It spans two row groups, and its strings outgrow a dictionary.
const shared = `CREATE TABLE t (id bigint, z boolean, s smallint, i integer, r real, d float8, n numeric(9,2), m numeric(18,4), w numeric(38,10),
	words text, u uuid, day date, clock time, moment timestamp, instant timestamptz);
INSERT INTO t SELECT g, g % 3 = 0, g % 1000 - 500, CASE WHEN g % 7 > 0 THEN -g END, g * 0.25, g * 0.125, g * 0.01 - 100, g * 1000.0001, g * -0.0000000007,
	'row "' || g || '", é', NULL, date '1900-01-01' + g::integer, NULL, timestamp '1969-12-31 00:00:00' + g * interval '1 second', NULL
	FROM generate_series(1, 135000) AS x (g);
INSERT INTO t VALUES
	(-9223372036854775807, NULL, 32767, 2147483647, 'NaN', '-Infinity', -9999999.99, 99999999999999.9999, '-9999999999999999999999999999.9999999999',
		' a' || chr(13) || chr(10) || '\N 😀', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', 'infinity', '23:59:59.999999', '-infinity', '2024-03-31 02:30:00.5+05:30'),
	(0, true, 0, 0, '3.4e38', 'NaN', 0, 0, '9999999999999999999999999999', '', '00000000-0000-0000-0000-000000000001', '0001-01-01', '00:00', '9999-12-31', '1900-01-01 00:00:00+00');
INSERT INTO t DEFAULT VALUES;
SELECT count(*) FROM t`

func describe(relation string) string {
	return "SELECT string_agg(column_name || ' ' || column_type, ', ') FROM (DESCRIBE FROM " + relation + ")"
}

func TestBothReadEachOthersFiles(t *testing.T) {
	p := newPair(t)
	p.expect(p.askAnker, shared, "135003")
	p.expect(p.askDuck, shared, "135003")

	file := "'" + p.export("TABLE t", "t.parquet") + "'"
	p.expect(p.askDuck, describe(file), p.askDuck(describe("t")))
	p.expectEqual(p.askDuck, file)
	// Wrong bounds in the file would make DuckDB skip rows.
	for _, filter := range []string{"w < 0", "w > 1", "n < -100", "d > 1e300", "r < 1", "r > 1e38", "s < 0", "words = ''", "u > '90000000-0000-0000-0000-000000000000'", "day > '9999-01-01'", "id IS NULL"} {
		p.expect(p.askDuck, "SELECT count(*) FROM "+file+" WHERE "+filter, p.askDuck("SELECT count(*) FROM t WHERE "+filter))
	}
	p.askDuck("CREATE TABLE csv AS FROM t LIMIT 0; COPY csv FROM '" + p.export("TABLE t", "t.csv.gz") + "' (HEADER, ALLOW_QUOTED_NULLS false)")
	p.expectEqual(p.askDuck, "csv")

	path := filepath.Join(p.dir, "duck.parquet")
	p.askDuck("COPY t TO '" + path + "'")
	p.load("duck", path)
	p.expectEqual(p.askAnker, "duck")
	const types = "SELECT string_agg(format_type(atttypid, atttypmod), ', ' ORDER BY attnum) FROM pg_attribute WHERE attrelid = '%s'::regclass"
	p.expect(p.askAnker, fmt.Sprintf(types, "duck"), p.askAnker(fmt.Sprintf(types, "t")))
}

func TestDuckDBReadsOtherTypes(t *testing.T) {
	p := newPair(t)
	for ours, theirs := range map[string]string{
		`'\x00ff'::bytea`:                           `'\x00\xFF'::BLOB`,
		`'{"a": 1}'::jsonb`:                         `'{"a": 1}'::JSON`,
		`interval '1 year 2 days 0.5 s'`:            `INTERVAL '1 year 2 days 500 ms'`,
		`ARRAY[1, NULL]`:                            `[1, NULL]`,
		`'{}'::text[]`:                              `[]::VARCHAR[]`,
		`ARRAY[1.25, -10]`:                          `[1.25, -10]::DECIMAL(4,2)[]`,
		`date '0044-03-15 BC'`:                      `DATE '0044-03-15 (BC)'`,
		`avg(n) FROM unnest('{1,2,2}'::int[]) AS n`: `1.6666666666666667`,
	} {
		file := p.export("SELECT "+ours, "v.parquet")
		p.expect(p.askDuck, fmt.Sprintf("SELECT typeof(v) || v::VARCHAR FROM '%s' AS x (v)", file), p.askDuck(fmt.Sprintf("SELECT typeof(%s) || (%[1]s)::VARCHAR", theirs)))
	}
	file := p.export("SELECT interval '-1 month 1000 hours 0.000001 s' AS v", "v.parquet")
	p.expect(p.askDuck, "SELECT v::INTERVAL::VARCHAR FROM '"+file+"'", "-1 month 1000:00:00.000001")
}

func TestImportReadsDuckDBsTypes(t *testing.T) {
	p := newPair(t)
	for theirs, want := range map[string]string{
		`255::UTINYINT`:                               "smallint 255",
		`4294967295::UINTEGER`:                        "bigint 4294967295",
		`18446744073709551615::UBIGINT`:               "numeric 18446744073709551615",
		`'\x00\xFF'::BLOB`:                            `bytea \x00ff`,
		`'{"a":1}'::JSON`:                             `jsonb {"a": 1}`,
		`'b'::ENUM('a', 'b')`:                         "text b",
		`INTERVAL '14 months 2 days 1500 ms'`:         "interval 1 year 2 mons 2 days 00:00:01.5",
		`'1969-12-31 23:59:59.123'::TIMESTAMP_MS`:     "timestamp without time zone 1969-12-31 23:59:59.123",
		`'2024-01-02 03:04:05.1234567'::TIMESTAMP_NS`: "timestamp without time zone 2024-01-02 03:04:05.123457",
		`[DATE '2024-01-02', NULL]`:                   "date[] {2024-01-02,NULL}",
		`[[1], [], NULL, [2, NULL]]`:                  "jsonb [[1], [], null, [2, null]]",
		`[{'a': 1}]`:                                  `jsonb [{"a": 1}]`,
		`{'a': -0.50, 'b': {'c': 'inf'::DOUBLE}}`:     `jsonb {"a": -0.50, "b": {"c": "Infinity"}}`,
		`MAP {1: ['x'], 2: NULL}`:                     `jsonb {"1": ["x"], "2": null}`,
	} {
		path := filepath.Join(p.dir, "v.parquet")
		p.askDuck(fmt.Sprintf("COPY (SELECT %s AS v) TO '%s' (COMPRESSION brotli)", theirs, path))
		p.load("v", path)
		if got := p.askAnker("SELECT pg_typeof(v.v)::text || ' ' || v.v::text FROM v"); got != want {
			t.Errorf("%s: got %s, want %s", theirs, got, want)
		}
		p.askAnker("DROP TABLE v; SELECT 1")
	}
}
