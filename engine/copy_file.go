package engine

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"ankerdb/sqlstate"
)

// fileError gives a failure on one of the server's files its SQLSTATE.
func fileError(err error, path, purpose string) error {
	code := sqlstate.IOError
	switch {
	case err == nil:
		return nil
	case errors.Is(err, fs.ErrNotExist):
		code = sqlstate.UndefinedFile
	case errors.Is(err, fs.ErrPermission):
		code = sqlstate.InsufficientPrivilege
	case errors.Is(err, syscall.ENOSPC):
		code = sqlstate.DiskFull
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return sqlstate.Errorf(code, `could not use file "%s" for %s: %v`, path, purpose, err)
}

// requireRegular refuses pipes and devices, on which a statement could wait beyond the reach of a cancel request.
func requireRegular(path string) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return sqlstate.Errorf(sqlstate.WrongObjectType, `"%s" is not a regular file`, path)
	}
	return nil
}

// copySource opens a file, or the client's data if path is empty.
func (s *Session) copySource(path string, columns int, binary bool) (io.ReadCloser, error) {
	if path == "" {
		in, err := s.client.CopyIn(columns, binary)
		return io.NopCloser(in), err
	}
	if err := requireRegular(path); err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	return file, fileError(err, path, "reading")
}

// copyTarget is copySource for output. A file replaces the old one when it is closed, and discard removes one that never was.
func (s *Session) copyTarget(path string, columns int, binary bool) (out io.WriteCloser, discard func(), err error) {
	if path == "" {
		out, err = s.client.CopyOut(columns, binary)
		return out, func() {}, err
	}
	if !filepath.IsAbs(path) {
		return nil, nil, sqlstate.Errorf(sqlstate.InvalidName, "relative path not allowed for COPY to file")
	}
	if err := requireRegular(path); err != nil {
		return nil, nil, err
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".ankerd-copy-*")
	if err != nil {
		return nil, nil, fileError(err, path, "writing")
	}
	return &draft{bufio.NewWriter(file), file, path}, func() {
		// After a successful Close both fail, and neither matters.
		_, _ = file.Close(), os.Remove(file.Name())
	}, nil
}

type draft struct {
	buffer *bufio.Writer
	file   *os.File
	path   string
}

func (d *draft) Write(p []byte) (int, error) {
	n, err := d.buffer.Write(p)
	return n, fileError(err, d.path, "writing")
}

func (d *draft) Close() error {
	const readableByAll = 0o644 // as PostgreSQL leaves it
	err := cmp.Or(d.buffer.Flush(), d.file.Chmod(readableByAll), d.file.Close())
	if err == nil {
		err = os.Rename(d.file.Name(), d.path)
	}
	return fileError(err, d.path, "writing")
}
