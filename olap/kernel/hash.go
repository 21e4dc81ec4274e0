package kernel

// hashFactor is 2^64 divided by the golden ratio. It is odd, so mix loses no bits.
const hashFactor = 0x9e3779b97f4a7c15

// mix is a bijection in which every input bit reaches both ends of the result: a multiplication carries bits up,
// and a fold carries them down. It is not keyed, so it does not resist chosen collisions.
func mix(x uint64) uint64 {
	x = (x ^ x>>32) * hashFactor
	x = (x ^ x>>32) * hashFactor
	return x ^ x>>32
}

// Hash sets dst[i] to a hash of a[i] whose high and low bits are both usable. It is the same at every level.
func Hash(dst []uint64, a []int64) {
	dst = first(dst, len(a))
	for i := hashBlocks(dst, a); i < len(a); i++ {
		dst[i] = mix(uint64(a[i]))
	}
}

// HashCombine folds a[i] into the hash dst[i]. The order of the folded columns matters.
func HashCombine(dst []uint64, a []int64) {
	dst = first(dst, len(a))
	for i := hashCombineBlocks(dst, a); i < len(a); i++ {
		dst[i] = mix(dst[i] + uint64(a[i]))
	}
}
