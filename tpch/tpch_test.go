package tpch

import (
	"errors"
	"flag"
	"io"
	"regexp"
	"strings"
	"testing"
)

func TestBadCommandLines(t *testing.T) {
	// Nothing listens on a socket in an empty directory, so no case can reach a server.
	empty := t.TempDir()
	for line, want := range map[string]string{
		"dance":                            `unknown command "dance"`,
		"load --size 1":                    "not defined: -size",
		"load 1":                           `unexpected argument "1"`,
		"load --sf big":                    `invalid value "big"`,
		"load --sf 0":                      "must be above 0",
		"load --sf -1":                     "must be above 0",
		"load --sf NaN":                    "must be above 0",
		"load --sf 1e30":                   "at most 10000",
		"load --sf 1 --from EMPTY":         "exclude each other",
		"load --from=":                     "must name a directory",
		"load --from EMPTY":                "region.tbl is missing",
		"load --from EMPTY/absent":         "no such file or directory",
		"load --dsn=":                      "must not be empty",
		"load --dsn nonsense":              "invalid DSN",
		"load":                             "cannot reach a server",
		"query 0":                          `no query "0"`,
		"query 1 23":                       `no query "23"`,
		"query 1 --runs 0":                 "--runs must be at least 1",
		"query q6 --json":                  "cannot reach a server",
		"mixed --duration 10":              "such as 30s",
		"mixed --duration -1s":             "must be a positive time",
		"mixed --clients -1":               "--clients must be",
		"mixed --analysts 99999":           "--analysts must be",
		"mixed --clients 0 --analysts 0":   "cannot both be 0",
		"mixed --rate -5":                  "--rate must be",
		"mixed --rate NaN":                 "--rate must be",
		"mixed --isolation chaos":          "--isolation must be",
		"mixed --isolation READ_COMMITTED": "cannot reach a server",
	} {
		words := strings.Fields(line)
		args := []string{words[0], "--dsn", "host='" + empty + "' user=nobody"}
		for _, word := range words[1:] {
			args = append(args, strings.Replace(word, "EMPTY", empty, 1))
		}
		var stdout strings.Builder
		err := Main(t.Context(), args, &stdout, io.Discard)
		if err == nil || !strings.Contains(err.Error(), want) || stdout.Len() > 0 {
			t.Errorf("%s: got %v and output %q, want %q", line, err, &stdout, want)
		}
	}
	if err := Main(t.Context(), nil, io.Discard, io.Discard); err == nil || errors.Is(err, flag.ErrHelp) {
		t.Errorf("no command: got %v", err)
	}
}

func TestHelp(t *testing.T) {
	for line, want := range map[string]string{
		"-h": "mixed", "load -h": "--from", "query 1 --help": "--runs", "mixed -h": "--analysts",
	} {
		var stdout strings.Builder
		err := Main(t.Context(), strings.Fields(line), &stdout, io.Discard)
		if !errors.Is(err, flag.ErrHelp) || !strings.Contains(stdout.String(), want) {
			t.Errorf("%s: got %v and %q", line, err, &stdout)
		}
	}
}

func TestQueriesHaveTheirParameters(t *testing.T) {
	variable := regexp.MustCompile(`:['a-z]`)
	for scale, fraction := range map[float64]string{0: "0.0001", 1e-9: "1", 0.01: "0.01", 1: "0.0001", 100: "0.000001"} {
		texts := Queries(scale)
		if len(texts) != 22 || !strings.Contains(texts[10], "* "+fraction+"\n") {
			t.Errorf("scale %g: %d queries, and Q11 should use %s:\n%s", scale, len(texts), fraction, texts[10])
		}
		for _, text := range texts {
			if variable.MatchString(text) {
				t.Errorf("a variable is left in\n%s", text)
			}
		}
	}
}
