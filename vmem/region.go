package vmem

import "io"

// Backend decides where columns live and so how they are mirrored.
type Backend interface {
	Name() string
	// NewRegion returns zeroed memory. Sizes are multiples of the page size.
	NewRegion(size int) (Region, error)
	// FileBytes returns the memory held in main-memory files or on a surface, which RssAnon leaves out.
	FileBytes() int64
	Close() error
}

// Region is one contiguous, sparse range: only touched pages take memory.
type Region interface {
	Bytes() []byte
	// WriteAt is a copy into Bytes that may leave the pages unmapped, so those that only views read cost no fault.
	io.WriterAt
	// Grow enlarges the region without copying. Its address may change; mirrors are not affected.
	Grow(size int) error
	// Mirror returns a second range of the same size. Pieces of it are detached in units of pieceSize.
	Mirror(pieceSize int) (Mirror, error)
	// MirrorMappings returns the most mappings that such a mirror can come to need.
	MirrorMappings(pieceSize int) int
	Release()
}

// Mirror is the memory of a snapshot's view.
type Mirror interface {
	Bytes() []byte
	// SharesPages tells whether the mirror starts as a read-only mapping of its region's pages.
	// If not, it starts zeroed and writable, and its owner fills it.
	SharesPages() bool
	// Detach gives a shared piece writable pages of its own that hold the piece's first keep bytes.
	// Readers of those bytes may run meanwhile.
	Detach(piece, keep int) error
	Release()
}

// SnapshotMirror is a Mirror that the kernel can fill without copying.
type SnapshotMirror interface {
	Mirror
	// Snapshot makes a piece equal to the region's, of which the first used bytes are in memory. Later writes
	// to either are private, and Detach announces the first. After an error the mirror can only be released.
	Snapshot(piece, used int) error
}
