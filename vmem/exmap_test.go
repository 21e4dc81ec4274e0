package vmem

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAMissingOrForeignDeviceIsNamed(t *testing.T) {
	device := filepath.Join(t.TempDir(), "device")
	if _, err := surfaceAt(device); !errors.Is(err, ErrNoExmap) {
		t.Errorf("without a device: %v", err)
	}
	if err := os.WriteFile(device, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := surfaceAt(device); err == nil || errors.Is(err, ErrNoExmap) || !strings.Contains(err.Error(), device) {
		t.Errorf("with a plain file: %v", err)
	}
}

// countedFile tells whether a read went past the module.
type countedFile struct {
	*os.File
	reads int
}

func (f *countedFile) ReadAt(p []byte, offset int64) (int, error) {
	f.reads++
	return f.File.ReadAt(p, offset)
}

func TestSurfaceEvictsAndReloadsThroughTheModule(t *testing.T) {
	surface, err := OpenSurface()
	if errors.Is(err, ErrNoExmap) {
		t.Skip(err)
	}
	region := must(must(surface, err).NewRegion(4 * piece))
	file := &countedFile{File: must(os.CreateTemp(t.TempDir(), ""))}
	defer file.Close()
	must(file.WriteAt(ones, PageSize))
	expect := func(step string, held, filled, reads int) {
		t.Helper()
		// Counting reads every page, which must allocate none.
		if n := bytes.Count(region.Bytes(), []byte{1}); n != filled || surface.FileBytes() != int64(held) || file.reads != reads {
			t.Fatalf("after %s, %d bytes are held and %d are ones, with %d ordinary reads", step, surface.FileBytes(), n, file.reads)
		}
	}
	expect("mapping", 0, 0, 0)
	Populate(region.Bytes()[:piece-1])
	expect("allocating", piece, 0, 0)
	must(Reload(region.Bytes()[piece:2*piece], file, PageSize))
	expect("reading", 2*piece, piece, 0)
	if err := region.Grow(16 * piece); err != nil {
		t.Fatal(err)
	}
	expect("growing", 2*piece, piece, 0)
	second := region.Bytes()[piece : 2*piece]
	Discard(second)
	expect("discarding", piece, 0, 0)
	if n, err := Reload(second, file, 2*PageSize); n != piece-PageSize || !errors.Is(err, io.EOF) {
		t.Errorf("a short file gave %d, %v", n, err)
	}
	expect("a short read", 2*piece, piece-PageSize, 1)
	region.Release()
	expect("releasing", 0, 0, 1)
	if _, err := surface.NewRegion(surfaceBytes); err == nil {
		t.Error("a region is larger than what is left of the surface")
	}
}
