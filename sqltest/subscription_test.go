package sqltest

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"ankerdb/engine"
	"ankerdb/pgtest"
	"ankerdb/wal/simdisk"
)

var subscriptionCases = map[string]func(*testing.T, *pair){
	"types": followsTypes, "keys": followsKeys, "keyless": followsKeylessTables, "toast": keepsUnchangedValues, "truncation": followsTruncation,
	"columns": followsAddedColumns, "shapes": stopsAtChangedColumns, "tables": followsNewTables, "subsets": followsPartsOfTables,
	"conflicts": stopsAtConflicts, "own_tables": fillsOwnTables, "commands": obeysCommands, "options": checksOptions, "gaps": noticesGaps,
	"secrets": keepsSecrets, "power": survivesPowerCuts,
}

func TestSubscriptions(t *testing.T) {
	// The time zone of the source must not matter. The connections of the tests set their own.
	postgres := pgtest.Start(t, "wal_level=logical", "max_replication_slots=50", "timezone=Asia/Tokyo", "autovacuum=off")
	for i, name := range slices.Sorted(maps.Keys(subscriptionCases)) {
		t.Run(name, func(t *testing.T) {
			subscriptionCases[name](t, newPair(t, postgres, name, configurations[i%len(configurations)].engine))
		})
	}
}

func followsTypes(_ *testing.T, p *pair) {
	const table = `"Odd ""schema"""."it's; DROP"`
	const row = `true, -32768, 12345678.91, 1e40, 0.1::float8 + 0.2, 'NaN', E'tab\t\\N\nline é', 'ab', 'x', '\x00ff', '0044-03-15 BC', '12:00:00.123', 'infinity',
		'2020-02-29 23:30:00.5+05', '-1 year 2 days -3 sec', gen_random_uuid(), '{"b": 1,  "a": 2}', '{"b": [1.0]}', '{{1,NULL},{3,4}}', 'sad', '{ok,sad}', 1.5,
		'10.0.0.0/8', '[1,5)', 'pg_class'`
	p.subscribe(`CREATE SCHEMA "Odd ""schema"""; CREATE TYPE mood AS ENUM ('sad', 'ok'); CREATE DOMAIN price AS numeric(6,2); CREATE DOMAIN cost AS price`,
		`CREATE TABLE `+table+` (id int PRIMARY KEY, b bool, s smallint, n numeric(10,2), wide numeric, f float8, r real, "t%s'" text, c char(4), v varchar(3), y bytea,
			d date, tm time(3), ts timestamp, tz timestamptz, i interval, u uuid, j json, jb jsonb, a int[], m mood, ms mood[], p cost, net inet, span int4range,
			rel regclass, twice int GENERATED ALWAYS AS (id * 2) STORED)`,
		"INSERT INTO "+table+" VALUES (1, "+row+")", "INSERT INTO "+table+" VALUES (2)",
		"CREATE TABLE searched (body text NOT NULL, words tsvector GENERATED ALWAYS AS (to_tsvector('simple', body)) STORED); INSERT INTO searched VALUES ('a b')",
		"ALTER DATABASE types SET datestyle = 'SQL, DMY'; ALTER DATABASE types SET extra_float_digits = -5; ALTER DATABASE types SET intervalstyle = 'sql_standard'")
	p.awaitEqual(table)
	p.copy.expectNotice(`has type inet, and is kept as text`)
	p.copy.expectNotice(`generated column "words" of table "public.searched" is left out`)
	p.copy.expect("SELECT * FROM searched", "a b")
	declared := `SELECT attname, format_type(atttypid, atttypmod), attnotnull FROM pg_attribute WHERE attrelid = '` + strings.ReplaceAll(table, "'", "''") + `'::regclass AND `
	p.copy.expect(declared+"attnum BETWEEN 1 AND 22", p.source.run(declared+"attnum BETWEEN 1 AND 22"))
	p.copy.expect(declared+"attname IN ('p', 'net')", "net|text|f, p|numeric(6,2)|f")

	p.source.run("INSERT INTO "+table+" VALUES (3, "+row+")", "ALTER TABLE "+table+" REPLICA IDENTITY FULL", "UPDATE "+table+" SET id = id + 10, s = 1",
		"ALTER TYPE mood ADD VALUE 'fine' BEFORE 'ok'", "ALTER TYPE mood ADD VALUE 'glad'", "INSERT INTO "+table+" (id, m, ms) VALUES (4, 'fine', '{glad}')")
	p.awaitEqual(table)
	p.copy.expect("SELECT enum_range(NULL::mood)", "{sad,fine,ok,glad}")

	// Without its key, a row is found by values of every type.
	p.copy.run("ALTER TABLE " + table + ` DROP CONSTRAINT "it's; DROP_pkey"`)
	p.source.run("UPDATE "+table+" SET s = 2", "DELETE FROM "+table+" WHERE id = 11")
	p.awaitEqual(table)

	p.source.run("ALTER TYPE mood RENAME VALUE 'sad' TO 'blue'", "INSERT INTO "+table+" (id, m) VALUES (5, 'blue')")
	p.awaitStop(`"blue"`, `column "m"`)
	p.copy.run("ALTER TYPE mood RENAME VALUE 'sad' TO 'blue'")
	p.alter("ENABLE")
	p.awaitEqual(table)
}

