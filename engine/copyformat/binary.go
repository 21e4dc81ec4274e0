package copyformat

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"ankerdb/catalog"
	"ankerdb/column"
	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/vmem"
)

// The binary format, all of it big-endian:
//
//	header:  signature, flags (4 bytes), length of an extension (4), the extension
//	row:     number of fields (2), and for each its length (4; -1 for NULL) and its value as on the wire
//	trailer: -1 (2)
const (
	signature     = "PGCOPY\n\xff\r\n\x00"
	binaryHeader  = signature + "\x00\x00\x00\x00" + "\x00\x00\x00\x00"
	binaryTrailer = "\xff\xff"
	// The upper half of the flags announces changes that a reader must understand.
	withOIDsFlag, criticalFlags = 1 << 16, 0xffff << 16
)

func appendBinaryRow(dst []byte, columns []types.Type, values []types.Value) []byte {
	dst = binary.BigEndian.AppendUint16(dst, uint16(len(columns)))
	for i, t := range columns {
		if dst = append(dst, 0xff, 0xff, 0xff, 0xff); !values[i].Null {
			start := len(dst)
			dst = types.AppendBinary(dst, t, values[i])
			binary.BigEndian.PutUint32(dst[start-4:], uint32(len(dst)-start))
		}
	}
	return dst
}

// binaryReader parses on one goroutine, since only the lengths before it tell where a row starts.
type binaryReader struct {
	in      *bufio.Reader
	columns []catalog.Column
	// long holds a field that does not fit in the buffer of in.
	long bytes.Buffer
	row  []types.Value
	// batchBytes counts the input that the rows of the present batch came from.
	batchBytes int
}

func readBinary(r io.Reader, table string, columns []catalog.Column, consume func(*Batch) error) error {
	reader := &binaryReader{in: bufio.NewReaderSize(r, 1<<16), columns: columns, row: make([]types.Value, len(columns))}
	if err := reader.header(); err != nil {
		return err
	}
	batch := &Batch{Columns: make([]column.Batch, len(columns))}
	for {
		done, context, err := reader.fill(batch)
		if batch.Rows > 0 {
			if err := consume(batch); err != nil {
				return err
			}
		}
		batch.linesBefore += int64(batch.Rows)
		if err != nil {
			located := *sqlstate.From(err)
			located.Where = fmt.Sprintf("COPY %s, line %d%s", table, batch.linesBefore+1, context)
			return &located
		}
		if done {
			return nil
		}
	}
}

func (r *binaryReader) header() error {
	if start, err := r.take(len(signature)); err != nil || string(start) != signature {
		return ifTruncated(err, "COPY file signature not recognized")
	}
	switch flags, err := r.int32(); {
	case err != nil:
		return ifTruncated(err, "invalid COPY file header (missing flags)")
	case flags&withOIDsFlag != 0:
		return badFormat("invalid COPY file header (WITH OIDS)")
	case uint32(flags)&criticalFlags != 0:
		return badFormat("unrecognized critical flags in COPY file header")
	}
	length, err := r.int32()
	if err != nil || length < 0 {
		return ifTruncated(err, "invalid COPY file header (missing length)")
	}
	if _, err := r.in.Discard(int(length)); err != nil {
		return ifTruncated(err, "invalid COPY file header (wrong length)")
	}
	return nil
}

// fill replaces a batch's rows with the next ones. With an error it names the column, if one is at fault.
func (r *binaryReader) fill(b *Batch) (done bool, context string, err error) {
	b.Rows, b.lines = 0, b.lines[:0]
	for i := range b.Columns {
		b.Columns[i].Reset()
	}
	for r.batchBytes = 0; r.batchBytes < blockSize; {
		if more, err := r.beginRow(); !more {
			return true, "", err
		}
		for i := range r.columns {
			if r.row[i], err = r.field(r.columns[i].Type); err != nil {
				return true, ", column " + r.columns[i].Name, err
			}
		}
		for i, v := range r.row {
			b.Columns[i].Append(r.columns[i].Type, v)
		}
		b.Rows++
		b.lines = append(b.lines, int32(b.Rows))
	}
	return false, "", nil
}

// beginRow reports whether a row follows. The trailer may be left out, as some drivers do.
func (r *binaryReader) beginRow() (bool, error) {
	data, err := r.take(2)
	if err == nil && string(data) == binaryTrailer {
		if _, err = r.take(1); err == nil {
			return false, badFormat("received copy data after EOF marker")
		}
	}
	if errors.Is(err, io.EOF) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	if count := int(int16(binary.BigEndian.Uint16(data))); count != len(r.columns) {
		return false, badFormat("row field count is %d, expected %d", count, len(r.columns))
	}
	return true, nil
}

func (r *binaryReader) field(t types.Type) (types.Value, error) {
	const truncated = "unexpected EOF in COPY data"
	length, err := r.int32()
	switch {
	case err != nil:
		return types.Null, ifTruncated(err, truncated)
	case length == -1:
		return types.Null, nil
	case length < 0:
		return types.Null, badFormat("invalid field size")
	case length >= maxLineSize:
		return types.Null, sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "COPY field is too long").WithDetail("The limit is 1 GB.")
	}
	data, err := r.take(int(length))
	if err != nil {
		return types.Null, ifTruncated(err, truncated)
	}
	return types.ParseBinary(t, data)
}

func (r *binaryReader) int32() (int32, error) {
	data, err := r.take(4)
	if err != nil {
		return 0, err
	}
	return int32(binary.BigEndian.Uint32(data)), nil
}

// take returns the next n bytes, which the next call overwrites. Memory grows as they arrive, not as n claims.
func (r *binaryReader) take(n int) ([]byte, error) {
	if r.batchBytes += n; n > r.in.Size() {
		r.long.Reset()
		for r.long.Len() < n {
			piece := min(n-r.long.Len(), blockSize)
			if r.long.Available() < piece+bytes.MinRead {
				if err := vmem.Allocate(2*r.long.Cap()+piece, func() { r.long.Grow(piece + bytes.MinRead) }); err != nil {
					return nil, err
				}
			}
			if _, err := io.CopyN(&r.long, r.in, int64(piece)); err != nil {
				return nil, err
			}
		}
		return r.long.Bytes(), nil
	}
	data, err := r.in.Peek(n)
	if err == nil {
		_, err = r.in.Discard(n)
	}
	return data, err
}

// ifTruncated blames the format, unless it is the reading that failed.
func ifTruncated(err error, message string) error {
	if err == nil || errors.Is(err, io.EOF) {
		return badFormat("%s", message)
	}
	return err
}
