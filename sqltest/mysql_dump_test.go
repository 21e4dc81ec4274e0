package sqltest

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ankerdb/engine"
	"ankerdb/transfer/mysqldump"
)

func importDump(t *testing.T, o mysqldump.Options, dump string) (report string, err error) {
	o.Paths = []string{filepath.Join(t.TempDir(), "dump.sql")}
	must(t, os.WriteFile(o.Paths[0], []byte(dump), 0o600))
	var out strings.Builder
	err = mysqldump.Import(t.Context(), o, &out)
	return out.String(), err
}

func expectMentions(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func expectRefusal(t *testing.T, o mysqldump.Options, dump string, parts ...string) {
	t.Helper()
	const everything = "select relname, relkind from pg_class where oid >= 16384 union all select conname, contype from pg_constraint"
	conn := connect(t, o.DSN)
	before := answer(t, conn, everything)
	if _, err := importDump(t, o, dump); err == nil {
		t.Errorf("the import succeeded; want an error with %q", parts)
	} else {
		expectMentions(t, err.Error(), append(parts, "nothing was imported")...)
	}
	if after := answer(t, conn, everything); after != before {
		t.Errorf("a failed import left:\n%s", after)
	}
}

var (
	shopQueries = []string{
		"SELECT * FROM a_items", "SELECT id, `Customer Id`, state, placed, due FROM `Orders`", "SELECT * FROM z_customers", "SELECT * FROM `odd``name`",
		"SELECT id, flag, huge, padded + 0, approximate, single, fixed, raw, bin, bits + 0, bit + 0, day, moment, span, era, tags, document, token, address FROM kinds",
		"SELECT COUNT(*), SUM(n), SUM(CRC32(words)) FROM many", "SELECT * FROM revenue", "SELECT * FROM best",
	}
	// shopWrites need the counters, the defaults and the constraints.
	shopWrites = []string{
		"INSERT INTO z_customers (name) VALUES ('new')", "INSERT INTO vacant () VALUES ()", "INSERT INTO kinds (id, token) VALUES (3, NULL)",
		"INSERT INTO a_items (order_id) VALUES (2)", "SELECT LAST_INSERT_ID(), id FROM vacant",
		"UPDATE z_customers SET best_order = NULL", "DELETE FROM `Orders` WHERE id = 1",
		"! INSERT INTO a_items (order_id) VALUES (1)", "! INSERT INTO z_customers (name) VALUES ('Bo')",
		"! UPDATE a_items SET price = -1", "! UPDATE kinds SET document = '{'", "! DELETE FROM z_customers WHERE id = 2",
	}
)

func TestImportOfRealDumps(t *testing.T) {
	m := startMariaDB(t)
	shop, err := os.ReadFile("testdata/mysqldump/shop.sql")
	must(t, err)
	maria := m.connect(t, "shop")
	m.client(t, string(shop), "mariadb", "--default-character-set=utf8mb4", "shop")
	dumpOf := func(options ...string) string { return m.client(t, "", "mariadb-dump", append(options, "shop")...) }
	compare := func(t *testing.T, dsn, schema string, statements []string) {
		anker := connectMySQL(t, dsn)
		must(t, anker.Exec(t.Context(), "USE "+schema).Close())
		for _, statement := range statements {
			if err := compareWithMariaDB(t, anker, maria, statement); err != nil {
				t.Error(err)
			}
		}
	}
	var compressed bytes.Buffer
	packer := gzip.NewWriter(&compressed)
	_, err = packer.Write([]byte(dumpOf("--hex-blob", "--complete-insert", "--skip-extended-insert")))
	must(t, err)
	must(t, packer.Close())
	plain := dumpOf()
	for name, way := range map[string]struct {
		schema string
		dumps  []string
	}{
		"twice":                 {"public", []string{plain, plain}},
		"compressed":            {"public", []string{compressed.String()}},
		"compact":               {"public", []string{dumpOf("--compact", "--skip-quote-names")}},
		"replace":               {"public", []string{dumpOf("--replace", "--no-autocommit")}},
		"with its database":     {"shop", []string{dumpOf("--add-drop-database", "--databases")}},
		"definitions then rows": {"public", []string{dumpOf("--no-data"), dumpOf("--no-create-info")}},
	} {
		t.Run(name, func(t *testing.T) {
			dsn := startServer(t, engine.Config{})
			for _, dump := range way.dumps {
				_, err := importDump(t, mysqldump.Options{DSN: dsn}, dump)
				must(t, err)
			}
			compare(t, dsn, way.schema, shopQueries)
		})
	}

	o := mysqldump.Options{DSN: startServer(t, engine.Config{})}
	expectRefusal(t, o, plain[:len(plain)/2], "cut off")
	expectRefusal(t, o, plain[:strings.Index(plain, "-- Table structure for table `vacant`")], "Dump completed")
	report, err := importDump(t, o, plain)
	must(t, err)
	expectMentions(t, report, "no FULLTEXT index", "kinds.token has the type char(36)", "no partitions", "Created 7 tables and 2 views, and imported 20010 rows.")
	compare(t, o.DSN, "public", append(shopWrites, shopQueries...))

	m.client(t, `CREATE TRIGGER stamp BEFORE INSERT ON vacant FOR EACH ROW SET NEW.id = NEW.id;
		DELIMITER //
		CREATE PROCEDURE tidy() BEGIN DELETE FROM many; INSERT INTO vacant VALUES (1); END//
		DELIMITER ;
		CREATE FUNCTION one() RETURNS INT DETERMINISTIC RETURN 1;
		CREATE VIEW calling AS SELECT one();
		CREATE EVENT nightly ON SCHEDULE EVERY 1 DAY DO CALL tidy();
		CREATE SEQUENCE tickets;
		CREATE TABLE posts (id INT, posted DATETIME NOT NULL DEFAULT '0000-00-00 00:00:00', born DATE NOT NULL);
		INSERT INTO posts VALUES (1, DEFAULT, '1999-00-00'), (2, '2020-01-01', '2000-01-01');`, "mariadb", "shop")
	programs := []string{"trigger stamp", "procedure tidy", "function one", "view calling", "event nightly", "sequence tickets"}
	dump, o := dumpOf("--routines", "--events"), mysqldump.Options{DSN: startServer(t, engine.Config{})}
	expectRefusal(t, o, dump, "column posted", "--zero-dates null")
	o.ZeroDatesAsNull = true
	expectRefusal(t, o, dump, append(programs, "--skip-unsupported")...)
	o.SkipUnsupported = true
	report, err = importDump(t, o, dump)
	must(t, err)
	expectMentions(t, report, append(programs, "Loaded 2 zero dates as NULL.", "posts.born allows NULL")...)
	compare(t, o.DSN, "public", shopQueries)
	expectMentions(t, answer(t, connect(t, o.DSN), "select * from posts"), "1 | NULL | NULL\n2 | 2020-01-01 00:00:00 | 2000-01-01")
}

func TestImportNamesWhatIsWrongWithADump(t *testing.T) {
	o := mysqldump.Options{DSN: startServer(t, engine.Config{})}
	must(t, connect(t, o.DSN).Exec(t.Context(), "create table kept (id int primary key); create view onkept as select * from kept").Close())
	const table = "CREATE TABLE t (id INT PRIMARY KEY, s VARCHAR(3), d DATE);\n"
	for dump, parts := range map[string][]string{
		table + "INSERT INTO t VALUES\n(1,'a\nb',NULL),\n(2,'long',NULL);":                      {"line 5", "column s", "too long"},
		table + "INSERT INTO t VALUES (1,'\xff',NULL);":                                         {"line 2", "UTF8"},
		table + "INSERT INTO t VALUES (1,'a',NULL);\nINSERT INTO t VALUES (1,'b',NULL);":        {"line", "duplicate key", "(id)=(1)"},
		table + "INSERT INTO t VALUES (1,'a',NULL),\n(2,'b');":                                  {"line 3", "2 values"},
		table + "INSERT INTO t VALUES\n(1,'a','0000-00-00');":                                   {"line 3", "column d", "--zero-dates"},
		table + "INSERT INTO t (z) VALUES (1);":                                                 {"line 2", "no column z"},
		table + "INSERT INTO t VALUES (1,'a":                                                    {"line 2", "cut off"},
		table + "ROLLBACK;":                                                                     {"line 2", "ROLLBACK"},
		table + "DROP TABLE IF EXISTS T;":                                                       {"line 2", "same name"},
		table + "SET NAMES sjis;":                                                               {"line 2", "sjis"},
		table + "this is no SQL;":                                                               {"line 2", "syntax error"},
		table + "CREATE TABLE c (t INT,\nFOREIGN KEY (t) REFERENCES t (id));INSERT c VALUE(7);": {"line 3", "(t)=(7)"},
		"DROP TABLE IF EXISTS kept; CREATE TABLE kept (id INT);":                                {"view public.onkept"},
		"INSERT INTO missing VALUES (1);":                                                       {"line 1", "missing"},
		"-- nothing\n":                                                                          {"no statement"},
	} {
		expectRefusal(t, o, dump, parts...)
	}
}

// Other tools add the keys after the rows, and people write expressions and leave counters to the server.
func TestImportOfOtherDumps(t *testing.T) {
	const dump = "\xef\xbb\xbfSET NAMES latin1;\r\nSTART TRANSACTION; SET time_zone = \"+02:00\";\r\n" + `
		CREATE TABLE IF NOT EXISTS t (id int NOT NULL, up int, s text, at timestamp NULL) /*!50100 PARTITION BY KEY (id) */;
		INSERT INTO t (id, up, s, at) VALUES (7, 8, 'caf` + "\xe9 \x80" + `', '2024-01-01 02:00:00'), (8, NULL, "a""b", NULL);
		ALTER TABLE t ADD PRIMARY KEY (id), ADD CONSTRAINT up FOREIGN KEY (up) REFERENCES t (id);
		ALTER TABLE t MODIFY id int NOT NULL AUTO_INCREMENT, AUTO_INCREMENT=9;
		INSERT INTO t VALUES (20, NULL, 'copied', NULL);
		INSERT INTO t (s, at) VALUES (CONCAT('a', 1 + 1), '24-1-2'); # the next after 20
		INSERT INTO t VALUES (8, NULL, 'again', NULL) ON DUPLICATE KEY UPDATE up = 7;
		COMMIT;`
	o := mysqldump.Options{DSN: startServer(t, engine.Config{})}
	_, err := importDump(t, o, dump)
	must(t, err)
	expectMentions(t, answer(t, connect(t, o.DSN), "select * from t order by id"),
		"7 | 8 | café € | 2024-01-01 00:00:00+00\n8 | 7 | \"a\\\"b\" | NULL\n20 | NULL | copied | NULL\n21 | NULL | a2 | 2024-01-01 22:00:00+00\nSELECT 4")
}
