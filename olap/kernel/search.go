package kernel

import (
	"bytes"
	"unsafe"
)

// Index returns the offset of the first occurrence of needle in haystack, or -1. It is tuned for long haystacks.
func Index(haystack []byte, needle string) int {
	skipped, found := indexBlocks(haystack, needle)
	if found {
		return skipped
	}
	at := bytes.Index(haystack[skipped:], unsafe.Slice(unsafe.StringData(needle), len(needle)))
	if at < 0 {
		return -1
	}
	return skipped + at
}