func followsKeys(_ *testing.T, p *pair) {
	p.subscribe("CREATE TABLE t (a int, b text, v int, PRIMARY KEY (b, a) INCLUDE (v)); INSERT INTO t SELECT i, 'k' || i % 7, i FROM generate_series(1, 10000) i",
		"CREATE TABLE u (id int PRIMARY KEY, code text NOT NULL); CREATE UNIQUE INDEX code ON u (code); ALTER TABLE u REPLICA IDENTITY USING INDEX code",
		"INSERT INTO u VALUES (1, 'a'), (2, 'b')")
	p.copy.expect("SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid IN ('t'::regclass, 'u'::regclass)", "PRIMARY KEY (b, a), PRIMARY KEY (id), UNIQUE (code)")
	p.source.run("UPDATE t SET a = -a WHERE a % 2 = 0", "UPDATE t SET v = NULL WHERE a % 3 = 0", "DELETE FROM t WHERE a % 5 = 0",
		"INSERT INTO t VALUES (0, 'new', 1); UPDATE t SET a = 5 WHERE b = 'new'; UPDATE t SET v = 2 WHERE b = 'new'; INSERT INTO t VALUES (0, 'new', 3)",
		"DELETE FROM t WHERE a = 1; INSERT INTO t VALUES (1, 'k1', 0)", "BEGIN; DELETE FROM t; ROLLBACK",
		"UPDATE u SET code = 'c' WHERE id = 1; UPDATE u SET code = 'a' WHERE id = 2; UPDATE u SET code = 'b' WHERE id = 1", "UPDATE u SET id = 3 WHERE id = 2")
	p.awaitEqual("t", "u")
	p.copy.await("SELECT latest_end_lsn IS NOT NULL AND received_lsn IS NOT NULL AND last_msg_receipt_time <= clock_timestamp() FROM pg_stat_subscription", "t")
	// The slot follows the log even while nothing is published, and the lag then comes to rest.
	p.source.run("CREATE SEQUENCE unpublished")
	p.source.await(fmt.Sprintf("SELECT confirmed_flush_lsn >= '%s' FROM pg_replication_slots WHERE slot_name = 'keys'", p.source.run("SELECT pg_current_wal_lsn()")), "t")
	p.copy.await("SELECT lag_seconds FROM anker_subscriptions", "0")
}

