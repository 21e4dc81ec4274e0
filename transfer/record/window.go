package record

import (
	"bytes"
	"errors"
	"io"
)

const (
	windowSize = 256 << 10
	// maxRowSize bounds the memory that a quote or bracket which never closes can take.
	maxRowSize = 128 << 20
)

// ErrShort is how a parser asks for a window with more text.
var ErrShort = errors.New("the row goes on")

// Window is the unread part of a text, from which readers parse whole rows in place.
type Window struct {
	Data []byte
	// Final means that Data reaches the end of the text.
	Final bool
	// Line is the line on which Data starts.
	Line   int64
	in     io.Reader
	buffer []byte
}

// NewWindow returns a filled window on the start of a text.
func NewWindow(in io.Reader) (*Window, error) {
	w := &Window{in: in, Line: 1, buffer: make([]byte, windowSize)}
	return w, w.Extend()
}

// Extend reads more. It invalidates slices of Data.
func (w *Window) Extend() error {
	if len(w.Data) >= maxRowSize {
		return Errorf(w.Line, "the row is longer than %d MiB; a closing quote or bracket may be missing", maxRowSize>>20)
	}
	if len(w.Data) == len(w.buffer) {
		w.buffer = make([]byte, 2*len(w.buffer))
	}
	size := copy(w.buffer, w.Data)
	// io.ReadFull would not tell the end of the text from a compressed stream that is cut off.
	for size < len(w.buffer) && !w.Final {
		n, err := w.in.Read(w.buffer[size:])
		if size += n; err != nil && err != io.EOF {
			return err
		}
		w.Final = err == io.EOF
	}
	w.Data = w.buffer[:size]
	return nil
}

// Advance consumes size bytes that hold the given number of line ends.
func (w *Window) Advance(size, lines int) {
	w.Data = w.Data[size:]
	w.Line += int64(lines)
}

// SkipLine consumes the rest of a line, whatever it holds.
func (w *Window) SkipLine() error {
	for {
		if size := LineSize(w.Data); size < len(w.Data) || w.Final {
			w.Advance(size, 1)
			return nil
		}
		if err := w.Extend(); err != nil {
			return err
		}
	}
}

// LineSize measures the first line with its end, which is LF, CRLF or CR.
func LineSize(text []byte) int {
	end := bytes.IndexAny(text, "\r\n")
	switch {
	case end < 0:
		return len(text)
	case bytes.HasPrefix(text[end:], []byte("\r\n")):
		return end + 2
	}
	return end + 1
}

// CountLineEnds counts LF, CRLF and CR.
func CountLineEnds(text []byte) int {
	n := bytes.Count(text, []byte("\n"))
	if returns := bytes.Count(text, []byte("\r")); returns > 0 {
		n += returns - bytes.Count(text, []byte("\r\n"))
	}
	return n
}
