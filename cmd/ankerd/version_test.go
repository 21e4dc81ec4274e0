package main

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"ankerdb/wal"
)

func TestVersion(t *testing.T) {
	t.Cleanup(func() { version = "" })
	version = "1.2.3"
	status, stdout, _ := runCommand(t, "version")
	for _, want := range []string{"ankerd 1.2.3\n", runtime.Version(), fmt.Sprintf("data format %d\n", wal.FormatVersion)} {
		if status != 0 || !strings.Contains(stdout, want) {
			t.Errorf("status %d, and no %q in %q", status, want, stdout)
		}
	}
	if status, _, _ := runCommand(t, "version now"); status != 2 {
		t.Errorf("an argument gives status %d", status)
	}
}
