package cache

import (
	"hash/crc32"
	"io"
)

// Lender has the files of checkpoints.
type Lender interface {
	// Lend returns a file that stays whole until it is closed, or nil if there is none to spare.
	Lend(file uint64) Loan
}

// Loan is a file from a Lender. It is safe for concurrent use.
type Loan interface {
	io.ReaderAt
	io.Closer
	Path() string
}

// Origin is a place in a checkpoint that may hold a frame's contents, so that evicting them needs no write.
type Origin struct {
	Lender Lender
	File   uint64
	Offset int64
	Size   int
	// Checksum is the CRC-32C of what is there, continued from Seed.
	Seed, Checksum uint32
}

// After leaves out a header, which the origin is thought to start with.
func (o Origin) After(header []byte) *Origin {
	o.Offset, o.Size, o.Seed = o.Offset+int64(len(header)), o.Size-len(header), crc32.Update(o.Seed, castagnoli, header)
	return &o
}

// imageOf returns the origin as the image of some contents, or nil unless it holds just those and can be borrowed.
// The image's checksums come from the contents, so even a chance match could only make a read fail.
func (o *Origin) imageOf(parts [][]byte) *Image {
	if o == nil || sizeOf(parts) != o.Size {
		return nil
	}
	sum := o.Seed
	for _, part := range parts {
		sum = crc32.Update(sum, castagnoli, part)
	}
	if sum != o.Checksum {
		return nil
	}
	return o.borrow(pageSums(parts))
}

func (o *Origin) borrow(sums []uint32) *Image {
	loan := o.Lender.Lend(o.File)
	if loan == nil {
		return nil
	}
	return &Image{file: loan, offset: o.Offset, size: o.Size, sums: sums, origin: o, loan: loan}
}

// SetOrigin tells where the newest checkpoint has the contents, or with nil that it lacks them. The frame lets go of
// an older checkpoint's file. Its owner must keep all readers and writers away meanwhile.
func (f *Frame) SetOrigin(o *Origin) {
	f.saving.Lock()
	defer f.saving.Unlock()
	f.origin.Store(o)
	switch old := f.image.Load(); {
	case old == nil || old.origin == nil:
	case f.dirty.Load():
		f.setImage(nil)
	case o != nil && o.File != old.origin.File && o.Size == old.size && o.Seed == old.origin.Seed && o.Checksum == old.origin.Checksum:
		if moved := o.borrow(old.sums); moved != nil {
			f.setImage(moved)
		}
	}
}
