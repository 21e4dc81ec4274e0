package wal

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"strconv"
	"strings"
	"syscall"

	"ankerdb/sqlstate"
)

// FormatVersion is the newest format that this server reads, and the one that it writes.
const FormatVersion = 1

// headerSize covers the magic (8 bytes), version (4), file number (8), salt (8) and their checksum (4).
const headerSize = 32

// fileKind is a kind of file in a data directory.
type fileKind struct{ magic, suffix string }

var (
	logKind      = fileKind{"ANKERLOG", ".log"}
	segmentsKind = fileKind{"ANKERSEG", ".seg"}
	manifestKind = fileKind{magic: "ANKERMAN"}
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(data []byte) uint32 { return crc32.Checksum(data, castagnoli) }

func (k fileKind) name(number uint64) string { return fmt.Sprintf("%012d%s", number, k.suffix) }

func (k fileKind) number(name string) (uint64, bool) {
	number, err := strconv.ParseUint(strings.TrimSuffix(name, k.suffix), 10, 64)
	return number, err == nil && name == k.name(number)
}

// newHeader returns a file's first bytes, and the random salt in them.
func (k fileKind) newHeader(number uint64) (header []byte, salt uint64) {
	salt = rand.Uint64()
	header = binary.LittleEndian.AppendUint32([]byte(k.magic), FormatVersion)
	header = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(header, number), salt)
	return binary.LittleEndian.AppendUint32(header, checksum(header)), salt
}

// readHeader checks that a file is what its name says, and returns its salt.
func (k fileKind) readHeader(f io.ReaderAt, path string, number uint64) (uint64, error) {
	var header [headerSize]byte
	if _, err := f.ReadAt(header[:], 0); errors.Is(err, io.EOF) {
		return 0, &Damage{path, 0, "the header is cut short"}
	} else if err != nil {
		return 0, err
	}
	intact := checksum(header[:28]) == binary.LittleEndian.Uint32(header[28:])
	switch version := binary.LittleEndian.Uint32(header[8:]); {
	case string(header[:8]) != k.magic:
		return 0, &Damage{path, 0, "the file does not start with " + k.magic}
	case version > FormatVersion && intact:
		return 0, fmt.Errorf("%s has format version %d, but this server reads only up to version %d; run a newer ankerd", path, version, FormatVersion)
	case version > FormatVersion:
		return 0, &Damage{path, 8, fmt.Sprintf("the header's checksum is wrong, or format version %d needs a newer ankerd", version)}
	case !intact:
		return 0, &Damage{path, 0, "the header's checksum is wrong"}
	case binary.LittleEndian.Uint64(header[12:]) != number:
		return 0, &Damage{path, 12, "the header belongs to a file of another name"}
	}
	return binary.LittleEndian.Uint64(header[20:]), nil
}

// Damage is a file that is not as it was written.
type Damage struct {
	Path    string
	Offset  int64
	Problem string
}

func (d *Damage) Error() string {
	return fmt.Sprintf("%s is damaged at offset %d: %s. Nothing was changed. Check the disk, and restore the file or the whole directory from a backup",
		d.Path, d.Offset, d.Problem)
}

// ioFailure gives a file error the form in which clients see it.
func ioFailure(action string, err error) *sqlstate.Error {
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG) {
		return sqlstate.Errorf(sqlstate.DiskFull, "could not %s: %v", action, err).WithHint("Free some space on the disk of the data directory.")
	}
	return sqlstate.Errorf(sqlstate.IOError, "could not %s: %v", action, err)
}
