package sqltest

import (
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"ankerdb/engine"
	"ankerdb/sqlstate"
)

func connectMySQL(t *testing.T, dsn string) *pgconn.PgConn {
	t.Helper()
	conn := connect(t, dsn)
	must(t, conn.Exec(t.Context(), "SET anker.dialect = 'mysql'").Close())
	return conn
}

// comparableCell hides what two protocols spell differently: bytes, floats, zones and the zeros that end a time.
func comparableCell(value []byte, oid uint32) string {
	text := string(value)
	switch {
	case value == nil:
		return "NULL"
	case oid == pgtype.Float8OID || oid == pgtype.Float4OID:
		f, _ := strconv.ParseFloat(text, 64)
		return strconv.FormatFloat(f, 'g', map[uint32]int{pgtype.Float4OID: 6, pgtype.Float8OID: 12}[oid], 64)
	case oid == pgtype.TimestamptzOID || oid == pgtype.TimestampOID || oid == pgtype.IntervalOID:
		if text = strings.TrimSuffix(text, "+00"); strings.Contains(text, ".") {
			text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
		}
	case oid == pgtype.JSONBOID:
		text = strings.ReplaceAll(text, " ", "")
	}
	return strconv.Quote(text)
}

// ankerRows returns a line of column names and one for each row, and the columns' types.
func ankerRows(t *testing.T, conn *pgconn.PgConn, statement string) (lines []string, oids []uint32, err error) {
	result := conn.ExecParams(t.Context(), statement, nil, nil, nil, nil)
	var names []string
	for _, field := range result.FieldDescriptions() {
		names, oids = append(names, field.Name), append(oids, field.DataTypeOID)
	}
	for lines = []string{strings.Join(names, " | ")}; result.NextRow(); {
		var cells []string
		for i, value := range result.Values() {
			if oids[i] == pgtype.ByteaOID && value != nil {
				value, err = hex.AppendDecode([]byte{}, value[2:])
				must(t, err)
			}
			cells = append(cells, comparableCell(value, oids[i]))
		}
		lines = append(lines, strings.Join(cells, " | "))
	}
	_, err = result.Close()
	return lines, oids, err
}

func mariadbRows(t *testing.T, conn *sql.Conn, statement string, oids []uint32) (lines []string, err error) {
	rows, err := conn.QueryContext(t.Context(), statement)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	names, err := rows.Columns()
	must(t, err)
	oids = append(oids, make([]uint32, len(names))...)
	for lines = []string{strings.Join(names, " | ")}; rows.Next(); {
		places, cells := make([]any, len(names)), make([]string, len(names))
		for i := range places {
			places[i] = new([]byte)
		}
		must(t, rows.Scan(places...))
		for i, place := range places {
			cells[i] = comparableCell(*place.(*[]byte), oids[i])
		}
		lines = append(lines, strings.Join(cells, " | "))
	}
	return lines, rows.Err()
}

// compareWithMariaDB runs a statement on both servers. If it starts with "! ", both have to reject it.
func compareWithMariaDB(t *testing.T, anker *pgconn.PgConn, maria *sql.Conn, statement string) error {
	statement, fails := strings.CutPrefix(statement, "! ")
	got, oids, ankerErr := ankerRows(t, anker, statement)
	want, mariaErr := mariadbRows(t, maria, statement, oids)
	failure, _ := errors.AsType[*pgconn.PgError](ankerErr)
	if (ankerErr != nil) != fails || (mariaErr != nil) != fails || failure != nil && (failure.Code == string(sqlstate.InternalError) || failure.Code == string(sqlstate.FeatureNotSupported)) {
		return fmt.Errorf("%s\nAnKerDB: %w\nMariaDB: %w", statement, ankerErr, mariaErr)
	} else if fails {
		return nil
	}
	if !orderBy.MatchString(topLevel(statement)) {
		slices.Sort(got[1:])
		slices.Sort(want[1:])
	}
	if !slices.Equal(got, want) {
		if got[0] == want[0] {
			got, want = got[1:], want[1:]
		}
		return fmt.Errorf("%s\nAnKerDB:\n%s\nMariaDB:\n%s", statement, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	return nil
}

// Each line of a script in testdata/mysql is a statement, whose outcome has to be the same as in MariaDB.
func TestMySQLDialectAgreesWithMariaDB(t *testing.T) {
	m := startMariaDB(t)
	paths, err := filepath.Glob("testdata/mysql/*.sql")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no scripts: %v", err)
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".sql")
		t.Run(name, func(t *testing.T) {
			script, err := os.ReadFile(path)
			must(t, err)
			anker, maria := connectMySQL(t, startServer(t, engine.Config{})), m.connect(t, "test_"+name)
			for i, line := range strings.Split(string(script), "\n") {
				if line == "" || strings.HasPrefix(line, "-- ") {
					continue
				}
				if err := compareWithMariaDB(t, anker, maria, line); err != nil {
					t.Errorf("%s:%d: %v", path, i+1, err)
				}
			}
		})
	}
}
