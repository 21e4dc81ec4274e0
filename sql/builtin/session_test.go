package builtin

import (
	"testing"
	"time"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// cancelledSession has no settings, and its statement has been cancelled.
type cancelledSession struct{}

func (cancelledSession) User() string     { return "reader" }
func (cancelledSession) Database() string { return "shop" }
func (cancelledSession) ProcessID() int32 { return 7 }

func (cancelledSession) Setting(name string) (string, error) {
	return "", sqlstate.Errorf(sqlstate.UndefinedObject, "no %s", name)
}

func (cancelledSession) Sleep(d time.Duration) error {
	return sqlstate.Errorf(sqlstate.QueryCanceled, "cancelled within %s", d)
}

func TestSessionFunctions(t *testing.T) {
	env := newYork(t)
	env.Session, env.TransactionStart = cancelledSession{}, types.TimestampOf(time.Date(2024, 3, 1, 2, 0, 0, 0, time.UTC))
	for expression, want := range map[string]string{
		"now()":                         "[2024-02-29 21:00:00-05] timestamp with time zone",
		"'now'::timestamp":              "[2024-02-29 21:00:00] timestamp without time zone",
		"current_date()":                "[2024-02-29] date",
		"'tomorrow'::date":              "[2024-03-01] date",
		"age('2023-01-28'::timestamp)":  "[1 year 1 mon 1 day] interval",
		"current_user()":                "[reader] name",
		"current_database()":            "[shop] name",
		"pg_backend_pid()":              "[7] integer",
		"current_setting('x')":          "ERROR 42704 no x",
		"current_setting('x', 'true')":  "NULL text",
		"pg_sleep(1.5)":                 "ERROR 57014 cancelled within 1.5s",
		"pg_sleep_until('-infinity')":   "[] void",
		"pg_sleep_for('-1 hour')":       "[] void",
		"pg_no_such_function()":         "ERROR 42883 function pg_no_such_function() does not exist",
		"pg_typeof(1.0::numeric(3, 1))": "[numeric] regtype",
		"to_tsquery('a')":               "ERROR 0A000 function to_tsquery is not supported",
	} {
		if got := evaluate(env, expression); got != want {
			t.Errorf("%s: got %s, want %s", expression, got, want)
		}
	}
}

func TestSeededRandomRepeatsPostgreSQLsSequence(t *testing.T) {
	env := &Env{Session: &struct {
		cancelledSession
		Random
	}{}}
	for range 2 {
		got := evaluate(env, "concat_ws(' ', setseed('-0.25'), random(), random())")
		if want := "[ 0.5553213340039351 0.25148985326005135] text"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