func followsKeylessTables(_ *testing.T, p *pair) {
	p.subscribe("CREATE TABLE t (n numeric, s text, f float8); ALTER TABLE t REPLICA IDENTITY FULL",
		"INSERT INTO t VALUES (1.0, 'a', 0), (1.00, 'a', 0), (1.0, 'a', '-0'), (NULL, NULL, NULL), (NULL, NULL, NULL), (2, 'twin', 1), (2, 'twin', 1), (2, 'twin', 1)",
		"INSERT INTO t SELECT 3, repeat('x', 1000) || i, 0 FROM generate_series(1, 3) i", "CREATE TABLE appended (n int)",
		"CREATE TABLE many (a int, b int); ALTER TABLE many REPLICA IDENTITY FULL; INSERT INTO many SELECT i % 5000, 0 FROM generate_series(1, 10000) i")
	p.source.run("UPDATE t SET s = 'b' WHERE n::text = '1.00'", "DELETE FROM t WHERE f::text = '-0'", "DELETE FROM t WHERE ctid = (SELECT min(ctid) FROM t WHERE n IS NULL)",
		"UPDATE t SET f = 2 WHERE ctid = (SELECT min(ctid) FROM t WHERE s = 'twin')", "DELETE FROM t WHERE s LIKE '%x2'", "INSERT INTO appended VALUES (1), (1)",
		"INSERT INTO many VALUES (1, 0); UPDATE many SET b = b + 1; UPDATE many SET b = b + a; DELETE FROM many WHERE a % 3 = 0")
	p.awaitEqual("t", "many", "appended")
}

const largeValue = "(SELECT string_agg(md5(i::text), '') FROM generate_series(1, 75) i)"

func keepsUnchangedValues(_ *testing.T, p *pair) {
	tables := map[string]string{"keyed": "id int PRIMARY KEY, big text", "whole": "id int, big text", "large_key": "id int, big text PRIMARY KEY"}
	for name, columns := range tables {
		p.source.run(fmt.Sprintf("CREATE TABLE %s (%s, n int); ALTER TABLE %[1]s ALTER big SET STORAGE EXTERNAL; INSERT INTO %[1]s VALUES (1, %[3]s, 0)", name, columns, largeValue))
	}
	p.subscribe("ALTER TABLE whole REPLICA IDENTITY FULL")
	for name := range tables {
		p.source.run("UPDATE "+name+" SET n = 1", "UPDATE "+name+" SET id = 2", "INSERT INTO "+name+" VALUES (3, 'x' || "+largeValue+", 0); UPDATE "+name+" SET n = n + 1")
		p.awaitEqual(name)
	}
}

func followsTruncation(_ *testing.T, p *pair) {
	p.subscribe("CREATE TABLE parent (id int PRIMARY KEY); CREATE TABLE child (id int PRIMARY KEY REFERENCES parent); INSERT INTO parent VALUES (1), (2); INSERT INTO child VALUES (1)")
	reader := openSide(p.t, p.copy.dsn)
	reader.run("BEGIN; SELECT FROM parent")
	p.source.run("INSERT INTO parent VALUES (3); TRUNCATE parent CASCADE; INSERT INTO parent VALUES (1), (4); UPDATE parent SET id = 5 WHERE id = 4")
	p.awaitEqual("parent", "child")
	reader.expect("SELECT * FROM parent", "1, 2")
}

func followsAddedColumns(_ *testing.T, p *pair) {
	p.subscribe("CREATE TABLE keyed (id int PRIMARY KEY, n int); CREATE TABLE whole (id int, n int); ALTER TABLE whole REPLICA IDENTITY FULL",
		"INSERT INTO keyed SELECT i, 0 FROM generate_series(1, 50) i; INSERT INTO whole SELECT i % 10, 0 FROM generate_series(1, 50) i")
	for _, column := range []string{"plain text", `fixed text NOT NULL DEFAULT 'it''s \'`, "flags bool[] DEFAULT '{t,f}'", "drawn serial", "chance float8 DEFAULT random()"} {
		for _, table := range []string{"keyed", "whole"} {
			p.source.run("ALTER TABLE "+table+" ADD "+column, "UPDATE "+table+" SET n = n + 1, plain = id WHERE id % 7 = 0", "INSERT INTO "+table+" SELECT max(id) + 1 FROM "+table)
		}
		p.awaitEqual("keyed", "whole")
	}
	// The subscriber meets several changes of shape at once.
	p.alter("DISABLE")
	p.source.run("ALTER TABLE whole ADD gone int DEFAULT 1", "UPDATE whole SET gone = 2 WHERE id = 1", "ALTER TABLE whole ADD late int DEFAULT 5", "ALTER TABLE whole DROP gone",
		"UPDATE whole SET late = NULL WHERE id = 2", "ALTER TABLE whole ALTER late SET DEFAULT 6", "INSERT INTO whole VALUES (99)", "DELETE FROM whole WHERE id = 3")
	p.alter("ENABLE")
	p.awaitEqual("whole")
}

