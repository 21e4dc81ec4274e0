package index

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestHashAgreesWithMap(t *testing.T) {
	hashes := map[string]func(*rand.Rand) uint32{
		"spread":        (*rand.Rand).Uint32,
		"crowded":       func(r *rand.Rand) uint32 { return r.Uint32N(300) * 0x9e3779b1 },
		"common prefix": func(r *rand.Rand) uint32 { return r.Uint32() >> 6 },
	}
	for name, draw := range hashes {
		for _, presized := range []int{0, 5000} {
			random := rand.New(rand.NewPCG(7, uint64(presized)))
			h, model := Build(make([]Entry, presized), Directory, nil), map[uint32][]uint32{}
			var entries [][2]uint32
			for row := range uint32(30_000) {
				hash := draw(random)
				if shared := h.Insert(hash, row); shared != (len(model[hash]) > 0) {
					t.Fatalf("%s: Insert reported shared = %v beside %v", name, shared, model[hash])
				}
				model[hash], entries = append(model[hash], row), append(entries, [2]uint32{hash, row})
				if random.IntN(2) == 0 {
					e := entries[random.IntN(len(entries))] // perhaps removed before
					h.Remove(e[0], e[1])
					model[e[0]] = slices.DeleteFunc(model[e[0]], func(r uint32) bool { return r == e[1] })
				}
			}
			for hash, want := range model {
				if got := h.Candidates(nil, hash); !slices.Equal(got, want) {
					t.Fatalf("%s: hash %x has rows %v, want %v", name, hash, got, want)
				}
			}
			if h.Clear(); len(h.Candidates(nil, entries[len(entries)-1][0])) > 0 {
				t.Fatalf("%s: a row outlived Clear", name)
			}
		}
	}
}
