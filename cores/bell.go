package cores

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// bell wakes a loop that sleeps in the kernel. It is polled by edge, so nobody has to read it.
type bell struct{ fd int }

func newBell() (bell, error) {
	fd, err := unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK)
	return bell{fd}, err
}

func (b bell) ring() {
	one := uint64(1)
	_, _, _ = unix.RawSyscall(unix.SYS_WRITE, uintptr(b.fd), uintptr(unsafe.Pointer(&one)), 8) // fails only after 2^64 rings
}
