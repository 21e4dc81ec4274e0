package builtin

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"sync"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Random is a session's source for random(). A Session must embed one for setseed to work.
// Once seeded it is xoroshiro128**, and gives the sequence that PostgreSQL does.
type Random struct {
	mu   sync.Mutex
	a, b uint64 // guarded by mu; both zero until seeded
}

func (r *Random) generator() *Random { return r }

type seedable interface{ generator() *Random }

// seed spreads a word over the state with SplitMix64.
func (r *Random) seed(word uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.a, r.b = splitMix(word), splitMix(word+splitMixStep)
}

const splitMixStep = 0x9e3779b97f4a7c15

func splitMix(word uint64) uint64 {
	word += splitMixStep
	word = (word ^ word>>30) * 0xbf58476d1ce4e5b9
	word = (word ^ word>>27) * 0x94d049bb133111eb
	return word ^ word>>31
}

func (r *Random) next() float64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.a|r.b == 0 {
		return rand.Float64()
	}
	word, mixed := bits.RotateLeft64(r.a*5, 7)*9, r.a^r.b
	r.a, r.b = bits.RotateLeft64(r.a, 24)^mixed^mixed<<16, bits.RotateLeft64(mixed, 37)
	return float64(word>>12) * 0x1p-52
}

func random(env *Env, _ []value) (value, error) {
	if session, ok := env.Session.(seedable); ok {
		return types.NewFloat(session.generator().next()), nil
	}
	return types.NewFloat(rand.Float64()), nil
}

func setSeed(env *Env, args []value) (value, error) {
	seed := args[0].Float()
	if !(math.Abs(seed) <= 1) {
		return types.Null, invalidParameter("setseed parameter %s is out of allowed range [-1,1]", shortFloat(seed))
	}
	session, ok := env.Session.(seedable)
	if !ok {
		return types.Null, sqlstate.Unsupported("setseed in this session")
	}
	session.generator().seed(uint64(int64(seed * (1<<52 - 1))))
	return value{}, nil
}