func stopsAtChangedColumns(_ *testing.T, p *pair) {
	p.subscribe("CREATE TABLE t (id int PRIMARY KEY, a int, b numeric(5,1), c int); INSERT INTO t VALUES (1, 1, 1, 1), (2, 2, 2, 2)")
	for _, change := range [][2]string{
		{"RENAME a TO renamed", `column "a" is no longer published`},
		{"DROP c", `column "c" is no longer published`},
		{"ALTER b TYPE numeric(7,3)", `column "b" has been given the type numeric(7,3) on the publisher, but is numeric(5,1) here`},
	} {
		p.source.run("ALTER TABLE t "+change[0], "UPDATE t SET b = b + 1.125 WHERE id = 1")
		p.awaitStop(change[1])
		p.alter("ENABLE")
		p.awaitStop(change[1])
		p.copy.run("ALTER TABLE t " + change[0])
		p.alter("ENABLE")
		p.awaitEqual("t")
	}
}

func followsNewTables(_ *testing.T, p *pair) {
	p.subscribe("CREATE TABLE first (id int PRIMARY KEY); INSERT INTO first VALUES (1)")
	p.source.run("CREATE TABLE second (id int); INSERT INTO second VALUES (1); INSERT INTO first VALUES (2)", "INSERT INTO second VALUES (2)",
		"CREATE TABLE brief AS SELECT 1 AS id; DROP TABLE brief")
	p.awaitEqual("first", "second")

	p.source.run("ALTER TABLE second RENAME TO other", "INSERT INTO other VALUES (3)")
	p.copy.await("SELECT * FROM second", "1, 2, 3")

	p.source.run("DROP TABLE first", "CREATE TABLE first (id int PRIMARY KEY, v text); INSERT INTO first VALUES (7, 'new')")
	p.awaitStop(`table "public.first" has been replaced`)
	p.copy.refuse("ALTER SUBSCRIPTION tables REFRESH PUBLICATION", "55000")
	p.copy.run("DROP TABLE first")
	p.alter("ENABLE")
	p.awaitEqual("first")
	p.copy.expect("SELECT srrelid::regclass, srsubstate FROM pg_subscription_rel", "first|r, second|r")
}

func followsPartsOfTables(_ *testing.T, p *pair) {
	p.source.run("CREATE TABLE t (id int PRIMARY KEY, shown text, secret text); INSERT INTO t SELECT i, i, i FROM generate_series(1, 9) i",
		"CREATE TABLE split (id int PRIMARY KEY) PARTITION BY RANGE (id); CREATE TABLE low PARTITION OF split FOR VALUES FROM (0) TO (10)",
		"CREATE TABLE high PARTITION OF split DEFAULT; INSERT INTO split VALUES (1), (11)",
		"CREATE TABLE base (id int); CREATE TABLE heir () INHERITS (base); INSERT INTO base VALUES (1); INSERT INTO heir VALUES (2)",
		"CREATE PUBLICATION pub FOR TABLE t (id, shown) WHERE (id < 3), split, base WITH (publish_via_partition_root)",
		`CREATE PUBLICATION "it's ""more""" FOR TABLE t (id, shown) WHERE (id > 8), low`)
	p.copy.run(p.creation(`, "it's ""more"""`))
	p.awaitStreaming()
	p.source.run("UPDATE t SET id = 0 WHERE id = 5; UPDATE t SET id = 5 WHERE id = 9; INSERT INTO t VALUES (20, 'a', 'b')", "UPDATE split SET id = 12 WHERE id = 1; INSERT INTO low VALUES (2)")
	p.awaitEqual("split", "heir")
	p.copy.expect("SELECT * FROM t", "0|5, 1|1, 20|a, 2|2")
	p.copy.expect("SELECT * FROM base", "1")
	p.copy.expect("SELECT tablename FROM pg_tables WHERE schemaname = 'public'", "base, heir, split, t")
}

