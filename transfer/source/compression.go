package source

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"
)

// The signatures match the first bytes in hexadecimal.
var compressions = []struct {
	extension string
	signature *regexp.Regexp
	open      func(io.Reader) (io.Reader, error)
}{
	{".gz", regexp.MustCompile("^1f8b"), func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }},
	// With one decoder the library starts no goroutine, so there is nothing to close.
	{".zst", regexp.MustCompile("^(28b52ffd|5.2a4d18)"), func(r io.Reader) (io.Reader, error) { return zstd.NewReader(r, zstd.WithDecoderConcurrency(1)) }},
	{".bz2", regexp.MustCompile("^425a683.(314159265359|177245385090)"), func(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }},
	{".xz", regexp.MustCompile("^fd377a585a00"), func(r io.Reader) (io.Reader, error) { return xz.NewReader(r) }},
	{".lz4", regexp.MustCompile("^04224d18"), func(r io.Reader) (io.Reader, error) { return lz4.NewReader(r), nil }},
}

// Stream is one pass over an input.
type Stream struct {
	*bufio.Reader
	io.Closer
	compressed bool
}

const bufferSize = 32 << 10

// Bytes starts a pass over the unpacked bytes.
func (in *Input) Bytes() (*Stream, error) {
	stored, err := in.open()
	if err != nil {
		return nil, err
	}
	stream := &Stream{Reader: bufio.NewReaderSize(stored, bufferSize), Closer: stored}
	head, _ := stream.Peek(10) // a short file has no signature
	start := fmt.Sprintf("%x", head)
	for _, c := range compressions {
		if !c.signature.MatchString(start) {
			continue
		}
		unpacked, err := c.open(stream.Reader)
		if err != nil {
			return nil, errors.Join(damaged(err), stored.Close())
		}
		stream.Reader, stream.compressed = bufio.NewReaderSize(&unpacker{in: unpacked}, bufferSize), true
	}
	return stream, nil
}

// damaged does not wrap its cause, which may be an io.EOF that must not pass for the end of the file.
func damaged(err error) error {
	return errors.New("the compressed data is damaged or cut off: " + err.Error())
}

// unpacker explains a decompressor's error, and repeats it so that a Peek cannot swallow it.
type unpacker struct {
	in  io.Reader
	err error
}

func (u *unpacker) Read(p []byte) (n int, err error) {
	if u.err == nil {
		if n, u.err = u.in.Read(p); u.err != nil && u.err != io.EOF { //nolint:errorlint // a wrapped EOF is a fault
			u.err = damaged(u.err)
		}
	}
	return n, u.err
}
