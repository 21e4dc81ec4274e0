package server

import (
	"encoding/binary"
	"io"

	"ankerdb/vmem"
)

const (
	headerSize = 5
	// A buffer starts small. It doubles when a message needs that, and up to busyBufferSize when reads fill it.
	initialBufferSize = 4 << 10
	busyBufferSize    = 256 << 10
	// maxIdleBufferSize is the most that a buffer keeps once the message or result that needed it is gone.
	maxIdleBufferSize = 1 << 20
	// maxRetainedInput is the most input that is kept for a replay while more is awaited.
	maxRetainedInput = 1 << 20

	noMark = -1
)

// inbox buffers a client's bytes and frames them as messages.
// A slice that it returns is valid until its next call.
type inbox struct {
	source io.Reader
	// data[next:] has not been consumed.
	data []byte
	next int
	// mark is where rewind returns to, or noMark.
	mark int
	// unread counts the bytes of the current message's body that have not been consumed.
	unread int
}

// header skips what is left of the current message and starts the next.
// The length is that of the body, as claimed by the client: it may be negative.
func (in *inbox) header() (kind byte, length int, err error) {
	for in.unread > 0 {
		if _, err := in.piece(in.unread); err != nil {
			return 0, 0, err
		}
	}
	header, err := in.take(headerSize)
	if err != nil {
		return 0, 0, err
	}
	in.unread = int(int32(binary.BigEndian.Uint32(header[1:]))) - 4
	return header[0], in.unread, nil
}

// body returns the whole body of the current message. If the memory limit refuses it, header skips it.
func (in *inbox) body() ([]byte, error) {
	length := in.unread
	body, err := in.take(length)
	if err == nil {
		in.unread = 0
	}
	return body, err
}

// piece returns between one and limit bytes of a body that has some left.
func (in *inbox) piece(limit int) ([]byte, error) {
	if err := in.fill(1); err != nil {
		return nil, err
	}
	n := min(limit, in.unread, len(in.data)-in.next)
	in.unread -= n
	return in.take(n)
}

func (in *inbox) take(n int) ([]byte, error) {
	if len(in.data)-in.next < n {
		if err := in.fill(n); err != nil {
			return nil, err
		}
	}
	in.next += n
	return in.data[in.next-n : in.next], nil
}

func (in *inbox) hasBuffered() bool { return in.next < len(in.data) }

func (in *inbox) rewind() { in.next, in.unread = in.mark, 0 }

// fill reads until n bytes are waiting.
func (in *inbox) fill(n int) error {
	for len(in.data)-in.next < n {
		if err := in.makeRoom(n); err != nil {
			return err
		}
		count, err := in.source.Read(in.data[len(in.data):cap(in.data)])
		in.data = in.data[:len(in.data)+count]
		if count == 0 && err != nil {
			return err
		}
	}
	return nil
}

// makeRoom drops what is no longer needed and leaves the buffer with space, on the way to holding wanted bytes.
func (in *inbox) makeRoom(wanted int) error {
	if in.next-in.mark > maxRetainedInput {
		in.mark = noMark
	}
	dropped := in.next
	if in.mark != noMark {
		dropped, in.mark = in.mark, 0
	}
	in.next -= dropped
	kept, size := in.data[dropped:], cap(in.data)
	switch {
	case len(kept) == size && size >= maxIdleBufferSize:
		size = min(2*size, in.next+wanted+busyBufferSize)
		if err := vmem.Allocate(size, func() { in.data = append(make([]byte, 0, size), kept...) }); err != nil {
			return err
		}
	case len(kept) == size || len(in.data) == size && size < busyBufferSize:
		in.data = append(make([]byte, 0, max(2*size, initialBufferSize)), kept...)
	case size > maxIdleBufferSize && len(kept) < initialBufferSize:
		in.data = append(make([]byte, 0, initialBufferSize), kept...)
	case dropped > 0:
		in.data = append(in.data[:0], kept...)
	}
	return nil
}
