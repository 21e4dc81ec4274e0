package vmem

import (
	"cmp"
	"math"
	"sync/atomic"
)

var limit atomic.Int64

// SetLimit sets the most memory that the process may have resident.
func SetLimit(bytes int64) { limit.Store(bytes) }

// Limit returns that limit.
func Limit() int64 { return cmp.Or(limit.Load(), math.MaxInt64) }
