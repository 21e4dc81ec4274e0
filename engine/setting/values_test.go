package setting

import (
	"maps"
	"strings"
	"testing"
	"time"

	"ankerdb/access"
	"ankerdb/sqlstate"
)

type onlyPostgres struct{}

func (onlyPostgres) Become(name string, _ bool) (access.RoleID, error) {
	if name != access.FirstName {
		return 0, sqlstate.Errorf(sqlstate.InvalidParameterValue, `role "%s" does not exist`, name)
	}
	return access.FirstSuperuser, nil
}

func newValues(t *testing.T, startup map[string]string) *Values {
	t.Helper()
	v, err := New("postgres", startup, onlyPostgres{})
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func set(t *testing.T, v *Values, name, text string, local bool) {
	t.Helper()
	if err := v.Set(name, []string{text}, local); err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, v *Values, name, want string) {
	t.Helper()
	if _, got, err := v.Show(name); err != nil || got != want {
		t.Errorf("SHOW %s = %q, %v; want %q", name, got, err, want)
	}
}

func TestValuesAreShownInCanonicalForm(t *testing.T) {
	for _, c := range []struct{ name, arguments, want string }{
		{"statement_timeout", "60000", "1min"},
		{"statement_timeout", "1.5 s", "1500ms"},
		{"lock_timeout", "100us", "0"},
		{"work_mem", "2048", "2MB"},
		{"ENABLE_SEQSCAN", "f", "off"},
		{"random_page_cost", "1.10", "1.1"},
		{"synchronous_commit", "LOCAL", "local"},
		{"client_encoding", "'utf-8'", "UTF8"},
		{"datestyle", "iso|us", "ISO, MDY"},
		{"timezone", "europe/berlin", "Europe/Berlin"},
		{"search_path", "$user|A,b|public", `"$user", "A,b", public`},
		{"application_name", "é\n", "???"},
		{"default_transaction_isolation", "READ COMMITTED", "read committed"},
		{"session_authorization", "postgres", "postgres"},
		{"app.tenant", "7", "7"},
	} {
		v := newValues(t, nil)
		if err := v.Set(c.name, strings.Split(c.arguments, "|"), false); err != nil {
			t.Errorf("SET %s = %s: %v", c.name, c.arguments, err)
		}
		expect(t, v, c.name, c.want)
	}
}

func TestRefusedValuesChangeNothing(t *testing.T) {
	for _, c := range []struct {
		name, arguments string
		want            sqlstate.Code
	}{
		{"nosuch", "1", "42704"},
		{"anker.nosuch", "1", "42602"},
		{"a..b", "1", "42602"},
		{"server_version", "16", "55P02"},
		{"statement_timeout", "-1", "22023"},
		{"statement_timeout", "1 week", "22023"},
		{"statement_timeout", "1e400", "22023"},
		{"statement_timeout", "1|2", "22023"},
		{"anker.workers", "0", "22023"},
		{"jit", "o", "22023"},
		{"TimeZone", "Nowhere/Land", "22023"},
		{"DateStyle", "fancy", "22023"},
		{"client_encoding", "fancy", "22023"},
		{"DateStyle", "ISO|DMY", "0A000"},
		{"client_encoding", "LATIN1", "0A000"},
		{"extra_float_digits", "0", "0A000"},
		{"standard_conforming_strings", "off", "0A000"},
		{"session_replication_role", "replica", "0A000"},
		{"idle_in_transaction_session_timeout", "-1", "22023"},
		{"role", "other", "22023"},
	} {
		v := newValues(t, nil)
		_, before, _ := v.Show(c.name)
		if err := v.Set(c.name, strings.Split(c.arguments, "|"), false); !sqlstate.Is(err, c.want) {
			t.Errorf("SET %s = %s: %v, want %s", c.name, c.arguments, err, c.want)
		}
		if _, after, _ := v.Show(c.name); after != before {
			t.Errorf("%s changed from %q to %q", c.name, before, after)
		}
	}
}

func TestChangesFollowTheTransaction(t *testing.T) {
	v := newValues(t, map[string]string{"statement_timeout": "1s"})
	check := func(want time.Duration) {
		t.Helper()
		if v.StatementTimeout != want {
			t.Errorf("timeout is %v, want %v", v.StatementTimeout, want)
		}
	}
	set(t, v, "statement_timeout", "2s", false)
	set(t, v, "statement_timeout", "3s", true)
	check(3 * time.Second)
	v.EndTransaction(true)
	check(2 * time.Second)

	set(t, v, "statement_timeout", "4s", false)
	set(t, v, "app.tenant", "7", false)
	v.EndTransaction(false)
	check(2 * time.Second)
	expect(t, v, "app.tenant", "")

	if err := v.Reset("statement_timeout", true); err != nil {
		t.Fatal(err)
	}
	check(time.Second)
	v.EndTransaction(true)
	check(2 * time.Second)

	v.ResetAll()
	v.EndTransaction(true)
	check(time.Second)
	expect(t, v, "session_authorization", "postgres")
}

func TestOnlyChangesAreReported(t *testing.T) {
	v := newValues(t, nil)
	report := func() map[string]string {
		sent := map[string]string{}
		v.Report(func(name, value string) { sent[name] = value })
		return sent
	}
	if first := report(); len(first) != 13 || first["server_version"] != "15.0" {
		t.Errorf("first report: %v", first)
	}
	set(t, v, "application_name", "x", false)
	set(t, v, "timezone", "UTC", false)
	set(t, v, "jit", "off", false)
	if got := report(); !maps.Equal(got, map[string]string{"application_name": "x"}) {
		t.Errorf("after SET: %v", got)
	}
	v.EndTransaction(false)
	if got := report(); !maps.Equal(got, map[string]string{"application_name": ""}) {
		t.Errorf("after ROLLBACK: %v", got)
	}
}

func TestMessageLevels(t *testing.T) {
	v := newValues(t, map[string]string{"client_min_messages": "warning"})
	for severity, want := range map[string]bool{"DEBUG": false, "NOTICE": false, "INFO": true, "WARNING": true, "FATAL": true} {
		if v.Allows(severity) != want {
			t.Errorf("Allows(%s) is not %v", severity, want)
		}
	}
}

func TestEveryShownValueCanBeSetAgain(t *testing.T) {
	v := newValues(t, nil)
	for _, row := range v.All() {
		if err := v.SetText(row[0], row[1], false); err != nil && !sqlstate.Is(err, sqlstate.CantChangeRuntimeParam) {
			t.Errorf("%s: %v", row[0], err)
		}
		expect(t, v, row[0], row[1])
	}
}
