package wal

import (
	"errors"
	"os"
	"syscall"
	"testing"
)

func TestTemporaryFilesLeaveRoomForCommits(t *testing.T) {
	file, err := os.CreateTemp(t.TempDir(), "")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for reserve, want := range map[uint64]error{0: nil, 1 << 62: syscall.ENOSPC} {
		if _, err := (sparingFile{diskFile{file}, reserve}).WriteAt([]byte("rows"), 0); !errors.Is(err, want) {
			t.Errorf("with a reserve of %d: got %v, want %v", reserve, err, want)
		}
	}
}
