// Package tblfile turns dbgen's .tbl files into COPY's text format.
//
// Every value is checked against its column here, so that an error names the file and line whatever the
// server reports. Values stay literal: nothing in a file can act as a COPY escape, NULL or end marker.
package tblfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"ankerdb/tpch/schema"
)

// bufferSize is the size of reads and writes, and the limit on a line.
const bufferSize = 256 << 10

// Table is the files that hold one table.
type Table struct {
	columns []schema.Column
	paths   []string
	size    int64
}

// Find looks in dir for name.tbl, or for the chunks name.tbl.1, name.tbl.2 and so on without a gap.
func Find(dir string, table schema.Table) (*Table, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	name := table.Name + ".tbl"
	whole, chunks := false, []uint64{}
	for _, entry := range entries {
		whole = whole || entry.Name() == name
		if suffix, found := strings.CutPrefix(entry.Name(), name+"."); found {
			if number, err := strconv.ParseUint(suffix, 10, 32); err == nil {
				chunks = append(chunks, number)
			}
		}
	}
	path := filepath.Join(dir, name)
	if whole && len(chunks) > 0 {
		return nil, fmt.Errorf("both %s and its chunk %s.%d exist: keep the whole file or the chunks", path, name, chunks[0])
	}
	t := &Table{columns: table.Columns}
	if len(chunks) == 0 {
		return t, t.add(path)
	}
	// Chunks from 0 are not dbgen's numbering, but must not lose their first file.
	first := min(slices.Min(chunks), 1)
	for i := range uint64(len(chunks)) {
		if err := t.add(fmt.Sprintf("%s.%d", path, first+i)); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func (t *Table) add(path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return fmt.Errorf("%s is missing", path)
	case err != nil:
		return err
	case info.IsDir():
		return fmt.Errorf("%s is a directory, not a file", path)
	}
	t.paths, t.size = append(t.paths, path), t.size+info.Size()
	return nil
}

// Stream writes the rows to w in order and reports the fraction done after each write.
func (t *Table) Stream(w io.Writer, progress func(done float64)) error {
	var read int64
	for _, path := range t.paths {
		err := t.convert(path, func(rows []byte, consumed int64) error {
			read += consumed
			_, err := w.Write(rows)
			progress(min(1, float64(read)/float64(max(t.size, 1))))
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// convert passes one file's rows to emit in batches, with the number of bytes that each took up in the file.
func (t *Table) convert(path string, emit func(rows []byte, consumed int64) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	lines := bufio.NewScanner(file)
	lines.Buffer(make([]byte, bufferSize), bufferSize)
	var rows []byte
	var consumed int64
	number := 1
	for ; lines.Scan(); number++ {
		line := lines.Bytes()
		consumed += int64(len(line)) + 1
		if number == 1 {
			line = bytes.TrimPrefix(line, []byte("\uFEFF"))
		}
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		if rows, err = appendRow(rows, line, t.columns); err != nil {
			return fmt.Errorf("%s, line %d: %w", path, number, err)
		}
		if len(rows) >= bufferSize {
			if err := emit(rows, consumed); err != nil {
				return err
			}
			rows, consumed = rows[:0], 0
		}
	}
	if err := lines.Err(); errors.Is(err, bufio.ErrTooLong) {
		return fmt.Errorf("%s, line %d: longer than %d bytes", path, number, bufferSize)
	} else if err != nil {
		return fmt.Errorf("%s, line %d: %w", path, number, err)
	}
	return emit(rows, consumed)
}
