package main

import (
	"strings"
	"testing"
)

func TestImportDumpCommandLine(t *testing.T) {
	d := newDesk(t)
	dump := d.write(t, "dump.sql", "CREATE TABLE `t` (d DATE);\nINSERT INTO `t` VALUES ('0000-00-00');\nCREATE SEQUENCE s;\n")
	for _, c := range []struct {
		flags  string
		status int
		says   string
	}{
		{"--dialect oracle", 2, "mysql"},
		{"--dialect mysql --table t", 2, "--table does not apply"},
		{"--table t --skip-unsupported", 2, "needs --dialect mysql"},
		{"--dialect mysql", 1, "dump.sql, line 2"},
		{"--dialect mysql --zero-dates null", 1, "line 3: sequence s"},
		{"--dialect mysql --zero-dates null --skip-unsupported", 0, "Created 1 table and 0 views, and imported 1 row."},
	} {
		if status, output := d.run(t, "import", append(strings.Fields(c.flags), dump)...); status != c.status || !strings.Contains(output, c.says) {
			t.Errorf("%s: status %d, want %d and %q:\n%s", c.flags, status, c.status, c.says, output)
		}
	}
	if got := d.rows(t, "select * from t"); got != "∅" {
		t.Errorf("the table holds %q", got)
	}
}
