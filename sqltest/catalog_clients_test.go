package sqltest

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"ankerdb/engine"
)

func psqlScript(t *testing.T, dsn, script string) string {
	t.Helper()
	return runClient(t, "set timezone = 'UTC';\n"+script+"\n", "psql", "-Xq", "-v", "ON_ERROR_STOP=1", dsn)
}

// withShop loads a schema that has one of most things.
func withShop(t *testing.T, dsn string) string {
	t.Helper()
	script, err := os.ReadFile("testdata/catalog_schema.psql")
	must(t, err)
	psqlScript(t, dsn, string(script))
	return dsn
}

func expectSameOutput(t *testing.T, anker, postgres string, scripts ...string) {
	t.Helper()
	for _, script := range scripts {
		name, _, _ := strings.Cut(script, "\n")
		t.Run(name, func(t *testing.T) {
			expectSameText(t, psqlScript(t, anker, script), psqlScript(t, postgres, script))
		})
	}
}

var shopDescriptions = []string{
	`\d`, `\dt`, `\dt archive.*`, `\di`, `\dv`, `\ds`, `\dn`, `\du`, `\dT`, `\dT+ mood`, `\df`, `\dp`, `\d customer`, `\d+ customer`, `\d+ "Order"`,
	`\d archive.note`, `\d rich`, `\d tickets`, `\d customer_id_seq`, `\d "Order_id_seq"`, `\d customer_pkey`, `\d customer_lower`,
	`\d+ archive.*`, `\d+ rich`, `\sv archive.totals`, `\dn+`, `\dd`, `\dT+ archive.*`,
}

func catalogQueries(t *testing.T) []string {
	script, err := os.ReadFile("testdata/catalog_queries.psql")
	must(t, err)
	return strings.Split(string(script), "\n\n")
}

func TestPsqlDescribes(t *testing.T) {
	postgres, anker := withShop(t, startPostgres(t)), withShop(t, startServer(t, engine.Config{}))
	expectSameOutput(t, anker, postgres, shopDescriptions...)
	expectSameOutput(t, anker, postgres, `\l postgres`, `\dm`, `\dD`, `\dE`, `\dy`, `\dRp`, `\db`, `\df pg_backend_pid`)
	expectSameOutput(t, anker, postgres, catalogQueries(t)...)
	file := filepath.Join(t.TempDir(), "notes.csv")
	expectSameOutput(t, anker, postgres, fmt.Sprintf("\\copy archive.note to '%s' csv\ntruncate archive.note;\n\\copy archive.note from '%[1]s' csv\ntable archive.note;", file))
	// Sizes are our own.
	for script, want := range map[string]string{`\d+`: "Who buys", `\l+`: "pg_default", `\di+`: "For logging in", `\d pg_class`: "relname"} {
		if got := psqlScript(t, anker, script); !strings.Contains(got, want) {
			t.Errorf("%s lacks %q:\n%s", script, want, got)
		}
	}
}

// openTerminal returns the two ends of a pseudo-terminal.
func openTerminal(t *testing.T) (keyboard, terminal *os.File) {
	descriptor, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	must(t, err)
	keyboard = os.NewFile(uintptr(descriptor), "keyboard")
	t.Cleanup(func() { keyboard.Close() })
	must(t, unix.IoctlSetPointerInt(descriptor, unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(descriptor, unix.TIOCGPTN)
	must(t, err)
	terminal, err = os.OpenFile(fmt.Sprintf("/dev/pts/%d", number), os.O_RDWR|unix.O_NOCTTY, 0)
	must(t, err)
	t.Cleanup(func() { terminal.Close() })
	return keyboard, terminal
}

func TestPsqlCompletes(t *testing.T) {
	dsn := withShop(t, startServer(t, engine.Config{}))
	keyboard, terminal := openTerminal(t)
	psql := exec.CommandContext(t.Context(), "psql", "-X", dsn)
	psql.Stdin, psql.Stdout, psql.Stderr = terminal, terminal, terminal
	psql.Env = append(os.Environ(), "TERM=dumb", "PSQL_HISTORY="+os.DevNull, "INPUTRC="+os.DevNull)
	psql.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	must(t, psql.Start())
	t.Cleanup(func() { _ = psql.Wait() }) // the end of the test kills it
	expect := func(want string) {
		t.Helper()
		must(t, keyboard.SetReadDeadline(time.Now().Add(20*time.Second)))
		var screen bytes.Buffer
		for !strings.Contains(screen.String(), want) {
			if _, err := io.CopyN(&screen, keyboard, 1); err != nil {
				t.Fatalf("%q did not appear in %q: %v", want, &screen, err)
			}
		}
	}
	expect("=# ")
	for _, c := range [][2]string{
		{"select * from ric", "rich "}, {"select * from archive.n", "note "}, {"update customer set bal", "balance "},
		{"drop index customer_lo", "customer_lower "}, {"drop schema arc", "archive "}, {"drop type moo", "mood "},
		{"alter table \"Order\" drop constraint sen", "sensible "}, {"show statement_t", "statement_timeout "}, {`\c postg`, "postgres "},
	} {
		const eraseLine = "\x15"
		_, err := keyboard.WriteString(eraseLine + c[0] + "\t")
		must(t, err)
		expect(c[1])
	}
}