func stopsAtConflicts(t *testing.T, p *pair) {
	p.subscribe("CREATE TABLE t (id int PRIMARY KEY, n numeric(5,0))")
	p.alter("DISABLE")
	p.copy.run("INSERT INTO t VALUES (3, 0)")
	p.source.run("INSERT INTO t VALUES (1, 1)", "INSERT INTO t VALUES (2, 1), (3, 1)", "INSERT INTO t VALUES (4, 1)")
	p.alter("ENABLE")
	reason := p.awaitStop("duplicate key", "(id)=(3)", `INSERT into "public.t"`)
	p.copy.expect("SELECT * FROM t", "1|1, 3|0")
	p.copy.await("SELECT apply_error_count > 0, sync_error_count FROM pg_stat_subscription_stats", "t|0")
	if !strings.Contains(p.log.String(), "the subscription has stopped") {
		t.Errorf("the log does not tell: %s", &p.log)
	}
	p.copy.refuse("ALTER SUBSCRIPTION conflicts SKIP (lsn = '0/1')", "22023")
	p.copy.refuse("ALTER SUBSCRIPTION conflicts SKIP (lsn = '1/2x')", "22P02")
	p.alter(fmt.Sprintf("SKIP (lsn = '%s')", regexp.MustCompile(`commits at ([0-9A-F/]+)`).FindStringSubmatch(reason)[1]))
	p.alter("ENABLE")
	p.copy.await("SELECT * FROM t", "1|1, 3|0, 4|1")
	p.copy.expect("SELECT subskiplsn FROM pg_subscription", "0/0")

	p.source.run("UPDATE t SET n = 5 WHERE id = 2")
	p.awaitStop("the row to update does not exist here")
	// Without disable_on_error it goes on by itself.
	p.alter("SET (disable_on_error = false)")
	p.alter("ENABLE")
	p.copy.await("SELECT state, error LIKE 'the row to update%' FROM anker_subscriptions", "retrying|t")
	p.copy.run("INSERT INTO t VALUES (2, 1); DELETE FROM t WHERE id = 3")
	p.source.run("DELETE FROM t WHERE id = 3", "INSERT INTO t VALUES (5, 1)")
	p.awaitEqual("t")
	p.copy.await("SELECT state, error FROM anker_subscriptions", "streaming|NULL")

	p.alter("SET (disable_on_error)")
	p.source.run("INSERT INTO t VALUES (6, 'NaN')")
	p.awaitStop(`column "n"`, "NaN")
}

func fillsOwnTables(_ *testing.T, p *pair) {
	p.copy.run(`CREATE TABLE parent (id int PRIMARY KEY); CREATE TABLE t (arrived serial, v text CHECK (v <> 'bad'), id bigint REFERENCES parent);
		CREATE UNIQUE INDEX ON t (lower(v)); INSERT INTO t (v) VALUES ('own')`)
	p.subscribe("CREATE TABLE t (id int PRIMARY KEY, v text, more int DEFAULT 9); INSERT INTO t VALUES (1, 'A'), (2, 'B')")
	p.copy.expectNotice(`table "public.t" has rows already`)
	// A local writer holds the subscription up, but not DDL on it.
	writer := openSide(p.t, p.copy.dsn)
	writer.run("BEGIN; UPDATE t SET arrived = 20 WHERE id = 1")
	p.source.run("INSERT INTO t VALUES (3, 'C'); UPDATE t SET v = 'D' WHERE id = 1; DELETE FROM t WHERE id = 2")
	p.copy.await("SELECT wait_event_type FROM pg_stat_activity WHERE backend_type = 'logical replication worker'", "Lock")
	p.alter("SET (synchronous_commit = on)")
	writer.run("COMMIT")
	p.copy.await("SELECT arrived > 3, v, id, more FROM t", "f|own|NULL|NULL, t|C|3|9, t|D|1|9")
	p.copy.expect("SELECT arrived FROM t WHERE lower(v) = 'd'", "20")
	p.source.run("UPDATE t SET v = 'bad' WHERE id = 1")
	p.awaitStop("t_v_check")
}

