package vmem

// Anonymous is the "copy" back end: private memory, whose mirrors are physical copies.
type Anonymous struct{}

// Name implements Backend.
func (Anonymous) Name() string { return "copy" }

// FileBytes implements Backend.
func (Anonymous) FileBytes() int64 { return 0 }

// Close implements Backend.
func (Anonymous) Close() error { return nil }

// NewRegion implements Backend.
func (Anonymous) NewRegion(size int) (Region, error) { return newAnonymousRange(size) }

// anonymousRange serves as both region and mirror.
type anonymousRange struct{ bytes []byte }

func newAnonymousRange(size int) (*anonymousRange, error) {
	bytes, err := reserve(size, readWrite)
	if err != nil {
		return nil, err
	}
	mappings.Add(1)
	return &anonymousRange{bytes}, nil
}

func (r *anonymousRange) Bytes() []byte              { return r.bytes }
func (r *anonymousRange) Mirror(int) (Mirror, error) { return newAnonymousRange(len(r.bytes)) }
func (r *anonymousRange) MirrorMappings(int) int     { return 1 }
func (r *anonymousRange) SharesPages() bool          { return false }
func (r *anonymousRange) Detach(_, _ int) error      { return nil }

func (r *anonymousRange) WriteAt(p []byte, offset int64) (int, error) {
	return copy(r.bytes[offset:], p), nil
}

func (r *anonymousRange) Grow(size int) error {
	bytes, err := extend(r.bytes, size)
	if err == nil {
		r.bytes = bytes
	}
	return err
}

func (r *anonymousRange) Release() {
	unmap(r.bytes)
	r.bytes = nil
	mappings.Add(-1)
}
