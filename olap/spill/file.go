package spill

import (
	"errors"
	"hash/crc32"
	"io"
	"sync/atomic"
	"syscall"

	"ankerdb/olap/abort"
	"ankerdb/olap/vector"
	"ankerdb/sqlstate"
)

// Storage is an empty file that goes when it is closed. Goroutines read and write it at once, in different places.
type Storage interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
}

// Disk makes temporary files.
type Disk interface {
	CreateTemporary() (Storage, error)
}

// File is a temporary file of blocks. It is safe for concurrent use.
type File struct {
	budget  *Budget
	storage Storage
	size    atomic.Int64
}

// Block is the place of up to vector.Size rows in a file. The checksum stays in memory, so it
// also tells a block from one that was meant for another place.
type Block struct {
	offset         int64
	size           int
	rows, checksum uint32
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// NewFile makes a file, which the caller closes.
func (b *Budget) NewFile() *File {
	b.becomeHeavy()
	storage, err := b.Disk.CreateTemporary()
	if _, named := errors.AsType[*sqlstate.Error](err); named {
		abort.On(err)
	}
	abortOnIO("create", err)
	return &File{budget: b, storage: storage}
}

// Close frees the file, which may be nil or closed already. Nothing may be using it.
func (f *File) Close() {
	if f != nil && f.storage != nil {
		_ = f.storage.Close() // what it holds is no longer wanted
		f.storage = nil
		f.budget.fileBytes.Add(-f.size.Load())
	}
}

func abortOnIO(action string, err error) {
	if err == nil {
		return
	}
	code := sqlstate.IOError
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG) {
		code = sqlstate.DiskFull
	}
	abort.On(sqlstate.Errorf(code, "could not %s a temporary file: %v", action, err))
}

// extend writes data at the end, and returns where that was.
func (f *File) extend(data []byte) int64 {
	b, size := f.budget, int64(len(data))
	offset := f.size.Add(size) - size
	if total := b.fileBytes.Add(size); b.FileLimit >= 0 && total > b.FileLimit {
		abort.On(sqlstate.Errorf(sqlstate.ConfigurationLimitExceeded, "temporary file size exceeds temp_file_limit (%dkB)", b.FileLimit>>10))
	}
	_, err := f.storage.WriteAt(data, offset)
	abortOnIO("write to", err)
	b.Metrics.SpilledBytes.Add(float64(size))
	return offset
}

// Writer adds blocks to a file on one goroutine.
type Writer struct {
	file *File
	encoder
	pending []Block
}

// NewWriter makes a writer.
func (f *File) NewWriter() *Writer { return &Writer{file: f} }

// Add makes a block of between 1 and vector.Size rows of some columns.
func (w *Writer) Add(columns []vector.Data, rows []uint32) {
	start := len(w.bytes)
	for i := range columns {
		w.encode(&columns[i], rows)
	}
	data := w.bytes[start:]
	w.pending = append(w.pending, Block{int64(start), len(data), uint32(len(rows)), crc32.Checksum(data, castagnoli)})
}

// Flush writes the blocks that were added since the last call. It returns them in a slice that Add reuses.
func (w *Writer) Flush() []Block {
	blocks, offset := w.pending, w.file.extend(w.bytes)
	for i := range blocks {
		blocks[i].offset += offset
	}
	w.bytes, w.pending = w.bytes[:0], w.pending[:0]
	return blocks
}

// Reader reads blocks on one goroutine.
type Reader struct {
	// Columns holds the block that was read last. Its strings may be kept.
	Columns []*vector.Vector

	file    *File
	buffer  []byte
	decoder decoder
}

// NewReader makes a reader for blocks of that many columns.
func (f *File) NewReader(pool *vector.Pool, columns int) *Reader {
	r := &Reader{file: f, Columns: make([]*vector.Vector, columns), decoder: decoder{spare: pool.Vector()}}
	for i := range r.Columns {
		r.Columns[i] = pool.Vector()
	}
	return r
}

// Read loads a block into Columns, and returns its number of rows.
func (r *Reader) Read(block Block) int {
	r.buffer = vector.Grown(r.buffer[:0], block.size)[:block.size]
	if n, err := r.file.storage.ReadAt(r.buffer, block.offset); n < block.size {
		abortOnIO("read from", err)
	}
	if crc32.Checksum(r.buffer, castagnoli) != block.checksum {
		abort.On(sqlstate.Errorf(sqlstate.DataCorrupted, "a temporary file has a bad checksum at offset %d", block.offset))
	}
	r.decoder.rest = r.buffer
	for _, v := range r.Columns {
		r.decoder.decode(v, int(block.rows))
	}
	return int(block.rows)
}
