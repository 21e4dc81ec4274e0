package vmem

import (
	"testing"
	"testing/fstest"

	"ankerdb/sqlstate"
)

func TestAvailableMemory(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"machine":      {map[string]string{"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"}, 8 << 20},
		"v2 ancestor":  {map[string]string{"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "5000\n", "sys/fs/cgroup/a/memory.max": "4000\n"}, 4000},
		"v1 container": {map[string]string{"proc/self/cgroup": "5:cpu:/x\n4:memory:/hidden\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "3000\n"}, 3000},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal:    8192 kB\n")}}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := availableMemory(root); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}

func TestRefusalComesAfterRelief(t *testing.T) {
	const unit = 1 << 30 // untouched, so it costs nothing
	SetLimit(16 * unit)
	defer SetLimit(0)
	var kept, spare Arena
	defer kept.Release()
	g := Govern(Anonymous{}, nil)
	defer g.Stop()
	g.Enforce(spare.Release)
	Scratch[byte](&kept, 8*unit)
	Scratch[byte](&spare, 4*unit)
	if err := AdmitFor(Work, 6*unit); err != nil {
		t.Errorf("with memory to shed: %v", err)
	}
	before := Refusals()
	if err := AdmitFor(NewRows, 6*unit); !sqlstate.Is(err, sqlstate.OutOfMemory) || Refusals() != before+1 {
		t.Errorf("rows past their share: %v", err)
	}
	if err := AdmitFor(Removal, 9*unit); err != nil {
		t.Errorf("a removal past the limit: %v", err)
	}
}

func TestASampleKeepsTheRoomOfAnAllocationUnderWay(t *testing.T) {
	const unit = 1 << 30
	SetLimit(16 * unit)
	defer SetLimit(0)
	g := Govern(Anonymous{}, nil)
	defer g.Stop()
	g.Enforce(func() {})
	var beside error
	if err := Allocate(10*unit, func() { beside = Admit(10 * unit) }); err != nil {
		t.Fatal(err)
	}
	if !sqlstate.Is(beside, sqlstate.OutOfMemory) {
		t.Errorf("the same room was given twice: %v", beside)
	}
	if err := Admit(10 * unit); err != nil {
		t.Errorf("the room did not come back: %v", err)
	}
}
