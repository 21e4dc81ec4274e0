package main

import (
	"bufio"
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"errors"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// serveWith runs a server until stop is called or the test ends.
func serveWith(t *testing.T, flags string) (address string, stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	logs, stderr := io.Pipe()
	status := make(chan int, 1)
	go func() {
		status <- run(ctx, strings.Fields("--listen 127.0.0.1:0 --metrics off "+flags), io.Discard, stderr)
		stderr.Close()
	}()
	stop = sync.OnceFunc(func() {
		if cancel(); <-status != 0 {
			t.Error("the server failed")
		}
	})
	t.Cleanup(stop)
	var entry struct{ Listen string }
	for lines := bufio.NewScanner(logs); entry.Listen == ""; {
		if !lines.Scan() || json.Unmarshal(lines.Bytes(), &entry) != nil {
			t.Fatalf("the log has %q in place of an address", lines.Text())
		}
	}
	go func() { _, _ = io.Copy(io.Discard, logs) }()
	return entry.Listen, stop
}

func fileWith(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// selfSigned returns the files of a certificate for 127.0.0.1.
func selfSigned(t *testing.T) (certificateFile, keyFile string) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), NotBefore: time.Now().Add(-time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	template.Subject.CommonName = "127.0.0.1"
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	private, keyErr := x509.MarshalPKCS8PrivateKey(key)
	if err = errors.Join(err, keyErr); err != nil {
		t.Fatal(err)
	}
	return fileWith(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})), fileWith(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}))
}

// expectAnswer checks the first value of a query's last result, or the SQLSTATE that refuses it or the connection.
func expectAnswer(t *testing.T, dsn, sql, want string) {
	t.Helper()
	var results []*pgconn.Result
	conn, err := pgconn.Connect(t.Context(), dsn)
	if err == nil {
		defer conn.Close(t.Context())
		results, err = conn.Exec(t.Context(), sql).ReadAll()
	}
	got := ""
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		got = refusal.Code
	} else if err != nil {
		got = err.Error()
	} else if rows := results[len(results)-1].Rows; len(rows) > 0 {
		got = string(rows[0][0])
	}
	if got != want {
		t.Errorf("%s: %s: got %q, want %q", dsn, sql, got, want)
	}
}

func urlOf(login, address string) string { return "postgres://" + login + "@" + address + "/postgres" }

func TestFirstPassword(t *testing.T) {
	dir, file := "--data-dir "+t.TempDir(), " --password-file "+fileWith(t, []byte("second\n"))
	for _, start := range []struct{ variable, flags, valid string }{
		{"first", "", "first"}, {"", "", "first"}, {"", file, "first"}, {"", file + " --reset-password", "second"}, {"", "", "second"},
	} {
		t.Setenv(passwordVariable, start.variable)
		address, stop := serveWith(t, dir+start.flags)
		for _, password := range []string{"", "first", "second"} {
			expectAnswer(t, urlOf("postgres:"+password, address), "SELECT 1", map[bool]string{true: "1", false: "28P01"}[password == start.valid])
		}
		stop()
	}
}

func TestBadSecrets(t *testing.T) {
	certificate, _ := selfSigned(t)
	_, otherKey := selfSigned(t)
	for flags, want := range map[string]string{
		"--reset-password":                                     "needs --password-file",
		"--password-file " + fileWith(t, nil):                  "one line",
		"--password-file " + fileWith(t, []byte("a\nb")):       "one line",
		"--password-file " + t.TempDir() + "/missing":          "no such file",
		"--require-tls":                                        "needs both",
		"--tls-cert " + certificate:                            "needs both",
		"--tls-cert " + certificate + " --tls-key " + otherKey: "does not match",
	} {
		if status, _, stderr := runCommand(t, "--in-memory --listen 127.0.0.1:0 --metrics off "+flags); status == 0 || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d, %q", flags, status, stderr)
		}
	}
}

