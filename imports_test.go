package ankerdb_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// layers lists the top-level packages from the top down. Each may import only from itself and from lower lines.
var layers = [][]string{
	{"sqltest", "deploy"},
	{"pgtest"},
	{"cmd"},
	{"tpch", "transfer"},
	{"dial"},
	{"server"},
	{"engine"},
	{"oltp"},
	{"olap"},
	{"sql"},
	{"catalog", "checkpoint"},
	{"snapshot", "access"},
	{"mvcc"},
	{"wal", "index"},
	{"column"},
	{"cache"},
	{"types", "vmem"},
	{"metrics", "cores", "publisher"},
	{"sqlstate", "cgroup"},
}

func TestImportsPointDown(t *testing.T) {
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	top := func(path string) string { return strings.Split(path, "/")[1] }
	depth := func(path string) int {
		return slices.IndexFunc(layers, func(names []string) bool { return slices.Contains(names, top(path)) })
	}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		from := paths[0]
		if from == "ankerdb" {
			continue
		}
		if depth(from) < 0 {
			t.Errorf("%s is in no layer", from)
		}
		for _, to := range paths[1:] {
			if !strings.HasPrefix(to, "ankerdb/") || top(to) == top(from) {
				continue
			}
			isWireClient := top(from) == "tpch" || top(from) == "transfer" || top(from) == "dial"
			if depth(to) <= depth(from) || isWireClient && top(to) != "dial" {
				t.Errorf("%s must not import %s", from, to)
			}
		}
	}
}
