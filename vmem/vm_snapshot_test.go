package vmem

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

func TestAMissingOrDamagedMarkerIsNamed(t *testing.T) {
	marker := filepath.Join(t.TempDir(), "syscall")
	if _, err := copyOnWriteAt(marker); !errors.Is(err, ErrStockKernel) || !strings.Contains(err.Error(), marker) {
		t.Errorf("without a marker: %v", err)
	}
	for _, text := range []string{"", "yes\n", "-1\n", "99999999\n"} {
		if err := os.WriteFile(marker, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		if _, err := copyOnWriteAt(marker); err == nil || errors.Is(err, ErrStockKernel) || !strings.Contains(err.Error(), marker) {
			t.Errorf("with a marker of %q: %v", text, err)
		}
	}
}

// filledRegion returns a region of ones. It skips the test on a stock kernel; deploy/kernel/test.sh boots another.
func filledRegion(t *testing.T, pieces int) Region {
	backend, err := NewCopyOnWrite()
	if errors.Is(err, ErrStockKernel) {
		t.Skip(err)
	}
	region := must(must(backend, err).NewRegion(pieces * piece))
	t.Cleanup(region.Release)
	for i := range pieces {
		copy(region.Bytes()[i*piece:], ones)
	}
	return region
}

var ones = bytes.Repeat([]byte{1}, piece)

func TestSnapshotsFollowAGrownRegionAndCountOnce(t *testing.T) {
	const pieces = 16
	region, before := filledRegion(t, pieces), Mappings()
	mirror := must(region.Mirror(piece)).(SnapshotMirror)
	expect := func(err error, shared int) {
		t.Helper()
		if got := twiceCounted.Load(); err != nil || got != int64(shared*piece) {
			t.Fatalf("%d bytes count as shared, want %d pieces; error: %v", got, shared, err)
		}
	}
	for i := range pieces {
		expect(mirror.Snapshot(i, piece), i+1)
	}
	expect(region.Grow(1024*piece), pieces)
	expect(mirror.Detach(3, piece), pieces-1)
	region.Bytes()[3*piece] = 2
	if n := bytes.Count(mirror.Bytes(), []byte{1}); n != pieces*piece {
		t.Errorf("the mirror shows %d changed bytes", pieces*piece-n)
	}
	if expect(mirror.Snapshot(3, piece), pieces); mirror.Bytes()[3*piece] != 2 {
		t.Error("the recycled piece is stale")
	}
	mirror.Release()
	if expect(nil, 0); Mappings() != before {
		t.Errorf("%d mappings are left", Mappings()-before)
	}
}

func TestReleaseSparesWhatTookALostPiecesPlace(t *testing.T) {
	region := filledRegion(t, 3)
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	// The kernel fails this thread's nth allocation from now.
	failNth, err := os.OpenFile("/proc/thread-self/fail-nth", os.O_WRONLY, 0)
	if err != nil {
		t.Skip("this kernel cannot inject faults: ", err)
	}
	defer failNth.Close()
	for nth := 1; nth < 100; nth++ {
		mirror := must(region.Mirror(piece)).(*privateMirror)
		must(failNth.WriteString(strconv.Itoa(nth)))
		_ = mirror.Snapshot(1, piece)
		must(failNth.WriteString("0"))
		lost := mirror.lost
		if lost == nil {
			mirror.Release()
			continue
		}
		must(unix.MmapPtr(-1, 0, address(lost), piece, readWrite, anonymous|unix.MAP_FIXED_NOREPLACE))
		defer unmap(lost)
		mirror.Release()
		if err := unix.Madvise(lost, unix.MADV_NORMAL); err != nil {
			t.Errorf("the newcomer was unmapped: %v", err)
		}
		return
	}
	t.Error("no failure left the piece unmapped")
}

func TestSnapshotsOutliveTheEvictionOfTheirRegion(t *testing.T) {
	region := filledRegion(t, 1)
	mirror := must(region.Mirror(piece)).(SnapshotMirror)
	defer mirror.Release()
	if err := mirror.Snapshot(0, piece); err != nil {
		t.Fatal(err)
	}
	if Discard(region.Bytes()); bytes.Count(region.Bytes(), []byte{0}) != piece || !bytes.Equal(mirror.Bytes(), ones) {
		t.Error("discarding should empty the region and only that")
	}
	Populate(region.Bytes())
	if copy(region.Bytes(), bytes.Repeat([]byte{2}, piece)); !bytes.Equal(mirror.Bytes(), ones) {
		t.Error("loading the region changed its snapshot")
	}
}
