// Package source turns paths into inputs that can be read more than once, unpacked and decoded to UTF-8.
// It goes by content, not by names. A pipe is first copied to a temporary file that has no name.
package source

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/text/encoding"
)

// Set holds the open files of one run.
type Set struct {
	Inputs []*Input
	// Notes names the members of archives that were left out.
	Notes []string
	ctx   context.Context
	files []*os.File
	read  atomic.Int64
}

// Input is a file, or a member of a zip archive.
type Input struct {
	// Name is for messages; for Extension, see ExtensionOf.
	Name, Extension string
	// Size is the number of bytes stored.
	Size int64
	set  *Set
	// file is nil for a member of an archive.
	file     *io.SectionReader
	open     func() (io.ReadCloser, error)
	encoding encoding.Encoding
}

// Open opens files, and standard input for "-". Reads fail once ctx ends.
func Open(ctx context.Context, paths []string, stdin io.Reader) (*Set, error) {
	s := &Set{ctx: ctx}
	for _, name := range paths {
		if err := s.add(name, stdin); err != nil {
			s.Close()
			return nil, err
		}
	}
	return s, nil
}

// Close releases the files.
func (s *Set) Close() {
	for _, file := range s.files {
		_ = file.Close() // nothing that is to last was written
	}
}

// BytesRead counts what has been read from the files so far, over all passes.
func (s *Set) BytesRead() int64 { return s.read.Load() }

func (s *Set) add(name string, stdin io.Reader) (err error) {
	var file *io.SectionReader
	if name == "-" {
		name = "standard input"
		file, err = s.spool(stdin)
	} else {
		file, err = s.openFile(name)
	}
	if err != nil {
		return err
	}
	var magic [4]byte
	if n, _ := file.ReadAt(magic[:], 0); string(magic[:n]) == "PK\x03\x04" {
		if err := s.addMembers(name, file); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		return nil
	}
	s.Inputs = append(s.Inputs, &Input{Name: name, Extension: ExtensionOf(name), Size: file.Size(), set: s, file: file,
		open: func() (io.ReadCloser, error) { return io.NopCloser(io.NewSectionReader(file, 0, file.Size())), nil }})
	return nil
}

func (s *Set) openFile(name string) (*io.SectionReader, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	s.files = append(s.files, file)
	switch info, err := file.Stat(); {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, fmt.Errorf("%s is a directory; name the files in it", name)
	case info.Mode().IsRegular():
		return io.NewSectionReader(watchedFile{file, s}, 0, info.Size()), nil
	}
	return s.spool(file)
}

// Scratch creates a temporary file that vanishes when it is closed, or the process ends.
func Scratch() (*os.File, error) {
	file, err := os.CreateTemp("", "ankerd-*")
	if err != nil {
		return nil, fmt.Errorf("%w; TMPDIR names the directory for temporary files", err)
	}
	if err := os.Remove(file.Name()); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

func (s *Set) spool(in io.Reader) (*io.SectionReader, error) {
	file, err := Scratch()
	if err != nil {
		return nil, err
	}
	s.files = append(s.files, file)
	// A read from a terminal or an idle pipe cannot be interrupted, so it is left behind instead.
	var size int64
	copied := make(chan error, 1)
	go func() {
		var err error
		size, err = io.Copy(file, in)
		copied <- err
	}()
	select {
	case err := <-copied:
		return io.NewSectionReader(watchedFile{file, s}, 0, size), err
	case <-s.ctx.Done():
		return nil, s.ctx.Err()
	}
}

type watchedFile struct {
	file *os.File
	set  *Set
}

func (w watchedFile) ReadAt(p []byte, offset int64) (int, error) {
	if err := w.set.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := w.file.ReadAt(p, offset)
	w.set.read.Add(int64(n))
	return n, err
}

var dataExtensions = []string{".csv", ".tsv", ".tab", ".json", ".jsonl", ".ndjson", ".parquet"}

// ExtensionOf returns the extension in lower case, and for a compressed file the one before the last.
func ExtensionOf(name string) string {
	name = strings.ToLower(name)
	for _, c := range compressions {
		name = strings.TrimSuffix(name, c.extension)
	}
	return path.Ext(name)
}

// addMembers adds an archive's data files or, if no name marks any as such, all its files.
func (s *Set) addMembers(name string, file *io.SectionReader) error {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return err
	}
	isData := func(f *zip.File) bool { return slices.Contains(dataExtensions, ExtensionOf(f.Name)) }
	members := slices.DeleteFunc(archive.File, func(f *zip.File) bool {
		return f.FileInfo().IsDir() || strings.HasPrefix(f.Name, "__MACOSX/") || strings.HasPrefix(path.Base(f.Name), ".")
	})
	if len(members) == 0 {
		return errors.New("the archive holds no file")
	}
	hasData := slices.ContainsFunc(members, isData)
	for _, member := range members {
		label := fmt.Sprintf("%s, member %q", name, member.Name)
		switch {
		case member.Name == "[Content_Types].xml" || member.Name == "mimetype":
			return errWorkbook
		case member.Flags&1 != 0:
			return errors.New("the archive is encrypted; unpack it first")
		case hasData && !isData(member):
			s.Notes = append(s.Notes, label+": left out, as its name is not that of a data file")
		default:
			s.Inputs = append(s.Inputs, &Input{Name: label, Extension: ExtensionOf(member.Name), Size: int64(member.CompressedSize64), set: s, open: member.Open})
		}
	}
	return nil
}

// StartsWith looks at the first unpacked bytes.
func (in *Input) StartsWith(magic string) (bool, error) {
	stream, err := in.Bytes()
	if err != nil {
		return false, err
	}
	defer stream.Close()
	head, _ := stream.Peek(len(magic)) // a fault shows again when the input is read
	return bytes.Equal(head, []byte(magic)), nil
}

// Seekable returns the unpacked bytes for random access.
func (in *Input) Seekable() (*io.SectionReader, error) {
	stream, err := in.Bytes()
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	if in.file == nil || stream.compressed {
		file, err := in.set.spool(stream)
		if err != nil {
			return nil, err
		}
		in.file, in.Size = file, file.Size()
		in.open = func() (io.ReadCloser, error) { return io.NopCloser(io.NewSectionReader(file, 0, file.Size())), nil }
	}
	return in.file, nil
}
