package vmem

import (
	"bytes"
	"testing"

	"golang.org/x/sys/unix"
)

func TestResidentFollowsMemoryWithoutAllocating(t *testing.T) {
	const size = 64 << 20
	pool, err := NewPool()
	if err != nil {
		t.Fatal(err)
	}
	defer pool.Close()
	if _, err := unix.Pwrite(pool.fd, bytes.Repeat([]byte{1}, 1<<20), 0); err != nil || pool.FileBytes() < 1<<20 {
		t.Errorf("a file of 1 MiB takes %d bytes: %v", pool.FileBytes(), err)
	}
	touched, err := newAnonymousRange(size)
	if err != nil {
		t.Fatal(err)
	}
	defer touched.Release()
	before := Resident(pool)
	for i := 0; i < size; i += PageSize {
		touched.bytes[i] = 1
	}
	if grown := Resident(pool) - before; grown < size/2 {
		t.Errorf("touching %d bytes added %d", size, grown)
	}
	if n := testing.AllocsPerRun(20, func() { Resident(pool) }); n != 0 {
		t.Errorf("measuring makes %v allocations", n)
	}
}
