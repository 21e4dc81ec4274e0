package kernel

import (
	"os"
	"slices"
	"strconv"
)

// Level is an instruction set that kernels may use. Each level includes the ones below it.
type Level int

// The levels, lowest first.
const (
	Portable Level = iota
	AVX2
	AVX512
)

var levelNames = [...]string{Portable: "portable", AVX2: "avx2", AVX512: "avx512"}

// String returns the name by which ANKER_SIMD selects the level.
func (l Level) String() string {
	if l < Portable || l > AVX512 {
		return "Level(" + strconv.Itoa(int(l)) + ")"
	}
	return levelNames[l]
}

var (
	highest = detectLevel()
	active  = capLevel(highest, os.Getenv("ANKER_SIMD"))
)

// capLevel lowers level to the one called name. An unknown name sets no cap.
func capLevel(level Level, name string) Level {
	if limit := slices.Index(levelNames[:], name); limit >= 0 {
		return min(level, Level(limit))
	}
	return level
}

// Supported lists the levels this processor can run, lowest first, whatever ANKER_SIMD says.
func Supported() []Level {
	return []Level{Portable, AVX2, AVX512}[:highest+1]
}

// Active returns the level in use. It starts as the highest supported one, capped by the environment variable
// ANKER_SIMD (portable, avx2 or avx512).
func Active() Level { return active }

// Use switches to level, or to the nearest supported one. It is for tests and start-up: no kernel may be running.
func Use(level Level) { active = max(Portable, min(level, highest)) }
