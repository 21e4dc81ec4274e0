package wal

import (
	"encoding/binary"
	"errors"
	"io"
)

// A log file is a header, then frames, then zeros. A frame is what one write and one sync made durable:
//
//	length of the payload  7 bytes
//	kind                   1 byte
//	checksum of payload    4 bytes
//	checksum of all above  4 bytes, also over the file's salt and the frame's offset
//	payload                records, each a timestamp (8 bytes), a length (8 bytes) and that many bytes
//
// The salt keeps stored user data from ever passing for a frame.
const (
	frameHeaderSize  = 16
	recordHeaderSize = 16
)

type frameKind byte

const (
	// recordsFrame holds commits. An empty one shows that the frame before it was whole.
	recordsFrame frameKind = 1
	// endFrame says that the log goes on in the next file.
	endFrame frameKind = 2
)

func headerChecksum(header []byte, salt uint64, offset int64) uint32 {
	var input [28]byte
	copy(input[:12], header)
	binary.LittleEndian.PutUint64(input[12:], salt)
	binary.LittleEndian.PutUint64(input[20:], uint64(offset))
	return checksum(input[:])
}

// sealFrame fills in the header that a frame's first bytes were left for.
func sealFrame(frame []byte, kind frameKind, salt uint64, offset int64) {
	binary.LittleEndian.PutUint64(frame, uint64(len(frame)-frameHeaderSize)|uint64(kind)<<56)
	binary.LittleEndian.PutUint32(frame[8:], checksum(frame[frameHeaderSize:]))
	binary.LittleEndian.PutUint32(frame[12:], headerChecksum(frame, salt, offset))
}

func isFrameHeader(header []byte, salt uint64, offset int64) bool {
	kind := frameKind(header[7])
	return (kind == recordsFrame || kind == endFrame) && binary.LittleEndian.Uint32(header[12:]) == headerChecksum(header, salt, offset)
}

// frameReader reads one log file through a window.
type frameReader struct {
	file   File
	size   int64
	salt   uint64
	window []byte
	start  int64
}

const readWindow = 1 << 20

// at returns n bytes, which must lie within the file. They are valid until the next call.
func (r *frameReader) at(offset, n int64) ([]byte, error) {
	if offset < r.start || offset+n > r.start+int64(len(r.window)) {
		length := min(max(n, readWindow), r.size-offset)
		if int64(cap(r.window)) < length {
			r.window = make([]byte, length)
		}
		r.window, r.start = r.window[:length], offset
		if read, err := r.file.ReadAt(r.window, offset); read < len(r.window) {
			return nil, errors.Join(err, io.ErrUnexpectedEOF)
		}
	}
	return r.window[offset-r.start:][:n], nil
}

// frame returns the payload of the frame at an offset, or kind 0 if no whole frame is there.
func (r *frameReader) frame(offset int64) (payload []byte, kind frameKind, err error) {
	if offset+frameHeaderSize > r.size {
		return nil, 0, nil
	}
	header, err := r.at(offset, frameHeaderSize)
	if err != nil || !isFrameHeader(header, r.salt, offset) {
		return nil, 0, err
	}
	length, kind, sum := int64(binary.LittleEndian.Uint64(header)<<8>>8), frameKind(header[7]), binary.LittleEndian.Uint32(header[8:])
	if length > r.size-offset-frameHeaderSize {
		return nil, 0, nil
	}
	if payload, err = r.at(offset+frameHeaderSize, length); err != nil || checksum(payload) != sum {
		return nil, 0, err
	}
	return payload, kind, nil
}

// hasFrameAfter reports whether a frame starts anywhere past an offset. A frame is written only
// once the one before is durable, so a later one proves that a bad frame is damage and not a torn tail.
func (r *frameReader) hasFrameAfter(offset int64) (bool, error) {
	for offset++; offset+frameHeaderSize <= r.size; {
		window, err := r.at(offset, min(readWindow, r.size-offset))
		if err != nil {
			return false, err
		}
		for ; len(window) >= frameHeaderSize; window, offset = window[1:], offset+1 {
			if window[7] != 0 && isFrameHeader(window, r.salt, offset) {
				return true, nil
			}
		}
	}
	return false, nil
}
