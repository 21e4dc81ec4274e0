package server

import (
	"io"

	"ankerdb/sqlstate"
)

// CopyIn asks the client for the data of a COPY FROM STDIN.
func (c *connection) CopyIn(columns int, binary bool) (io.Reader, error) {
	c.out = appendCopyResponse(c.out, 'G', columns, binary)
	return &copyReader{c: c}, c.flush()
}

// CopyOut begins the data of a COPY TO STDOUT.
func (c *connection) CopyOut(columns int, binary bool) (io.WriteCloser, error) {
	c.out = appendCopyResponse(c.out, 'H', columns, binary)
	return copyWriter{c}, c.fatal
}

func appendCopyResponse(dst []byte, kind byte, columns int, binary bool) []byte {
	var format byte
	if binary {
		format = 1
	}
	dst, start := beginMessage(dst, kind)
	dst = wire.AppendUint16(append(dst, format), uint16(columns))
	for range columns {
		dst = append(dst, 0, format)
	}
	return endMessage(dst, start)
}

// copyReader streams the bodies of CopyData messages, so their size costs no memory.
type copyReader struct {
	c *connection
	// inData tells whether the current message is a CopyData.
	inData bool
	err    error
}

// Read waits for the client only if it has nothing to return.
func (r *copyReader) Read(p []byte) (n int, err error) {
	in := &r.c.in
	for r.err == nil && n < len(p) && (n == 0 || in.hasBuffered()) {
		if !r.inData || in.unread == 0 {
			r.err = r.nextMessage()
		} else if piece, err := in.piece(len(p) - n); err != nil {
			r.err = r.c.readFailed(err)
		} else {
			n += copy(p[n:], piece)
		}
	}
	if n > 0 {
		return n, nil
	}
	return 0, r.err
}

func (r *copyReader) nextMessage() error {
	kind, err := r.c.nextMessage()
	if err != nil {
		return err
	}
	r.inData = kind == 'd'
	switch kind {
	case 'd', 'H', 'S': // clients send Flush and Sync before they know that a statement is a COPY
		return nil
	case 'c':
		return io.EOF
	case 'f':
		body, err := r.c.in.body()
		if err != nil {
			return r.c.readFailed(err)
		}
		d := decoder{rest: body}
		return sqlstate.Errorf(sqlstate.QueryCanceled, "COPY from stdin failed: %s", d.text())
	case 'X':
		return r.c.abort(errHungUp)
	}
	return r.c.abort(violation("unexpected message type 0x%02X during COPY from stdin", kind))
}

// copyWriter sends each Write as one CopyData message.
type copyWriter struct{ c *connection }

func (w copyWriter) Write(row []byte) (int, error) {
	out, start := beginMessage(w.c.out, 'd')
	w.c.out = endMessage(append(out, row...), start)
	if err := w.c.endRow(start); err != nil {
		return 0, err
	}
	return len(row), nil
}

func (w copyWriter) Close() error {
	w.c.out = append(w.c.out, copyDone...)
	return w.c.fatal
}
