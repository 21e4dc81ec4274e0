package engine

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ankerdb/sql/explain"
	"ankerdb/sqlstate"
	"ankerdb/vmem"
)

// fuzzedCatalog has the tables that the SQL scripts use most, so that their statements bind.
const fuzzedCatalog = `
CREATE TYPE mood AS ENUM ('sad', 'glad');
CREATE TABLE a (id int PRIMARY KEY, k int, v numeric(8,2), s text);
CREATE TABLE b (id int PRIMARY KEY, k bigint, w int, s varchar(5));
CREATE TABLE c (x int REFERENCES a ON DELETE CASCADE, y int DEFAULT 7 NOT NULL CHECK (y > 0), z text UNIQUE DEFAULT 'd', PRIMARY KEY (x, y));
CREATE TABLE nothing (k int);
CREATE TABLE big (id int PRIMARY KEY, k int, v numeric(12,2), s text);
CREATE TABLE items (id serial PRIMARY KEY, kind int, tags int[], price numeric, doc json, twice int GENERATED ALWAYS AS (kind * 2) STORED);
CREATE TABLE m (id int, n numeric(6,3), u numeric, f float8, c char(4), d date, t timestamp, i interval, z timestamptz, o bool, j jsonb, e mood, y bytea, g uuid);
CREATE TABLE n (s smallint, i int, b bigint, d numeric(18,0), f float8);
CREATE INDEX ON a (k, v DESC); CREATE UNIQUE INDEX ON b (lower(s)) WHERE w > 0; CREATE INDEX ON big (k); CREATE INDEX ON m (d, c);
CREATE VIEW v (key, total) AS SELECT k, sum(v) FROM a GROUP BY k;
CREATE VIEW u AS SELECT * FROM v WHERE total > 0;
CREATE VIEW w AS SELECT id, k FROM a WHERE k > 0;
INSERT INTO a VALUES (1, 1, 1.5, 'x'), (2, 1, NULL, 'y'), (3, NULL, -3, NULL);
INSERT INTO b VALUES (1, 1, 10, 'x'), (2, 2, NULL, 'z');
INSERT INTO big SELECT g, g % 100, g, 's' || g % 7 FROM generate_series(1, 5000) g`

var planSeeds = []string{
	"insert into c values ($1, $2, default) on conflict (x, y) do update set z = excluded.z || c.z where c.y > 1 returning *",
	"merge into a using b on a.id = b.id when matched and w > 1 then update set k = w when matched then delete when not matched then insert values (b.id)",
	"with d as (delete from c using a where x = id returning y) update w set k = (select max(y) from d) where id = any ($1)",
	"with recursive r (n) as (select 1 union select n + 1 from r, a where n < k) select * from r order by 1 fetch first 2 rows with ties",
	"select k, grouping(k, s), sum(v) filter (where id > 1), rank() over (order by k range between 1 preceding and current row) from a group by cube (k, s)",
	"select j -> 'a' #>> '{b}', e < 'glad', (m).g, array[id][1:2], z at time zone 'UTC' from m, lateral unnest(array[1, 2]) with ordinality x where d between '2020-01-01' and now()",
	"select * from big where k in (1, 2) and s like 's%' order by k limit 3 for update skip locked",
	"select relname, a.attname from pg_class c join pg_attribute a on attrelid = c.oid where c.oid = 'a'::regclass",
}

func addScriptStatements(f *testing.F) {
	paths, _ := filepath.Glob("../sqltest/testdata/*.sql")
	if len(paths) == 0 {
		f.Fatal("there are no scripts")
	}
	for _, path := range paths {
		script, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		for block := range strings.SplitSeq(string(script), "\n\n") {
			statement, _, _ := strings.Cut(block, "\n----")
			f.Add(statement)
		}
	}
}

// FuzzPlan takes any text as far as a plan and its explanation. Nothing is executed, so the catalog stays as it is.
func FuzzPlan(f *testing.F) {
	addScriptStatements(f)
	for _, sql := range planSeeds {
		f.Add(sql)
	}
	defer vmem.SetLimit(vmem.Limit())
	vmem.SetLimit(1 << 30)
	c := connect(f, open(f, Config{}))
	c.run(fuzzedCatalog)
	f.Fuzz(func(t *testing.T, sql string) {
		calls, err := c.session.Split(sql)
		for i := 0; err == nil && i < len(calls); i++ {
			st := calls[i].Statement
			if err = c.session.Resolve(st); err == nil && st.compiled != nil && len(explain.Lines(st.compiled.Query, explain.Options{Costs: true})) == 0 {
				t.Error("the plan has no explanation")
			}
		}
		if err != nil && sqlstate.From(err).Code == sqlstate.InternalError {
			t.Error(err)
		}
	})
}
