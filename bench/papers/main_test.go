package main

import (
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestQuickRunWritesEveryResult(t *testing.T) {
	temporary, docs := t.TempDir(), t.TempDir()
	t.Setenv("TMPDIR", temporary)
	if err := run(nil, true, docs, io.Discard); err != nil {
		t.Fatal(err)
	}
	for name := range experiments {
		if found, _ := filepath.Glob(filepath.Join(temporary, "*", "figures", name+".json")); len(found) != 1 {
			t.Errorf("%s wrote %v", name, found)
		}
	}
	if written, _ := os.ReadDir(docs); len(written) > 0 {
		t.Errorf("a quick run wrote %v to the documentation", written)
	}
}

func TestUnknownExperimentIsRefused(t *testing.T) {
	if run([]string{"index", "nonesuch"}, true, "", io.Discard) == nil {
		t.Error("no error")
	}
}
