package wal

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

// A backup travels as the writes that make up its directory. Each is an operation (1 byte), the lengths
// of a name (1) and of data (4), an offset (8), then the name and the data.
const (
	streamCreate = 1 + iota
	streamWrite
	streamRename // to the name in the data

	streamHeaderSize = 14
	streamChunk      = 1 << 20
)

// Sender is a directory that can only be written, and that sends all writes down a stream.
type Sender struct{ out io.Writer }

// NewSender returns an empty directory.
func NewSender(out io.Writer) Sender { return Sender{out} }

func (s Sender) send(operation byte, name string, offset int64, data []byte) error {
	message := binary.LittleEndian.AppendUint32([]byte{operation, byte(len(name))}, uint32(len(data)))
	message = append(append(binary.LittleEndian.AppendUint64(message, uint64(offset)), name...), data...)
	_, err := s.out.Write(message)
	return err
}

// The methods of FS.

func (s Sender) Path(name string) string         { return name }
func (s Sender) Lock() (io.Closer, error)        { return sentFile{}, nil }
func (s Sender) List() ([]string, error)         { return nil, nil }
func (s Sender) Open(string, bool) (File, error) { return nil, errors.ErrUnsupported }
func (s Sender) Remove(string) error             { return errors.ErrUnsupported }
func (s Sender) SyncDir() error                  { return nil }
func (s Sender) Rename(from, to string) error    { return s.send(streamRename, from, 0, []byte(to)) }

func (s Sender) Create(name string) (File, error) {
	return sentFile{s, name}, s.send(streamCreate, name, 0, nil)
}

// sentFile leaves syncing to the receiver.
type sentFile struct {
	sender Sender
	name   string
}

func (sentFile) ReadAt([]byte, int64) (int, error) { return 0, errors.ErrUnsupported }
func (sentFile) Size() (int64, error)              { return 0, errors.ErrUnsupported }
func (sentFile) Truncate(int64) error              { return errors.ErrUnsupported }
func (sentFile) Sync() error                       { return nil }
func (sentFile) Close() error                      { return nil }

func (f sentFile) WriteAt(data []byte, offset int64) (n int, err error) {
	for chunk := range slices.Chunk(data, streamChunk) {
		if err := f.sender.send(streamWrite, f.name, offset+int64(n), chunk); err != nil {
			return n, err
		}
		n += len(chunk)
	}
	return n, nil
}

// Receive writes a Sender's stream into an empty directory, durably. After an error the directory is empty again.
func Receive(in io.Reader, into FS) (err error) {
	lock, err := into.Lock()
	if err != nil {
		return fmt.Errorf("%s: %w", into.Path(""), err)
	}
	defer lock.Close()
	if names, err := into.List(); err != nil {
		return err
	} else if len(names) > 0 {
		return fmt.Errorf("%s is not empty; a backup needs a directory of its own", into.Path(""))
	}
	r := receiver{into: into}
	if err = errors.Join(r.run(bufio.NewReader(in)), r.finishFile()); err == nil && !r.complete {
		err = errors.New("the backup ended before its manifest")
	}
	if err != nil {
		names, _ := into.List()
		for _, name := range slices.DeleteFunc(names, func(name string) bool { return !isDataFile(name) }) {
			_ = into.Remove(name) // the error at hand says more
		}
	}
	return err
}

type receiver struct {
	into     FS
	file     File
	complete bool
}

// isDataFile keeps a stream from naming anything outside the directory.
func isDataFile(name string) bool {
	_, isLog := logKind.number(name)
	_, isSegments := segmentsKind.number(name)
	return isLog || isSegments || name == manifestName || name == manifestDraftName || name == logDraftName
}

var errBadStream = errors.New("the server sent something other than a backup that this ankerd can read")

func (r *receiver) run(in io.Reader) error {
	var header [streamHeaderSize]byte
	buffer := make([]byte, 255+streamChunk)
	for {
		if _, err := io.ReadFull(in, header[:]); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		nameLength, dataLength := int(header[1]), int(binary.LittleEndian.Uint32(header[2:]))
		if dataLength > streamChunk {
			return errBadStream
		}
		if _, err := io.ReadFull(in, buffer[:nameLength+dataLength]); err != nil {
			return err
		}
		name, data := string(buffer[:nameLength]), buffer[nameLength:][:dataLength]
		if err := r.apply(header[0], name, int64(binary.LittleEndian.Uint64(header[6:])), data); err != nil {
			return err
		}
	}
}

func (r *receiver) apply(operation byte, name string, offset int64, data []byte) (err error) {
	switch {
	case !isDataFile(name):
		return errBadStream
	case operation == streamWrite && r.file != nil:
		_, err = r.file.WriteAt(data, offset)
	case operation == streamCreate:
		if err = r.finishFile(); err == nil {
			r.file, err = r.into.Create(name)
		}
	case operation == streamRename && isDataFile(string(data)):
		if err = r.finishFile(); err == nil {
			err = errors.Join(r.into.Rename(name, string(data)), r.into.SyncDir())
		}
		r.complete = string(data) == manifestName
	default:
		return errBadStream
	}
	return err
}

func (r *receiver) finishFile() error {
	f := r.file
	if r.file = nil; f == nil {
		return nil
	}
	return errors.Join(f.Sync(), f.Close(), r.into.SyncDir())
}