func obeysCommands(t *testing.T, p *pair) {
	p.source.run("CREATE TABLE a (id int PRIMARY KEY); CREATE TABLE b (id int); CREATE TABLE c (id int); INSERT INTO a VALUES (1); INSERT INTO b VALUES (1); INSERT INTO c VALUES (1)",
		"CREATE SCHEMA s; CREATE TABLE s.d AS SELECT 1 AS id; CREATE PUBLICATION pub FOR TABLE a; CREATE PUBLICATION more FOR TABLE b, TABLES IN SCHEMA s")
	p.copy.run(p.creation("WITH (enabled = false)"))
	p.copy.expect("SELECT srsubstate, pid, state FROM pg_subscription_rel, pg_stat_subscription, anker_subscriptions", "i|NULL|disabled")
	p.source.run("INSERT INTO a VALUES (2)")
	p.alter("ENABLE")
	p.awaitEqual("a")
	p.alter("ADD PUBLICATION more")
	p.source.run("INSERT INTO a VALUES (3); INSERT INTO b VALUES (3)")
	p.awaitEqual("a", "b", "s.d")
	p.source.run("ALTER PUBLICATION pub ADD TABLE c")
	p.alter("REFRESH PUBLICATION WITH (copy_data = false)")
	p.alter("DROP PUBLICATION more")
	p.source.run("INSERT INTO b VALUES (4); INSERT INTO c VALUES (4)")
	p.copy.await("SELECT * FROM c", "4")
	p.copy.expect("SELECT * FROM b", "1, 3")

	p.copy.run("BEGIN; ALTER SUBSCRIPTION commands DISABLE; ROLLBACK", "SELECT pg_terminate_backend(pid) FROM pg_stat_subscription")
	p.source.run("SELECT pg_terminate_backend(active_pid) FROM pg_replication_slots WHERE slot_name = 'commands'", "INSERT INTO a VALUES (5)")
	p.awaitEqual("a")

	p.copy.run("CREATE ROLE boss SUPERUSER; CREATE ROLE clerk")
	p.copy.refuse("ALTER SUBSCRIPTION commands OWNER TO clerk", "42501")
	p.alter("OWNER TO boss")
	p.copy.run("DROP OWNED BY boss")
	p.copy.refuse("DROP ROLE boss", "2BP01")
	p.copy.run("ALTER ROLE boss NOSUPERUSER")
	p.source.run("INSERT INTO a VALUES (6)")
	p.awaitStop("must be a superuser")
	p.copy.run("REASSIGN OWNED BY boss TO postgres", "DROP ROLE boss", "ALTER SUBSCRIPTION commands ENABLE", "ALTER SUBSCRIPTION commands RENAME TO renamed", "CREATE DATABASE other")
	p.awaitEqual("a")
	openSide(t, strings.Replace(p.copy.dsn, "/postgres?", "/other?", 1)).refuse("DROP DATABASE postgres WITH (FORCE)", "55006")

	const slots = "SELECT slot_name FROM pg_replication_slots WHERE database = 'commands'"
	p.copy.refuse("BEGIN; DROP SUBSCRIPTION renamed", "25001")
	p.copy.run("ROLLBACK", "ALTER SUBSCRIPTION renamed CONNECTION '"+p.postgres.DSN("absent")+"'")
	p.copy.refuse("DROP SUBSCRIPTION renamed", "08006")
	p.source.await(slots, "commands")
	p.copy.run("ALTER SUBSCRIPTION renamed CONNECTION '"+p.source.dsn+"'", "DROP SUBSCRIPTION renamed", "DROP SUBSCRIPTION IF EXISTS renamed")
	p.source.expect(slots, "")
	p.copy.expect("SELECT (SELECT count(*) FROM pg_stat_subscription), count(*) FROM a", "0|5")
}

