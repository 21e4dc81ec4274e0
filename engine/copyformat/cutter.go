package copyformat

import (
	"errors"
	"io"
	"strings"
	"unsafe"

	"ankerdb/vmem"
)

// firstReadSize keeps a small COPY from paying for a whole block.
const firstReadSize = 4 << 10

// cutter cuts the input into blocks of whole rows.
type cutter struct {
	r                      io.Reader
	o                      *Options
	blockSize, maxLineSize int

	// ending is what ends the first row, and so must end all. It is empty until known.
	ending string
	// carried is the unfinished row that follows the last block.
	carried []byte
	// exhausted is set with the last block, and overlong too if that stands for a line beyond the limit.
	exhausted, overlong bool
}

// view returns data as a string, which is valid until data is overwritten.
func view(data []byte) string { return unsafe.String(unsafe.SliceData(data), len(data)) }

// next returns the next block, in buffer's memory if that is large enough.
func (c *cutter) next(buffer []byte) ([]byte, error) {
	data := append(buffer[:0], c.carried...)
	for {
		// Growing by a share of the size keeps the repeated search for a long row's end linear.
		size := min(len(data)+max(c.blockSize, len(data)/8), c.maxLineSize)
		var err error
		if data, err = c.readUpTo(data, size); err != nil {
			return nil, err
		}
		if c.ending == "" {
			c.ending = c.o.firstEnding(view(data), c.exhausted)
		}
		if c.exhausted {
			return data, nil
		}
		if end := c.lastRowEnd(view(data)); end > 0 {
			c.carried = append(c.carried[:0], data[end:]...)
			return data[:end], nil
		}
		if len(data) >= c.maxLineSize {
			c.exhausted, c.overlong = true, true
			return nil, nil
		}
	}
}

func (c *cutter) readUpTo(data []byte, size int) ([]byte, error) {
	for len(data) < size {
		if len(data) == cap(data) {
			var err error
			if data, err = vmem.Grow(data, min(max(3*len(data), firstReadSize), max(size-len(data), len(data)/4))); err != nil {
				return nil, err
			}
		}
		n, err := c.r.Read(data[len(data):min(cap(data), size)])
		data = data[:len(data)+n]
		if errors.Is(err, io.EOF) {
			c.exhausted = true
			break
		}
		if err != nil {
			return nil, err
		}
	}
	return data, nil
}

// discardRest reads what follows the end marker.
func (c *cutter) discardRest() error {
	if c.exhausted && !c.overlong {
		return nil
	}
	_, err := io.Copy(io.Discard, c.r)
	return err
}

// lastRowEnd returns the length of the whole rows in data, which starts at a row.
func (c *cutter) lastRowEnd(data string) int {
	if c.ending == "" {
		return 0
	}
	terminator := c.ending[len(c.ending)-1]
	switch {
	case !c.o.csv:
		return lastUnescaped(data, terminator) + 1
	case c.o.escape == c.o.quote:
		return lastOutsideQuotes(data, terminator, c.o.quote) + 1
	}
	// With an escape character of its own, CSV can only be read forwards.
	end := 0
	for at := 0; ; at++ {
		if at += c.o.nextBreak(data[at:]); at == len(data) {
			return end
		}
		if data[at] == terminator {
			end = at + 1
		}
	}
}

func lastUnescaped(data string, terminator byte) int {
	for {
		at := strings.LastIndexByte(data, terminator)
		if at < 0 {
			return -1
		}
		data = strings.TrimRight(data[:at], `\`)
		if (at-len(data))%2 == 0 {
			return at
		}
	}
}

// lastOutsideQuotes relies on an even number of quotes preceding every byte that is outside them.
func lastOutsideQuotes(data string, terminator, quote byte) int {
	mark := string(rune(quote))
	quotes := strings.Count(data, mark)
	for {
		at := strings.LastIndexByte(data, terminator)
		if at < 0 {
			return -1
		}
		if quotes -= strings.Count(data[at:], mark); quotes%2 == 0 {
			return at
		}
		data = data[:at]
	}
}
