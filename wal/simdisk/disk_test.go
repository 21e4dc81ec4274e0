package simdisk

import (
	"bytes"
	"errors"
	"fmt"
	"testing"
)

func TestPowerCutsGiveEveryOutcomeAndSpareSyncedData(t *testing.T) {
	d := Holding(map[string][]byte{"old": []byte("safe")})
	f, err := d.Create("new")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := f.WriteAt(bytes.Repeat([]byte{1}, 2*sectorSize), 0); err != nil {
		t.Fatal(err)
	}
	outcomes := map[string]bool{}
	for seed := range uint64(200) {
		contents := d.AfterKill().AfterPowerCut(seed).Contents()
		data, exists := contents["new"]
		outcomes[fmt.Sprint(exists, len(data), bytes.Count(data, []byte{1}))] = true
		if string(contents["old"]) != "safe" {
			t.Fatalf("seed %d leaves %q", seed, contents["old"])
		}
	}
	// No file, an empty one, the first sector, the second, and both.
	if len(outcomes) != 5 {
		t.Errorf("the outcomes are %v", outcomes)
	}
}

func TestFailedSyncNeverWritesItsData(t *testing.T) {
	d := Holding(map[string][]byte{"f": []byte("old")})
	f, err := d.Open("f", true)
	if err != nil {
		t.Fatal(err)
	}
	d.FailAt(2, Error)
	_, err = f.WriteAt([]byte("new"), 0)
	if failed := f.Sync(); failed == nil || errors.Join(err, f.Sync()) != nil {
		t.Fatalf("the write gives %v and the first sync %v", err, failed)
	}
	if read, left := d.Contents()["f"], d.AfterPowerCut(1).Contents()["f"]; string(read) != "new" || string(left) != "old" {
		t.Errorf("the file reads %q, and %q after a power cut", read, left)
	}
}
