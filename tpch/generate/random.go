package generate

import "math/bits"

// stream separates the random numbers of things that share a row number.
type stream uint64

const (
	textStream stream = iota + 1
	regionStream
	nationStream
	supplierStream
	reviewStream
	customerStream
	partStream
	partSupplierStream
	orderStream
	lineStream
)

// random is SplitMix64. Seeding is so cheap that every row has a generator of its own.
type random struct{ state uint64 }

func newRandom(s stream, row int64) random {
	seed := random{uint64(s)<<56 | uint64(row)}
	return random{seed.next()}
}

func (r *random) next() uint64 {
	r.state += 0x9e3779b97f4a7c15
	z := r.state
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// between returns a uniform value from low to high, both included.
func (r *random) between(low, high int64) int64 {
	offset, _ := bits.Mul64(r.next(), uint64(high-low+1))
	return low + int64(offset)
}

func (r *random) index(length int) int { return int(r.between(0, int64(length)-1)) }

func (r *random) pick(values []string) string { return values[r.index(len(values))] }