func TestAccessSurvivesRestartAndBackup(t *testing.T) {
	dir, backup := t.TempDir(), t.TempDir()
	address, stop := serveWith(t, "--data-dir "+dir)
	expectAnswer(t, urlOf("postgres", address), `CREATE ROLE crew; CREATE USER ann PASSWORD 'a' IN ROLE crew; CREATE USER bob PASSWORD 'b';
		CREATE SCHEMA s AUTHORIZATION bob; CREATE TABLE s.t AS SELECT 7 AS a; CREATE SEQUENCE s.q; CREATE TYPE e AS ENUM (); CREATE VIEW v AS TABLE s.t;
		ALTER TABLE s.t OWNER TO bob; ALTER TYPE e OWNER TO bob; ALTER VIEW v OWNER TO bob; REVOKE ALL ON v FROM bob;
		GRANT USAGE ON SCHEMA s TO crew; GRANT SELECT ON s.t TO crew; GRANT USAGE ON s.q TO ann; GRANT CREATE ON SCHEMA public TO bob;
		REVOKE TEMP ON DATABASE postgres FROM PUBLIC; ALTER ROLE ann SET search_path = s; ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO ann;
		ALTER ROLE postgres PASSWORD 'p'`, "")
	if status, _, stderr := runCommand(t, "backup --dsn "+urlOf("ann:a", address)+" "+t.TempDir()); status == 0 || !strings.Contains(stderr, "must be superuser") {
		t.Errorf("backup by ann: status %d, %q", status, stderr)
	}
	if status, _, stderr := runCommand(t, "backup --dsn "+urlOf("postgres:p", address)+" "+backup); status != 0 {
		t.Fatal(stderr)
	}
	// A copy of a running server's files is what a crash leaves: all is in the log.
	crashed := t.TempDir()
	if err := os.CopyFS(crashed, os.DirFS(dir)); err != nil {
		t.Fatal(err)
	}
	stop()
	for _, restored := range []string{dir, backup, crashed} {
		address, stop := serveWith(t, "--data-dir "+restored)
		for _, c := range [][3]string{
			{"postgres", "SELECT 1", "28P01"}, {"ann:b", "SELECT 1", "28P01"}, {"ann:a", "TABLE t", "7"}, {"ann:a", "DELETE FROM s.t", "42501"},
			{"ann:a", "SELECT nextval('s.q')", "1"}, {"bob:b", "SELECT nextval('s.q')", "42501"}, {"ann:a", "CREATE TEMP TABLE x ()", "42501"},
			{"bob:b", "TABLE v", "42501"}, {"bob:b", "CREATE TABLE x (); DROP TYPE e; DROP SCHEMA s CASCADE", ""},
			{"postgres:p", "CREATE TABLE y AS SELECT 8", ""}, {"ann:a", "TABLE public.y", "8"},
			{"postgres:p", "CREATE ROLE later; SELECT count(*) - count(DISTINCT oid) FROM pg_roles", "0"},
		} {
			expectAnswer(t, urlOf(c[0], address), c[1], c[2])
		}
		stop()
	}
}

func serveTLS(t *testing.T) (address, options string) {
	certificate, key := selfSigned(t)
	t.Setenv(passwordVariable, "p")
	address, _ = serveWith(t, "--in-memory --require-tls --tls-cert "+certificate+" --tls-key "+key)
	return address, "?sslmode=verify-full&sslrootcert=" + certificate
}

func TestTLS(t *testing.T) {
	address, options := serveTLS(t)
	dsn := urlOf("postgres:p", address) + options
	expectAnswer(t, dsn, "SELECT length(repeat('x', 1) || '"+strings.Repeat("y", 1<<20)+"')", "1048577")
	expectAnswer(t, urlOf("postgres:wrong", address)+options, "SELECT 1", "28P01")
	expectAnswer(t, urlOf("postgres:p", address)+"?sslmode=disable", "SELECT 1", "28000")
	for _, line := range []string{"tpch load --sf 0.01 --dsn " + dsn, "backup --dsn " + dsn + " " + t.TempDir()} {
		if status, _, stderr := runCommand(t, line); status != 0 {
			t.Errorf("ankerd %s: %s", line, stderr)
		}
	}

	socket, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	const sslRequest = "\x00\x00\x00\x08\x04\xd2\x16\x2f"
	_, err = io.WriteString(socket, sslRequest+"plain text")
	if answer, _ := io.ReadAll(socket); err != nil || !strings.Contains(string(answer), "unencrypted data after SSL request") {
		t.Errorf("got %q, %v", answer, err)
	}
}

func TestChannelBindingWithPsql(t *testing.T) {
	if _, err := exec.LookPath("psql"); err != nil {
		t.Skip(err)
	}
	address, options := serveTLS(t)
	for _, binding := range []string{"require", "disable"} {
		for password, want := range map[string]string{"p": "postgres\n", "wrong": "password authentication failed"} {
			dsn := urlOf("postgres:"+password, address) + options + "&channel_binding=" + binding
			if out, _ := exec.CommandContext(t.Context(), "psql", "-XAtw", "-c", "SELECT current_user", dsn).CombinedOutput(); !strings.Contains(string(out), want) {
				t.Errorf("%s: %s", dsn, out)
			}
		}
	}
}

func TestCopyWithServerFiles(t *testing.T) {
	address, _ := serveWith(t, "--in-memory")
	dsn, dir := urlOf("postgres", address), t.TempDir()
	expectAnswer(t, dsn, "CREATE TABLE t AS SELECT 7 AS a; COPY t TO '"+dir+"/t'; COPY t FROM '"+dir+"/t'; SELECT sum(a) FROM t", "14")
	for sql, want := range map[string]string{
		"COPY t FROM '" + dir + "/missing'": "58P01", "COPY t FROM '" + dir + "'": "42809", "COPY t TO 'relative'": "42602",
		"COPY (SELECT 1 / (a - 7) FROM t) TO '" + dir + "/t'": "22012", "COPY t TO PROGRAM 'true'": "0A000",
	} {
		expectAnswer(t, dsn, sql, want)
	}
	entries, _ := os.ReadDir(dir)
	if text, err := os.ReadFile(dir + "/t"); err != nil || string(text) != "7\n" || len(entries) != 1 {
		t.Errorf("after a failed COPY the file has %q, %v, among %v", text, err, entries)
	}
}
