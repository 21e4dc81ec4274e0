package catalog

import "sync"

// Counter is a sequence's value, which no transaction takes back. Its JSON form is its identity and where it began.
type Counter struct {
	ID    uint32 `json:"id"`
	First int64  `json:"first"`

	mu sync.Mutex
	// position is nil until the counter is used or restored.
	position *Position
	// ahead is how many more values of the definition reservedFor the log already covers, by its commit reservedAt.
	ahead       int
	reservedFor *Sequence
	reservedAt  uint64
}

// Position is the value that a sequence last gave, or, unless Called is set, the one that it gives next.
type Position struct {
	Last   int64 `json:"last"`
	Called bool  `json:"called"`
}

// A Recorder logs the position from which a counter goes on after a crash, and returns the commit that did it.
type Recorder func(c *Counter, p Position) (commit uint64, err error)

// reservedValues is how many values one log record covers, and so how many a crash may skip.
const reservedValues = 32

func (c *Counter) current() *Position {
	if c.position == nil {
		c.position = &Position{Last: c.First}
	}
	return c.position
}

// Position returns where the counter stands.
func (c *Counter) Position() Position {
	c.mu.Lock()
	defer c.mu.Unlock()
	return *c.current()
}

// Restore sets the position of a counter that is not yet in use.
func (c *Counter) Restore(p Position) { c.position = &p }

// after returns the next position, or false at the end of the sequence.
func (s *Sequence) after(p Position) (Position, bool) {
	next := p.Last + s.Increment
	overflowed := next < p.Last != (s.Increment < 0)
	switch {
	case !p.Called:
		next = p.Last
	case !overflowed && s.Min <= next && next <= s.Max:
	case !s.Cycle:
		return p, false
	case s.Increment > 0:
		next = s.Min
	default:
		next = s.Max
	}
	return Position{next, true}, true
}

// Next advances the sequence, unless it is at its end. Nobody may learn the value before commit is durable.
func (s *Sequence) Next(record Recorder) (value int64, commit uint64, ok bool, err error) {
	c := s.Counter
	c.mu.Lock()
	defer c.mu.Unlock()
	next, ok := s.after(*c.current())
	if !ok {
		return 0, 0, false, nil
	}
	if c.ahead == 0 || c.reservedFor != s {
		reserved, count := next, 1
		for more := true; more && count < reservedValues; count++ {
			reserved, more = s.after(reserved)
		}
		if commit, err = record(c, reserved); err != nil {
			return 0, 0, false, err
		}
		c.ahead, c.reservedFor, c.reservedAt = count, s, commit
	}
	*c.position, c.ahead = next, c.ahead-1
	return next.Last, c.reservedAt, true, nil
}

// Set moves the counter.
func (c *Counter) Set(p Position, record Recorder) (commit uint64, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if commit, err = record(c, p); err == nil {
		c.position, c.ahead = &p, 0
	}
	return commit, err
}

// Settle gives the reserved values back, so that a restart skips none.
func (c *Counter) Settle(record Recorder) (err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.ahead > 0 {
		c.ahead = 0
		_, err = record(c, *c.position)
	}
	return err
}

// Pass moves a sequence that counts up by one to a value that was used without it, unless it is there already.
// Nobody may learn of the value's use before commit is durable.
func (s *Sequence) Pass(value int64, record Recorder) (commit uint64, err error) {
	c := s.Counter
	c.mu.Lock()
	defer c.mu.Unlock()
	now := *c.current()
	if value = min(value, s.Max); s.Increment != 1 || value < now.Last || value == now.Last && now.Called {
		return c.reservedAt, nil
	}
	if skipped := uint64(value - now.Last); c.reservedFor == s && now.Called && skipped <= uint64(c.ahead) {
		c.ahead -= int(skipped)
	} else {
		ahead := int64(min(reservedValues, uint64(s.Max-value)))
		if commit, err = record(c, Position{value + ahead, true}); err != nil {
			return 0, err
		}
		c.ahead, c.reservedFor, c.reservedAt = int(ahead), s, commit
	}
	*c.position = Position{value, true}
	return c.reservedAt, nil
}
