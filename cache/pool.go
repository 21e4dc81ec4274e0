package cache

// Pool is memory in pages too small to be frames. Its owner evicts them, with a clock whose hand keeps pace with the cache's.
type Pool interface {
	// Sweep moves the hand by that many turns, or until it has freed the most bytes, and returns how many. It waits for no lock.
	Sweep(turns float64, most int64) int64
}

// Attach gives the cache its one pool.
func (c *Cache) Attach(pool Pool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.pool = pool
}

// MakeWay comes before the pool grows by about that size.
func (c *Cache) MakeWay(size int) { c.reclaim(size) }

// turnPool has the pool's hand catch up.
func (c *Cache) turnPool(most int64) (freed int64) {
	c.mu.Lock()
	pool, turns := c.pool, float64(c.steps)/float64(max(len(c.frames), 1))
	c.steps = 0
	c.mu.Unlock()
	if pool == nil {
		return 0
	}
	return pool.Sweep(turns, most)
}

// drainPool is for when no frame can go.
func (c *Cache) drainPool(wanted int64) (freed int64) {
	c.mu.Lock()
	pool := c.pool
	c.mu.Unlock()
	for pool != nil && freed < wanted {
		swept := pool.Sweep(2, wanted-freed)
		if freed += swept; swept == 0 {
			break
		}
	}
	return freed
}
