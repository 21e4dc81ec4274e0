//go:build !amd64

package kernel

// Without assembly, no block is taken and the portable twins do all the work.

func detectLevel() Level { return Portable }

func positions(dst []uint32, mask []uint64) int { return positionsPortable(dst, mask) }

func keepRangeBlocks([]uint64, []byte, int, uint64, uint64) int           { return 0 }
func keepByteSetBlocks([]uint64, []byte, *[256]byte) int                  { return 0 }
func keepMembersBlocks([]uint64, []byte, int, int64, []uint64) int        { return 0 }
func keepCompareBlocks([]uint64, []int64, []int64, bool, uint64) int      { return 0 }
func decodeBlocks([]int64, []byte, int, int64) int                        { return 0 }
func decodeMaskedBlocks([]int64, []byte, int, int64, []uint64) (int, int) { return 0, 0 }
func decodeAtBlocks([]int64, []byte, int, int64, []uint32, int) int       { return 0 }
func addBlocks(_, _, _ []int64) int                                       { return 0 }
func subBlocks(_, _, _ []int64) int                                       { return 0 }
func mulBlocks(_, _, _ []int64) int                                       { return 0 }
func mulAddConstBlocks(_, _ []int64, _, _ int64) int                      { return 0 }
func mulAddBlocks([]int64, []int64, int64, []int64) int                   { return 0 }
func sumBlocks([]int64) (int, int64)                                      { return 0, 0 }
func countMaskBlocks([]uint64) (int, int)                                 { return 0, 0 }
func sumCellsBlocks([]byte, int, []uint64) (int, uint64)                  { return 0, 0 }
func minMaxBlocks([]int64) (int, int64, int64)                            { return 0, 0, 0 }
func hashBlocks([]uint64, []int64) int                                    { return 0 }
func hashCombineBlocks([]uint64, []int64) int                             { return 0 }
func indexBlocks([]byte, string) (int, bool)                              { return 0, false }