func checksOptions(t *testing.T, p *pair) {
	p.copy.refuse(p.creation(""), "42704")
	p.source.run("CREATE TABLE t (id int); INSERT INTO t VALUES (1); CREATE PUBLICATION pub FOR TABLE t", "SELECT pg_create_logical_replication_slot('taken', 'pgoutput')")
	for options, code := range map[string]string{
		"binary": "0A000", "streaming = on": "0A000", "two_phase": "0A000", "nonsense = 1": "42601", "enabled = maybe": "42601", "enabled, enabled": "42601",
		"connect = false, enabled = true": "42601", "slot_name = NONE": "42601", "slot_name = 'No such'": "42602", "slot_name = taken": "42710", "synchronous_commit = 7": "22023",
	} {
		p.copy.refuse(p.creation("WITH ("+options+")"), code)
	}
	p.copy.refuse(p.creation(", pub"), "42710")
	p.copy.refuse("BEGIN; "+p.creation(""), "25001")
	p.copy.run("ROLLBACK", "BEGIN; "+p.creation("WITH (create_slot = false)")+"; ROLLBACK")
	p.copy.expect("SELECT to_regclass('t'), count(*) FROM pg_subscription", "NULL|0")

	// Making a slot waits for open transactions. One that is given up must not appear later.
	blocker := openSide(t, p.source.dsn)
	blocker.run("BEGIN; INSERT INTO t VALUES (2)")
	p.copy.run("SET statement_timeout = 300")
	p.copy.refuse(p.creation(""), "57014")
	p.copy.run("RESET statement_timeout")
	p.source.await("SELECT slot_name FROM pg_replication_slots WHERE database = 'options'", "taken")
	blocker.run("COMMIT")

	p.copy.run(p.creation("WITH (connect = false, slot_name = 'taken', binary = false)"))
	p.copy.refuse(p.creation("WITH (connect = false)"), "42710")
	p.alter("REFRESH PUBLICATION WITH (copy_data = false)")
	p.alter("ENABLE")
	p.copy.await("SELECT * FROM t", "2")
	if dump := dump(t, p.copy.dsn); !strings.Contains(dump, "PUBLICATION pub WITH (connect = false, slot_name = 'taken', disable_on_error = true);") {
		t.Errorf("the dump lacks the subscription:\n%s", dump)
	}
	p.copy.refuse("ALTER SUBSCRIPTION options SET (slot_name = NONE)", "55000")
	p.copy.refuse("ALTER SUBSCRIPTION options DROP PUBLICATION pub", "42P17")
	p.copy.run("BEGIN; ALTER SUBSCRIPTION options DISABLE; ALTER SUBSCRIPTION options SET (slot_name = NONE); DROP SUBSCRIPTION options; COMMIT")
	p.source.await("SELECT slot_name, active FROM pg_replication_slots WHERE database = 'options'", "taken|f")
}

func noticesGaps(_ *testing.T, p *pair) {
	p.subscribe("CREATE TABLE t (id int)")
	p.alter("DISABLE")
	p.source.await("SELECT active FROM pg_replication_slots WHERE database = 'gaps'", "f")
	p.source.run("SELECT pg_drop_replication_slot('gaps')", "INSERT INTO t VALUES (1)")
	p.alter("ENABLE")
	p.awaitStop(`no pgoutput replication slot "gaps"`)
	p.source.run("SELECT pg_create_logical_replication_slot('gaps', 'pgoutput')", "INSERT INTO t VALUES (2)")
	p.alter("ENABLE")
	p.awaitStop("are lost")
	p.copy.expect("SELECT * FROM t", "")
	p.source.run("SELECT pg_drop_replication_slot('gaps')")
	p.copy.run("DROP SUBSCRIPTION gaps")
}

