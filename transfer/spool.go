package transfer

import (
	"bufio"
	"context"
	"encoding/binary"
	"io"
	"os"
	"slices"
)

// rowSource passes rows to visit, in which they are valid. A field that is nil is NULL.
type rowSource func(visit func(row [][]byte) error) error

// spool passes rows to visit and keeps them in a file, from which the source that it returns reads them again.
// Running a query twice would cost more, and a volatile one would give other rows.
func spool(ctx context.Context, rows rowSource, file *os.File, visit func(row [][]byte)) (rowSource, error) {
	var count, width int
	out := bufio.NewWriter(file)
	err := rows(func(row [][]byte) (err error) {
		visit(row)
		count, width = count+1, len(row)
		for _, field := range row {
			size := uint64(len(field)) + 1
			if field == nil {
				size = 0
			}
			_, _ = out.Write(binary.AppendUvarint(out.AvailableBuffer(), size)) // the next write repeats an error
			_, err = out.Write(field)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return func(visit func(row [][]byte) error) error {
		if _, err := file.Seek(0, io.SeekStart); err != nil {
			return err
		}
		in, row, buffer := bufio.NewReader(file), make([][]byte, width), []byte{}
		for ; count > 0 && ctx.Err() == nil; count-- {
			buffer = buffer[:0]
			for i := range row {
				size, err := binary.ReadUvarint(in)
				if row[i] = nil; err == nil && size > 0 {
					start := len(buffer)
					buffer = slices.Grow(buffer, int(size))[:start+int(size)-1]
					row[i] = buffer[start:]
					_, err = io.ReadFull(in, row[i])
				}
				if err != nil {
					return err
				}
			}
			if err := visit(row); err != nil {
				return err
			}
		}
		return ctx.Err()
	}, out.Flush()
}
