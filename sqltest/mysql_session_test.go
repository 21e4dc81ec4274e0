package sqltest

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/engine"
)

// brief runs a simple query, and returns the rows of all its statements, or its error's code.
func brief(t *testing.T, conn *pgconn.PgConn, sql string) string {
	results, err := conn.Exec(t.Context(), sql).ReadAll()
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return failure.Code
	}
	must(t, err)
	var rows []string
	for _, result := range results {
		for _, values := range result.Rows {
			cells := make([]string, len(values))
			for i, value := range values {
				cells[i] = cell(value)
			}
			rows = append(rows, strings.Join(cells, ","))
		}
	}
	return strings.Join(rows, "; ")
}

// expectBriefly takes pairs of a query and what brief returns for it.
func expectBriefly(t *testing.T, conn *pgconn.PgConn, pairs ...string) {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if got := brief(t, conn, pairs[i]); got != pairs[i+1] {
			t.Errorf("%.200s\ngot:  %s\nwant: %s", pairs[i], got, pairs[i+1])
		}
	}
}

func TestDialectsShareNoPlan(t *testing.T) {
	conn := connect(t, startServer(t, engine.Config{}))
	const query = `SELECT 7 / 2, 'a\\b', 1 || 0 = '10'`
	const postgres, mysql = `3,a\\b,t`, `3.5000,a\b,1`
	both := strings.Replace(query, "1 || 0", "'1' || '0'", 1)
	_, err := conn.Prepare(t.Context(), "early", both, nil)
	must(t, err)
	for range 2 {
		for _, step := range [][2]string{
			{"SET anker.dialect = 'mysql'", mysql}, {"SET anker.dialect = 'postgres'", postgres},
			{"SET anker.dialect TO MySQL", mysql}, {"RESET anker.dialect", postgres},
			{"SELECT set_config('anker.dialect', 'mysql', false)", mysql}, {"DISCARD ALL", postgres},
			{"BEGIN; SET LOCAL anker.dialect = mysql", mysql}, {"COMMIT", postgres},
			{"BEGIN ISOLATION LEVEL READ COMMITTED; SET anker.dialect = mysql", mysql}, {"ROLLBACK", postgres},
			{"SET anker.dialect = mysql", mysql}, {"SET @@anker.dialect = DEFAULT", postgres},
		} {
			must(t, conn.Exec(t.Context(), step[0]).Close())
			expectBriefly(t, conn, both, step[1])
			if got := answer(t, conn, both); !strings.Contains(got, strings.ReplaceAll(step[1], ",", " | ")) {
				t.Errorf("after %s, the extended protocol gave:\n%s", step[0], got)
			}
		}
	}
	expectBriefly(t, conn,
		"PREPARE half AS SELECT 1/2", "",
		"SELECT 1/2; SET anker.dialect = 'mysql'; SELECT 1/2 AS `a;'`; /* ' */ RESET ALL; SELECT 1/2; set ANKER.DIALECT = mysql;", "0; 0.5000; 0",
		"SHOW anker.dialect", "mysql",
		"SET anker.dialect = 'oracle'", "22023",
		"SET anker.dialect = postgresql; EXECUTE half; SELECT `a`", "42601",
		"SET anker.dialect = postgresql; EXECUTE half", "0",
		strings.Repeat("SET anker.dialect = mysql; RESET anker.dialect;", 100), "54001")
}

func TestMySQLParameters(t *testing.T) {
	conn, err := pgx.Connect(t.Context(), startServer(t, engine.Config{})+"?anker.dialect=mysql")
	must(t, err)
	defer conn.Close(t.Context())
	_, err = conn.Exec(t.Context(), "CREATE TABLE t (id SERIAL, name VARCHAR(9), raw BLOB, price DECIMAL(5,2), at DATETIME)")
	must(t, err)
	at := time.Date(2024, 1, 2, 3, 4, 5, 0, time.UTC)
	for _, id := range []any{nil, 7} {
		_, err = conn.Exec(t.Context(), "INSERT INTO t VALUES (?, ?, ?, ?, ?) ON DUPLICATE KEY UPDATE price = price + ?", id, `it's \`, []byte{0, 255}, 1.25, at, 1)
		must(t, err)
	}
	for sql, args := range map[string][]any{
		"SELECT CONCAT(id, name, HEX(raw), '?', price * ?) FROM t WHERE at + INTERVAL ? DAY > ? AND name LIKE ? ORDER BY id LIMIT ?, ?":     {2, 1, at, "it%", 1, 5},
		"SELECT CONCAT(id, name, HEX(raw), '?', price * $3) /* $9 */ FROM t WHERE id IN ($2, $2 + 1) AND IF($4, 1, 0) AND id / $1 LIMIT $5": {2, 7, 2, true, 1},
	} {
		var got string
		if err := conn.QueryRow(t.Context(), sql, args...).Scan(&got); err != nil || got != `7it's \00FF?2.50` {
			t.Errorf("%s: got %q, %v", sql, got, err)
		}
	}
	if plan := brief(t, conn.PgConn(), "EXPLAIN SELECT name FROM t WHERE id = '7'"); !strings.Contains(plan, "OLTP") {
		t.Errorf("a lookup by key became:\n%s", plan)
	}
}

