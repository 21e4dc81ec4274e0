package engine

import (
	"bytes"
	"io"
	"iter"
	"maps"
	"strings"
	"testing"

	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/vmem"
)

// configurations are the ways of running that must all give the same answers.
var configurations = map[string]Config{
	"rewire":      {SnapshotBackend: "rewire", KeyIndex: "shortcut"},
	"copy":        {SnapshotBackend: "copy", KeyIndex: "directory"},
	"homogeneous": {Homogeneous: true},
}

func init() {
	if _, err := vmem.NewCopyOnWrite(); err == nil {
		configurations["vm_snapshot"] = Config{SnapshotBackend: "vm_snapshot"}
	}
}

func eachConfiguration(t *testing.T, test func(t *testing.T, e *Engine)) {
	for name, config := range configurations {
		t.Run(name, func(t *testing.T) { test(t, open(t, config)) })
	}
}

func open(t testing.TB, config Config) *Engine {
	e, err := Open(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := e.Close(); err != nil {
			t.Error(err)
		}
	})
	return e
}

// testClient drives a session as the server's simple protocol does, without its retries.
type testClient struct {
	t        testing.TB
	session  *Session
	current  *Statement
	rows     []string
	copyIn   string
	prepared map[string]*Statement
}

func connect(t testing.TB, e *Engine) *testClient {
	c := &testClient{t: t}
	var err error
	if c.session, err = e.Connect("postgres", "postgres", nil, c); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.session.Close)
	return c
}

func (c *testClient) Row(values []types.Value) error {
	var fields [][]byte
	for i, v := range values {
		if fields = append(fields, []byte("NULL")); !v.Null {
			fields[i] = types.AppendText(nil, c.current.Fields[i].Type, v, c.session.settings.Zone)
		}
	}
	c.rows = append(c.rows, string(bytes.Join(fields, []byte(" "))))
	return nil
}

func (c *testClient) Notice(string, *sqlstate.Error)            {}
func (c *testClient) Statements() iter.Seq2[string, *Statement] { return maps.All(c.prepared) }
func (c *testClient) Statement(name string) *Statement          { return c.prepared[name] }
func (c *testClient) CopyIn(int, bool) (io.Reader, error)       { return strings.NewReader(c.copyIn), nil }
func (c *testClient) CopyOut(int, bool) (io.WriteCloser, error) {
	return nil, sqlstate.Unsupported("COPY TO in this test")
}

func (c *testClient) SetStatement(name string, st *Statement) {
	if c.prepared == nil {
		c.prepared = map[string]*Statement{}
	}
	if c.prepared[name] = st; st == nil {
		delete(c.prepared, name)
	}
}

// try returns the last statement's rows, as in "1 a, 2 b", or its tag if it returns none.
func (c *testClient) try(sql string) (outcome string, err error) {
	if outcome, err = c.execute(sql); err == nil {
		err = c.session.AwaitDurable()
	}
	if err != nil {
		c.session.Fail(err)
	}
	return outcome, err
}

// execute is try up to where the answer would be sent.
func (c *testClient) execute(sql string) (outcome string, err error) {
	calls, err := c.session.Split(sql)
	if err != nil {
		return "", err
	}
	c.session.SetBatch(len(calls) > 1)
	for _, call := range calls {
		if err := c.session.Resolve(call.Statement); err != nil {
			return "", err
		}
		c.current, c.rows = call.Statement, nil
		tag, err := c.session.Execute(call.Statement, call.Params)
		if err != nil {
			return "", err
		}
		if outcome = string(tag.Append(nil)); call.Statement.ReturnsRows {
			outcome = strings.Join(c.rows, ", ")
		}
	}
	return outcome, c.session.Sync()
}

// outcome is try, with an error as its SQLSTATE.
func (c *testClient) outcome(sql string) string {
	outcome, err := c.try(sql)
	if err != nil {
		return codeOf(err)
	}
	return outcome
}

func codeOf(err error) string { return string(sqlstate.From(err).Code) }

func (c *testClient) run(sql string) string {
	c.t.Helper()
	outcome, err := c.try(sql)
	if err != nil {
		c.t.Fatalf("%.200s: %v", sql, err)
	}
	return outcome
}

func (c *testClient) expect(sql, want string) {
	c.t.Helper()
	if got := c.outcome(sql); got != want {
		c.t.Errorf("%.200s gives %.200q, want %.200q", sql, got, want)
	}
}
