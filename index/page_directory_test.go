package index

import (
	"fmt"
	"testing"
)

func TestPageDirectoryFindsWhatTheTreeDoes(t *testing.T) {
	tree := NewTree(nil)
	for _, i := range seeded().Perm(5000) {
		tree.Insert(fmt.Appendf(nil, "%0100d", 2*i))
	}
	directory := NewPageDirectory(tree)
	for i := range 10_000 {
		entry := fmt.Appendf(nil, "%0100d", i)
		swizzled, err := tree.Contains(entry)
		if listed := directory.Contains(entry); err != nil || swizzled != (i%2 == 0) || listed != swizzled {
			t.Fatalf("%d: the tree says %v, %v, and the directory %v", i, swizzled, err, listed)
		}
	}
}
