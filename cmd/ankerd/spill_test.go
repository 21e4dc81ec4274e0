package main

import (
	"slices"
	"strings"
	"sync"
	"testing"
)

func TestEndlessQueriesEndAtTheLimitOnFiles(t *testing.T) {
	p, within := startLimited(t, buildServer(t), "--data-dir", t.TempDir())
	const limitFiles = "SET temp_file_limit = '16MB'; "
	spilling := []string{"sort", "sort of text", "join", "groups", "distinct"}
	for _, name := range spilling {
		within(name, func(t *testing.T, c client) {
			if _, err := c.try(limitFiles + greedyStatements[name]); codeOf(err) != "53400" {
				t.Errorf("got %v", err)
			}
		})
	}
	within("many sessions", func(t *testing.T, _ client) {
		var sessions sync.WaitGroup
		for _, name := range slices.Repeat(append(spilling, "array_agg", "repeat"), 3) {
			c := p.connect(t)
			sessions.Go(func() {
				if _, err := c.try(limitFiles + greedyStatements[name]); codeOf(err) != "53400" { // others may take all memory first
					checkRefusal(t, err)
				}
			})
		}
		sessions.Wait()
	})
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