func TestMySQLErrors(t *testing.T) {
	conn := connectMySQL(t, startServer(t, engine.Config{}))
	expectBriefly(t, conn, "CREATE TABLE t (a INT PRIMARY KEY, b INT); CREATE TABLE u (a INT)", "", "SELECT ?, $1", "42601", "SELECT 'a", "42601",
		"SELECT "+strings.Repeat("9", 200), "42601", "INSERT INTO t VALUES (1, 1), ()", "42601", "SELECT a FROM t GROUP BY b", "42803")
	for _, sql := range []string{
		"SELECT @a", "SET @a = 1", "SET autocommit = 0", "SET foreign_key_checks = OFF", "SET sql_mode = ''", "SET GLOBAL time_zone = 'UTC'", "SET NAMES latin1",
		"SELECT SOUNDEX('a')", "SELECT 'a' COLLATE utf8mb4_general_ci", "SELECT SQL_CALC_FOUND_ROWS 1", "SELECT 1 INTO OUTFILE 'x'", "SELECT JSON_EXTRACT('1', '$[*]')",
		"SELECT 1 FROM t WHERE MATCH (a) AGAINST ('x')", "UPDATE IGNORE t SET a = 1", "UPDATE t, u SET t.a = 1, u.a = 2", "DELETE t, u FROM t, u",
		"UPDATE t SET a = RAND(), b = a", "LOCK TABLES t WRITE", "LOAD DATA INFILE 'x' INTO TABLE t", "SHOW CREATE TABLE t", "CALL p()", "GRANT ALL ON *.* TO a",
		"CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET NEW.a = 1", "CREATE TABLE v (a TEXT, FULLTEXT (a))", "CREATE TABLE v (a INT) PARTITION BY HASH (a)",
		"CREATE VIEW v AS SELECT a FROM t WITH CASCADED CHECK OPTION", "ALTER TABLE t ADD c INT FIRST", "COPY (SELECT 1/2) TO STDOUT",
	} {
		expectBriefly(t, conn, sql, "0A000")
	}
	for sql, position := range map[string]int32{"SELECT 'é'; SELECT é FROM FROM": 27, "SELECT 'é'; SELECT /* é */ 1 + z": 32} {
		if failure, _ := errors.AsType[*pgconn.PgError](conn.Exec(t.Context(), sql).Close()); failure == nil || failure.Position != position {
			t.Errorf("%s: got %#v, want position %d", sql, failure, position)
		}
	}
}

func TestMySQLNestingIsBounded(t *testing.T) {
	conn := connectMySQL(t, startServer(t, engine.Config{}))
	repeated := func(n int, head, part, tail string) string { return head + strings.Repeat(part, n) + tail }
	for _, n := range []int{2000, 100_000} {
		for _, sql := range []string{
			repeated(n, "SELECT 1", "+1", ""), repeated(n, "SELECT ", "NOT ", "1"), repeated(n, "SELECT ", "(", "1"+strings.Repeat(")", n)),
			repeated(n, "SELECT 1", " UNION SELECT 1", ""), repeated(n, "SELECT 1 FROM t", ", t", ""), repeated(n, "SELECT 1 FROM (t", ", t", ")"),
			repeated(n, "SELECT 1", "/*!50000 /1 */", ""),
		} {
			expectBriefly(t, conn, sql, "54001")
		}
	}
	doubling, averaging := "1", "1"
	for range 40 {
		doubling, averaging = "(SELECT "+doubling+" AS x HAVING x + x)", "(SELECT AVG("+averaging+"))"
	}
	expectBriefly(t, conn, "SELECT "+doubling, "54001", "SELECT "+averaging, "54001",
		repeated(60_000, "SELECT 2 FROM DUAL WHERE 1 IN (1", ", 1", ")"), "2", repeated(5000, "SELECT 0", " OR 0", ""), "0", repeated(100_000, "SELECT", " /**/", " 3"), "3",
		"CREATE TABLE t (a INT)", "", repeated(60_000, "INSERT INTO t VALUES (1)", ", (1)", ""), "", repeated(60, "UPDATE t SET a = a", ", a = a + a", ""), "54001")
}

func TestMySQLShow(t *testing.T) {
	expectBriefly(t, connectMySQL(t, startServer(t, engine.Config{})),
		"CREATE TABLE Pets (id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(9) NOT NULL UNIQUE, legs INT DEFAULT 4, KEY two (legs, name)); CREATE VIEW v AS SELECT 1", "",
		"SHOW TABLES", "pets; v", "SHOW TABLES LIKE 'P%'", "pets", "SHOW FULL TABLES WHERE Table_type = 'VIEW'", "v,VIEW",
		"SHOW DATABASES", "information_schema; public",
		"DESCRIBE pets", `id,integer,NO,PRI,NULL,auto_increment; name,character varying(9),NO,UNI,NULL,""; legs,integer,YES,MUL,4,""`,
		"SHOW COLUMNS FROM pets LIKE 'l%'", `legs,integer,YES,MUL,4,""`, "DESCRIBE missing", "42P01", "DESCRIBE `a'b`", "42P01",
		"SHOW INDEX FROM pets", "pets,0,PRIMARY,1,id; pets,0,name,1,name; pets,1,two,1,legs; pets,1,two,2,name",
		"SHOW VARIABLES LIKE 'anker.d%'", "anker.dialect,mysql",
		"SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED; SELECT @@transaction_isolation", "read committed")
}

