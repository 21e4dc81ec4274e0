// Package kernel holds the inner loops of the vectorized executor: filters, decoding, arithmetic, hashing and
// substring search over batches of a few thousand values.
//
// Cells are unsigned little-endian integers of width 1, 2, 4 or 8 bytes, at any alignment; a slice of them holds
// n = len(cells)/width rows. A mask has one bit a row in (n+63)/64 words, lowest bit first, and its bits past n are
// zero. Every Keep function ANDs its verdict into a mask and skips the words that are already zero.
//
// The first input fixes n, which may be zero. Outputs and further inputs may be longer than n needs; one that is too
// short is a bug in the caller and panics before anything is touched. No kernel allocates, and none reads or writes
// outside its slices.
//
// Each kernel has a portable twin that defines its result. The assembly takes the whole blocks at the
// front of a batch and the twin takes the rest, so the assembly needs no tail handling and cannot overrun a slice.
package kernel
