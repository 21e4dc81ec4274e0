package main

import (
	"slices"
	"strings"
	"testing"
)

// spillingStatements names the greedy statements that go to disk if there is one.
var spillingStatements = []string{"sort", "sort of text", "join", "groups", "distinct"}

// checkGreedy runs an endless statement. One that spills ends at the limit on files, unless others take all memory first.
func checkGreedy(t *testing.T, c client, name, sql string) {
	t.Helper()
	if _, err := c.try("SET temp_file_limit = '16MB'"); err != nil {
		checkRefusal(t, err)
		return
	}
	if _, err := c.try(sql); codeOf(err) != "53400" || !slices.Contains(spillingStatements, name) {
		checkRefusal(t, err)
	}
}

func TestQueriesLargerThanMemory(t *testing.T) {
	binary := buildServer(t)
	durable := startProcess(t, binary, "--memory-limit", "128MiB", "--data-dir", t.TempDir()).connect(t)
	inMemory := startProcess(t, binary, "--memory-limit", "128MiB", "--in-memory").connect(t)
	for sql, want := range map[string]string{
		"SELECT g FROM $ g ORDER BY -g OFFSET 5999999":                     "1",
		"SELECT count(*) FROM (SELECT max(g) FROM $ g GROUP BY -g) t":      "6000000",
		"SELECT count(DISTINCT g::bigint * -7919) FROM $ g":                "6000000",
		"SELECT count(*) FROM (SELECT -g FROM $ g EXCEPT SELECT -5) t":     "5999999",
		"SELECT count(*) FROM $ g JOIN $ h ON g * 300 = h * 300 - 3000000": "5990000",
	} {
		sql = strings.ReplaceAll(sql, "$", "generate_series(1, 6000000)")
		durable.expect(sql, want)
		if _, err := inMemory.try(sql); codeOf(err) != "53200" {
			t.Errorf("%s: in memory it gave %v", sql, err)
		}
	}
}
