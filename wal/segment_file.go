package wal

import (
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"sync"

	"ankerdb/column"
	"ankerdb/sqlstate"
)

// A segment file is handed to the disk in chunks. When it is paced, they are small,
// so that neither the log's syncs nor the transactions queue behind one for long.
const (
	writeChunk = 1 << 20
	pacedChunk = 128 << 10
)

// SegmentWriter fills a new segment file, which it creates at the first write. It is not safe for concurrent use.
type SegmentWriter struct {
	// Pace, if set, is called after each write to the file. An error stops the writer.
	Pace func() error

	dir     *Dir
	number  uint64
	file    File
	buffer  []byte
	flushed int64
	err     error
}

// NewSegmentWriter returns a writer whose file is held until Hold or Discard says otherwise.
func (d *Dir) NewSegmentWriter() *SegmentWriter {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.lastSegment++
	d.held[d.lastSegment] = unfinished
	header, _ := segmentsKind.newHeader(d.lastSegment)
	return &SegmentWriter{dir: d, number: d.lastSegment, buffer: header}
}

// Number returns the number of the writer's file.
func (w *SegmentWriter) Number() uint64 { return w.number }

// Size returns the bytes taken so far.
func (w *SegmentWriter) Size() int64 { return w.flushed + int64(len(w.buffer)) }

// Err returns the error that has stopped the writer, if any.
func (w *SegmentWriter) Err() error { return w.err }

// Put appends the parts as one extent. An error is kept for Err and Finish.
func (w *SegmentWriter) Put(parts ...[]byte) Extent {
	e := Extent{File: w.number, Offset: w.Size()}
	chunk := writeChunk
	if w.Pace != nil {
		chunk = pacedChunk
	}
	for _, part := range parts {
		e.Length, e.Checksum = e.Length+int64(len(part)), crc32.Update(e.Checksum, castagnoli, part)
		for len(part) > 0 && w.err == nil {
			n := min(len(part), chunk-len(w.buffer))
			if w.buffer, part = append(w.buffer, part[:n]...), part[n:]; len(w.buffer) == chunk {
				w.flush()
			}
		}
	}
	return e
}

func (w *SegmentWriter) flush() {
	var err error
	if w.file == nil {
		w.file, err = w.dir.fs.Create(segmentsKind.name(w.number))
	}
	if err == nil {
		_, err = w.file.WriteAt(w.buffer, w.flushed)
	}
	if err != nil {
		w.err = ioFailure("write column segments", err)
		return
	}
	if f, ok := w.file.(interface{ WriteBack(offset, length int64) }); ok {
		f.WriteBack(w.flushed, int64(len(w.buffer)))
	}
	if w.flushed, w.buffer = w.Size(), w.buffer[:0]; w.Pace != nil {
		w.err = w.Pace()
	}
}

// PutColumn appends all of a column that nobody is changing.
func (w *SegmentWriter) PutColumn(c *column.Column) (image ColumnImage) {
	for i := 0; i*column.SegmentRows < c.Rows() && w.err == nil; i++ {
		c.View(i, func(segment *column.Segment) { image.Segments = append(image.Segments, w.Put(segment.Encoded()...)) })
	}
	if codes := c.Codes(); len(codes) > 0 {
		image.Codes, image.Dictionary = len(codes), w.Put(column.EncodeCodes(codes))
	}
	return image
}

// Finish makes the file durable. After an error, call Discard.
func (w *SegmentWriter) Finish() error {
	if w.Size() == headerSize {
		return w.err
	}
	if w.err == nil {
		w.flush()
	}
	if w.err != nil {
		return w.err
	}
	err := w.dir.sync(w.file)
	w.close()
	if err != nil {
		return err
	}
	return w.dir.syncDir()
}

func (w *SegmentWriter) close() {
	if w.file != nil {
		_ = w.file.Close() // it was synced, or is of no use
	}
	w.file, w.buffer, w.flushed = nil, nil, w.Size()
}

// Discard deletes a file to which nothing refers.
func (w *SegmentWriter) Discard() {
	w.close()
	_ = w.dir.fs.Remove(segmentsKind.name(w.number)) // if it fails, the next Prune tries again
	w.dir.Hold(w.number, 0)
}

// SegmentFileSize returns the size of a segment file.
func (d *Dir) SegmentFileSize(number uint64) (int64, error) {
	f, err := d.fs.Open(segmentsKind.name(number), false)
	if err != nil {
		return 0, err
	}
	defer f.Close()
	return f.Size()
}

// warmReader reads and checksums in a buffer that stays in the cache, so that fresh memory is touched only once.
type warmReader struct {
	source io.Reader
	buffer [128 << 10]byte
}

var readers = sync.Pool{New: func() any { return new(warmReader) }}

func (r *warmReader) Read(p []byte) (int, error) {
	n, err := r.source.Read(r.buffer[:min(len(p), len(r.buffer))])
	return copy(p, r.buffer[:n]), err
}

// ReadExtent lets decode read an extent, and reports damage if decode fails or the checksum is wrong.
// It is safe for concurrent use.
func (d *Dir) ReadExtent(e Extent, decode func(r io.Reader, length int64) error) error {
	name := segmentsKind.name(e.File)
	path := d.fs.Path(name)
	f, err := d.fs.Open(name, false)
	if errors.Is(err, fs.ErrNotExist) {
		return &Damage{path, 0, "the file is missing"}
	} else if err != nil {
		return err
	}
	defer f.Close()
	if _, err := segmentsKind.readHeader(f, path, e.File); err != nil {
		return err
	}
	if size, err := f.Size(); err != nil {
		return err
	} else if e.Offset < headerSize || e.Length < 0 || e.Length > size-e.Offset {
		return &Damage{path, size, "the file ends too early"}
	}
	sum := crc32.New(castagnoli)
	r := readers.Get().(*warmReader)
	defer readers.Put(r)
	r.source = io.TeeReader(io.NewSectionReader(f, e.Offset, e.Length), sum)
	problem := decode(r, e.Length)
	if _, unreadable := errors.AsType[*fs.PathError](problem); unreadable || sqlstate.Is(problem, sqlstate.OutOfMemory) {
		return problem
	}
	if _, err := io.Copy(io.Discard, r); err != nil {
		return err
	}
	if sum.Sum32() != e.Checksum {
		return &Damage{path, e.Offset, "the checksum of the segment there is wrong"}
	}
	if problem != nil {
		return &Damage{path, e.Offset, problem.Error()}
	}
	return nil
}
