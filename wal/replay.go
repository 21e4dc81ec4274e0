package wal

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"slices"
)

// Tail is where the log's whole frames end.
type Tail struct {
	// Timestamp is the last commit.
	Timestamp uint64
	// Torn tells that the next frame was begun but not finished.
	Torn bool

	file   uint64
	offset int64
	// bytes is the size of the log since the checkpoint.
	bytes int64
	// last is the last whole frame, which is an end frame if it lies in the file before. It is zero if there is none.
	last framePlace
}

type framePlace struct {
	file           uint64
	offset, length int64
}

// Replay passes apply every commit after the manifest's, in order. It changes no file.
// apply does not keep the record.
func (d *Dir) Replay(m *Manifest, apply func(at uint64, record []byte) error) (Tail, error) {
	tail := Tail{Timestamp: m.Timestamp, file: m.FirstLog}
	for {
		continues, err := d.replayFile(&tail, apply)
		if err != nil {
			return tail, err
		}
		if !continues {
			break
		}
		tail.file++
	}
	// The next file is made before this one is ended, so it may exist, but only empty.
	files, err := d.numbers(logKind)
	if i := slices.IndexFunc(files, func(n uint64) bool { return n > tail.file && !d.isEmptyLog(logKind.name(n)) }); i >= 0 {
		return tail, &Damage{d.fs.Path(logKind.name(tail.file)), tail.offset, "the log breaks off there, yet goes on in " + logKind.name(files[i])}
	}
	return tail, err
}

func (d *Dir) replayFile(tail *Tail, apply func(at uint64, record []byte) error) (continues bool, err error) {
	name := logKind.name(tail.file)
	path := d.fs.Path(name)
	r := &frameReader{}
	if r.file, err = d.fs.Open(name, false); errors.Is(err, fs.ErrNotExist) {
		return false, &Damage{path, 0, "the file is missing"}
	} else if err != nil {
		return false, err
	}
	defer r.file.Close()
	if r.salt, err = logKind.readHeader(r.file, path, tail.file); err != nil {
		return false, err
	}
	if r.size, err = r.file.Size(); err != nil {
		return false, err
	}
	for tail.offset = headerSize; ; {
		payload, kind, err := r.frame(tail.offset)
		if kind != 0 {
			tail.last = framePlace{tail.file, tail.offset, frameHeaderSize + int64(len(payload))}
		}
		if err != nil || kind == endFrame {
			return true, err
		}
		if kind == 0 {
			return false, checkTail(r, path, tail)
		}
		if err := replayRecords(payload, tail, apply); err != nil {
			if _, located := errors.AsType[*Damage](err); located {
				return false, err
			}
			return false, fmt.Errorf("cannot replay %s at offset %d: %w", path, tail.offset, err)
		}
		tail.offset += frameHeaderSize + int64(len(payload))
		tail.bytes += int64(len(payload))
	}
}

func checkTail(r *frameReader, path string, tail *Tail) error {
	if damaged, err := r.hasFrameAfter(tail.offset); err != nil {
		return err
	} else if damaged {
		return &Damage{path, tail.offset, "the frame there is unreadable, and later commits follow it"}
	}
	rest, err := r.at(tail.offset, min(readWindow, r.size-tail.offset))
	tail.Torn = slices.ContainsFunc(rest, func(b byte) bool { return b != 0 })
	return err
}

func replayRecords(payload []byte, tail *Tail, apply func(at uint64, record []byte) error) error {
	for len(payload) > 0 {
		if len(payload) < recordHeaderSize || binary.LittleEndian.Uint64(payload[8:]) > uint64(len(payload)-recordHeaderSize) {
			return errors.New("a record runs past its frame")
		}
		at, end := binary.LittleEndian.Uint64(payload), recordHeaderSize+binary.LittleEndian.Uint64(payload[8:])
		if at != tail.Timestamp+1 {
			return fmt.Errorf("commit %d follows commit %d", at, tail.Timestamp)
		}
		if err := apply(at, payload[recordHeaderSize:end]); err != nil {
			return err
		}
		tail.Timestamp, payload = at, payload[end:]
	}
	return nil
}
