package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"testing"
)

func TestDataLargerThanMemory(t *testing.T) {
	const rows, limit = 3_000_000, 96 << 20
	binary, dir := buildServer(t), t.TempDir()
	start := func(dir string) (*process, client) {
		p := startProcess(t, binary, "--memory-limit", fmt.Sprint(limit, "B"), "--data-dir", dir)
		return p, p.connect(t)
	}
	p, c := start(dir)
	c.run("CREATE TABLE t (id bigint, n bigint, s text)")
	c.run(fmt.Sprintf("INSERT INTO t SELECT g, 0, lpad(g::text, 90, 'x') FROM generate_series(1, %d) g", rows))
	c.run("CHECKPOINT")
	c.run("UPDATE t SET n = id WHERE id % 100000 = 0")
	check := func(p *process, c client) {
		t.Helper()
		c.expect("SELECT count(*) || ' ' || sum(n) FROM t WHERE ltrim(s, 'x')::bigint = id", fmt.Sprint(rows, " ", 100000*30*31/2))
		p.checkPeak(t, limit)
	}
	backup := filepath.Join(t.TempDir(), "backup")
	if out, err := exec.Command(binary, "backup", "--dsn", "postgres://postgres@"+p.address+"/postgres", backup).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	check(p, c)
	p.stop()
	check(start(dir))
	check(start(backup))
}

func TestDataThatCannotBeEvictedStillOpens(t *testing.T) {
	binary, dir := buildServer(t), t.TempDir()
	p := startProcess(t, binary, "--data-dir", dir)
	p.connect(t).run("CREATE TABLE t (a int); CREATE TABLE f AS SELECT repeat('x', 2000) || g AS s FROM generate_series(1, 60000) g")
	p.stop()
	smaller := startProcess(t, binary, "--memory-limit", "64MiB", "--data-dir", dir)
	if len(smaller.warnings) != 1 {
		t.Errorf("warnings: %q", smaller.warnings)
	}
	c := smaller.connect(t)
	c.expect("SELECT count(*) FROM f", "60000")
	if _, err := c.try(filling); codeOf(err) != "53200" {
		t.Errorf("an insert gave %v", err)
	}
	c.run("DROP TABLE f")
	c.run("INSERT INTO t VALUES (0)")
}
