package kernel

import (
	"bytes"
	"strings"
	"testing"
	"unsafe"
)

func TestIndex(t *testing.T) {
	forTrials(t, func(c trial) {
		for _, letters := range []int{1, 2, 4, 256} {
			letter := func(int) byte { return byte(255 - c.IntN(letters)) }
			haystack := guarded(c, c.n, letter)
			needle := guarded(c, []int{c.IntN(4), c.IntN(16), c.IntN(150)}[c.IntN(3)], letter)
			if room := c.n - len(needle); room >= 0 && len(needle) > 0 {
				needle[c.IntN(len(needle))] ^= byte(c.IntN(2))
				copy(haystack[[]int{room, c.IntN(room + 1)}[c.IntN(2)]:], needle[:len(needle)-c.IntN(2)])
			}
			got := Index(haystack, unsafe.String(unsafe.SliceData(needle), len(needle)))
			expect(c, "Index", []int{got}, []int{bytes.Index(haystack, needle)})
		}
	})
}

func TestIndexHandsOverOnRepetitiveText(t *testing.T) {
	needle := strings.Repeat("a", 500) + "ba"
	haystack := []byte(strings.Repeat("a", 20000) + needle)
	forLevels(t, func(t *testing.T) {
		if at, found := indexBlocks(haystack, needle); found || at > 1000 {
			t.Errorf("the filter went on to offset %d although every start survives it", at)
		}
		if at := Index(haystack, needle); at != 20000 {
			t.Errorf("Index = %d, want 20000", at)
		}
	})
}
