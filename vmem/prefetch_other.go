//go:build !amd64

package vmem

import "unsafe"

// prefetch is only a hint, which this architecture goes without.
func prefetch(unsafe.Pointer) {}
