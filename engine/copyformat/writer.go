package copyformat

import (
	"io"
	"slices"
	"time"

	"ankerdb/types"
	"ankerdb/vmem"
)

// Writer formats the rows of a COPY TO.
type Writer struct {
	w       io.Writer
	o       *Options
	columns []types.Type
	zone    *time.Location
	// special is not zero for a byte that a field cannot hold as it is.
	// In the text format it gives the character to write after a backslash.
	special       [256]byte
	line, scratch []byte
}

// NewWriter returns a writer of rows of the given types, having written the header if one is wanted.
func NewWriter(w io.Writer, o *Options, columns []types.Type, zone *time.Location) (*Writer, error) {
	out := &Writer{w: w, o: o, columns: columns, zone: zone}
	if o.binary {
		// Drivers expect the header in one message with what follows it.
		out.line = []byte(binaryHeader)
		return out, nil
	}
	out.special[o.delimiter] = o.delimiter
	if o.csv {
		out.special[o.quote], out.special['\n'], out.special['\r'] = o.quote, '\n', '\r'
	} else {
		out.special['\\'] = '\\'
		for letter, control := range controlOfLetter {
			if control != 0 {
				out.special[control] = byte(letter)
			}
		}
	}
	if o.header == noHeader {
		return out, nil
	}
	for i, name := range o.names {
		start := out.beginField(i)
		out.line = append(out.line, name...)
		out.protect(start, false)
	}
	return out, out.endLine()
}

// Row writes one row with one call of Write.
func (w *Writer) Row(values []types.Value) error {
	if err := vmem.Admit(2 * types.BytesIn(values)); err != nil {
		return err
	}
	if w.o.binary {
		return w.write(appendBinaryRow(w.line, w.columns, values))
	}
	for i, t := range w.columns {
		start := w.beginField(i)
		if values[i].Null {
			w.line = append(w.line, w.o.null...)
			continue
		}
		w.line = types.AppendText(w.line, t, values[i], w.zone)
		w.protect(start, w.o.forceQuote[i])
	}
	return w.endLine()
}

// Finish writes what follows the last row.
func (w *Writer) Finish() error {
	if !w.o.binary {
		return nil
	}
	return w.write(append(w.line, binaryTrailer...))
}

func (w *Writer) beginField(column int) (start int) {
	if column > 0 {
		w.line = append(w.line, w.o.delimiter)
	}
	return len(w.line)
}

func (w *Writer) endLine() error { return w.write(append(w.line, '\n')) }

func (w *Writer) write(line []byte) error {
	w.line = line[:0]
	_, err := w.w.Write(line)
	return err
}

// protect escapes or quotes the field that runs from start to the end of the line, if it needs that.
func (w *Writer) protect(start int, force bool) {
	text := w.line[start:]
	if w.o.csv && !force {
		force = string(text) == w.o.null || len(w.columns) == 1 && string(text) == endMarker
	}
	if !force && !slices.ContainsFunc(text, func(c byte) bool { return w.special[c] != 0 }) {
		return
	}
	w.scratch = append(w.scratch[:0], text...)
	if w.o.csv {
		w.line = w.appendQuoted(w.line[:start], w.scratch)
	} else {
		w.line = w.appendEscaped(w.line[:start], w.scratch)
	}
}

func (w *Writer) appendQuoted(dst, text []byte) []byte {
	dst = append(dst, w.o.quote)
	for _, c := range text {
		if c == w.o.quote || c == w.o.escape {
			dst = append(dst, w.o.escape)
		}
		dst = append(dst, c)
	}
	return append(dst, w.o.quote)
}

func (w *Writer) appendEscaped(dst, text []byte) []byte {
	for _, c := range text {
		if letter := w.special[c]; letter != 0 {
			dst = append(dst, '\\', letter)
		} else {
			dst = append(dst, c)
		}
	}
	return dst
}
