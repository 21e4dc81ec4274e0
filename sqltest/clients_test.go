package sqltest

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"ankerdb/engine"
)

// runClient runs one of PostgreSQL's programs and returns what it printed.
func runClient(t *testing.T, input, program string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatal(err)
		}
		t.Skipf("%s is not installed", program)
	}
	command := exec.CommandContext(t.Context(), program, args...)
	command.Stdin = strings.NewReader(input)
	command.Env = append(os.Environ(), "LC_ALL=C")
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", program, args, err, output)
	}
	return string(output)
}

func TestPgbench(t *testing.T) {
	const balanced = `select count(*), sum(delta) = (select sum(abalance) from pgbench_accounts)
		and sum(delta) = (select sum(tbalance) from pgbench_tellers)
		and sum(delta) = (select sum(bbalance) from pgbench_branches) as balanced from pgbench_history`
	dsn := startServer(t, engine.Config{})
	runClient(t, "", "pgbench", "-i", "-s1", dsn)
	for _, mode := range []string{"simple", "extended", "prepared"} {
		// Without --no-vacuum each run would empty the history.
		output := runClient(t, "", "pgbench", "--no-vacuum", "-c8", "-t40", "-M", mode, dsn)
		if !strings.Contains(output, "processed: 320/320") {
			t.Errorf("%s mode lost transactions:\n%s", mode, output)
		}
	}
	if got, want := answer(t, connect(t, dsn), balanced), "count:int8 | balanced:bool\n960 | t\nSELECT 1"; got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestPsql(t *testing.T) {
	const script = `create table pets (id int primary key, name text);
copy pets from stdin csv;
1,cat
2,
\.
begin;
delete from pets;
rollback;
select * from pets order by id;
`
	got := runClient(t, script, "psql", "-XAt", "-v", "ON_ERROR_STOP=1", startServer(t, engine.Config{}))
	if want := "CREATE TABLE\nCOPY 2\nBEGIN\nDELETE 2\nROLLBACK\n1|cat\n2|\n"; got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}