func survivesPowerCuts(t *testing.T, p *pair) {
	const slot = " FROM pg_replication_slots WHERE slot_name = 'power'"
	disk := simdisk.New()
	p.copy = openSide(t, startServer(t, engine.Config{Files: disk}))
	p.subscribe("CREATE TABLE t (n int); INSERT INTO t VALUES (1)")
	p.source.run("INSERT INTO t VALUES (2)")
	p.awaitEqual("t")

	// The publisher must not hear of a commit whose sync never ends.
	t.Cleanup(disk.BlockSyncs())
	within := p.source.run("BEGIN; INSERT INTO t VALUES (3); SELECT pg_current_wal_insert_lsn()")
	p.source.run("COMMIT")
	for deadline := time.Now().Add(time.Minute); disk.Stats().BlockedSyncs == 0; time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the subscriber syncs nothing")
		}
	}
	p.source.await("SELECT sent_lsn > '"+within+"' FROM pg_stat_replication WHERE application_name = 'power'", "t")
	p.source.run("SELECT pg_terminate_backend(active_pid, 60000)" + slot)
	p.source.expect("SELECT confirmed_flush_lsn <= '"+within+"'"+slot, "t")

	p.copy = openSide(t, startServer(t, engine.Config{Files: disk.AfterPowerCut(1)}))
	p.source.run("INSERT INTO t VALUES (4)")
	p.awaitEqual("t")
}

func keepsSecrets(t *testing.T, p *pair) {
	const password = "tr0ub4dor"
	rules := "host all reader 127.0.0.1/32 scram-sha-256\nhost all all 127.0.0.1/32 trust\n"
	must(t, os.WriteFile(filepath.Join(p.postgres.Directory, "pg_hba.conf"), []byte(rules), 0o600))
	p.source.run("CREATE ROLE reader LOGIN REPLICATION PASSWORD '"+password+"'; CREATE TABLE t (id int); GRANT SELECT ON t TO reader; INSERT INTO t VALUES (1)",
		"CREATE PUBLICATION pub FOR TABLE t", "SELECT pg_reload_conf()")
	connection := fmt.Sprintf("host=127.0.0.1 port=%d dbname=secrets user=reader password=%s", p.postgres.Port, password)
	var shown []string
	for text, code := range map[string]string{
		"'" + connection + " dangling'": "42601", "'" + connection + " port=x'": "42601", "'" + connection + "' oops": "42601", "'" + connection + " dbname=absent'": "08006",
		fmt.Sprintf("'postgres://reader:%s@127.0.0.1:%dx/secrets'", password, p.postgres.Port): "42601",
	} {
		shown = append(shown, p.copy.refuse("CREATE SUBSCRIPTION secrets CONNECTION "+text+" PUBLICATION pub", code))
	}
	p.copy.run("CREATE SUBSCRIPTION secrets CONNECTION '" + connection + "' PUBLICATION pub")
	p.awaitEqual("t")
	p.copy.expect("SELECT subconninfo FROM pg_subscription", connection)
	p.alter("CONNECTION '" + connection + "-wrong'")
	admin := openSide(t, p.copy.dsn)
	admin.await("SELECT error LIKE '%password authentication failed%' FROM anker_subscriptions", "t")
	shown = append(shown, admin.run("SELECT * FROM pg_stat_activity"), admin.run("SELECT * FROM anker_subscriptions"))

	admin.run("CREATE ROLE clerk", "SET ROLE clerk")
	admin.expect("SELECT subname, subconninfo, error FROM pg_subscription, anker_subscriptions", "secrets|NULL|<insufficient privilege>")
	for _, sql := range []string{p.creation(""), "ALTER SUBSCRIPTION secrets DISABLE", "DROP SUBSCRIPTION secrets"} {
		admin.refuse(sql, "42501")
	}
	if all := strings.Join(append(shown, p.log.String()), "\n"); strings.Contains(all, password) {
		t.Errorf("the password shows:\n%s", all)
	}
}
