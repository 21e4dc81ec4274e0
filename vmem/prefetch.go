package vmem

import "unsafe"

// Prefetch starts to bring a value into the processor's cache. It never faults.
func Prefetch[T any](value *T) { prefetch(unsafe.Pointer(value)) }
