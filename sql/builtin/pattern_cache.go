package builtin

import (
	"strings"
	"sync/atomic"

	"github.com/cespare/xxhash/v2"
)

const (
	patternSlots     = 128
	maxCachedPattern = 1 << 12
)

// patternCache saves compiling a pattern for every row. It takes no lock: patterns that collide replace each other.
type patternCache[T any] struct {
	compile func(source string) (T, error)
	slots   [patternSlots]atomic.Pointer[cachedPattern[T]]
}

type cachedPattern[T any] struct {
	source   string
	compiled T
}

func (c *patternCache[T]) get(source string) (T, error) {
	slot := &c.slots[xxhash.Sum64String(source)%patternSlots]
	if cached := slot.Load(); cached != nil && cached.source == source {
		return cached.compiled, nil
	}
	source = strings.Clone(source) // it may lie in a query's memory
	compiled, err := c.compile(source)
	if err == nil && len(source) <= maxCachedPattern {
		slot.Store(&cachedPattern[T]{source, compiled})
	}
	return compiled, err
}