// What is defined in the MySQL dialect keeps its meaning in the other, after a restart, and in what pg_dump makes of it.
func TestMySQLDefinitionsLast(t *testing.T) {
	config := engine.Config{DataDir: t.TempDir()}
	var dumped string
	t.Run("define", func(t *testing.T) {
		dsn := startServer(t, config)
		expectBriefly(t, connectMySQL(t, dsn), `CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n TINYINT UNSIGNED DEFAULT (7 / 2) CHECK (n / 2 <> 0.5),
				raw BLOB DEFAULT ('a\\b'), third DECIMAL(9,6) AS (n / 3), tags SET('a', 'b') DEFAULT 'b', at DATETIME DEFAULT '01-2-3' ON UPDATE NOW(), UNIQUE (n));
			CREATE VIEW v AS SELECT AVG(n) AS mean, SUM(n > 3) AS many, CONCAT(MAX(tags), NULL) AS nothing, MIN(YEAR(at)) AS first FROM t;
			INSERT INTO t (id, n) VALUES (100, 2)`, "")
		dumped = dump(t, dsn)
	})
	check := func(t *testing.T, dsn string) {
		expectBriefly(t, connect(t, dsn), "insert into t default values returning *", `101,4,\x615c62,1.333333,b,2001-02-03 00:00:00`,
			"insert into t (n) values (1)", "23514", "insert into t (n) values (256)", "23514", "insert into t (n, tags) values (5, 'c')", "23514",
			"alter table t rename n to m; select * from v", "3.0000,1,NULL,2001")
		expectBriefly(t, connectMySQL(t, dsn), "UPDATE t SET m = m + 10; SELECT first > 2001 FROM v; DROP INDEX n ON t", "1")
	}
	t.Run("restart", func(t *testing.T) { check(t, startServer(t, config)) })
	t.Run("restore", func(t *testing.T) {
		dsn := startServer(t, engine.Config{})
		psqlScript(t, dsn, dumped)
		check(t, dsn)
	})
}

func TestMySQLWritesNeedPrivileges(t *testing.T) {
	expectBriefly(t, connectMySQL(t, startServer(t, engine.Config{})),
		"CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n INT, KEY n (n)); CREATE TABLE secret (n INT)", "",
		"RESET anker.dialect; create role clerk; grant insert on t to clerk; set role clerk; set anker.dialect = mysql", "",
		"INSERT IGNORE INTO t VALUES (5, 1), (NULL, 1); SELECT LAST_INSERT_ID()", "6",
		"REPLACE INTO t VALUES (5, 2)", "42501", "INSERT INTO t VALUES (5, 2) ON DUPLICATE KEY UPDATE n = 1", "42501",
		"DROP INDEX n ON t", "42501", "ALTER TABLE t AUTO_INCREMENT = 1", "42501",
		"RESET ROLE; RESET anker.dialect; grant all on t to clerk; set role clerk; set anker.dialect = mysql", "",
		"UPDATE t JOIN secret s SET t.n = s.n", "42501")
}

func TestMySQLUpsertsFromManySessions(t *testing.T) {
	const sessions, rounds = 4, 100
	dsn := startServer(t, engine.Config{})
	conn := connectMySQL(t, dsn)
	expectBriefly(t, conn, `CREATE TABLE counts (k INT PRIMARY KEY, n INT); CREATE TABLE latest (k INT PRIMARY KEY, n INT);
		CREATE TABLE log (id INT AUTO_INCREMENT PRIMARY KEY, who INT, previous INT)`, "")
	var running sync.WaitGroup
	for who := range sessions {
		own := connectMySQL(t, dsn)
		running.Go(func() {
			sql := fmt.Sprintf(`INSERT INTO log (who, previous) VALUES (%d, LAST_INSERT_ID());
				INSERT INTO counts VALUES (1, 1), (1, 1) ON DUPLICATE KEY UPDATE n = n + 1; REPLACE INTO latest VALUES (1, 1), (1, 2)`, who)
			for done := 0; done < rounds; {
				err := own.Exec(t.Context(), sql).Close()
				if failure, _ := errors.AsType[*pgconn.PgError](err); err == nil {
					done++
				} else if failure == nil || !strings.HasPrefix(failure.Code, "40") {
					t.Error(err)
					return
				}
			}
		})
	}
	running.Wait()
	expectBriefly(t, conn, "SELECT n FROM counts; SELECT * FROM latest", fmt.Sprint(2*sessions*rounds, "; 1,2"),
		"SELECT COUNT(*) FROM log a JOIN log b ON a.id = b.previous AND a.who = b.who", fmt.Sprint(sessions*(rounds-1)))
}
