package engine

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"maps"
	"runtime"
	"slices"
	"testing"

	"ankerdb/sqlstate"
	"ankerdb/wal"
	"ankerdb/wal/simdisk"
)

// fuzzedScript fills a checkpoint and a log. Saved inputs name its pieces by position, so new steps go at the end.
var fuzzedScript = []string{
	"CREATE TYPE mood AS ENUM ('sad', 'glad')",
	"CREATE TABLE p (id serial PRIMARY KEY, s text UNIQUE, n numeric CHECK (n > 0), d date DEFAULT '2020-01-01', m mood, a int[], j jsonb, i interval)",
	`INSERT INTO p VALUES (1, 'a', 1.5, DEFAULT, 'sad', '{1,NULL}', '{"a": [1]}', '1 day'), (2, repeat('long', 70), 1e30, NULL, NULL, NULL, NULL, NULL)`,
	"CREATE INDEX ON p (lower(s), d) WHERE id > 0; CREATE VIEW v AS SELECT id, s FROM p; CREATE ROLE r; GRANT SELECT ON p TO r",
	"CHECKPOINT",
	"CREATE TABLE c (id int REFERENCES p ON DELETE CASCADE, n numeric(6, 2), twice int GENERATED ALWAYS AS (id * 2) STORED)",
	"INSERT INTO c VALUES (1, 2.5), (2, NULL)",
	`UPDATE p SET s = 'b', n = 2, m = 'glad', a = '{{3}}', j = '"s"', i = '1 hour' WHERE id = 2`,
	"DELETE FROM p WHERE id = 1",
	reclaimStep,
	"INSERT INTO p (id, s) VALUES (3, 'reused'), (4, 'appended')",
	"CREATE TABLE b (id smallint); INSERT INTO b SELECT g % 9 FROM generate_series(1, 4100) g",
	"DROP TABLE b",
}

const (
	recordHeaderSize = 16
	// recoveryAllowance is far more than a directory of this size has reason to allocate.
	recoveryAllowance = 256 << 20
)

var (
	littleEndian = binary.LittleEndian
	castagnoli   = crc32.MakeTable(crc32.Castagnoli)
)

// fuzzedDirectory is a crashed directory, taken apart so that it can be put together with valid checksums.
type fuzzedDirectory struct {
	files    map[string][]byte
	manifest []byte
	records  [][]byte
}

func newFuzzedDirectory(f *testing.F) *fuzzedDirectory {
	disk := simdisk.New()
	s := onDisk(f, disk, 0).mustStart()
	defer s.stop()
	s.run(fuzzedScript...)
	d := &fuzzedDirectory{files: disk.Contents()}
	d.manifest = d.files["manifest"][fileHeaderSize+4:]
	log, start := d.files[currentLog], fileHeaderSize
	for _, end := range frameEnds(log) {
		for payload := log[start+frameHeaderSize : end]; len(payload) > 0; {
			length := recordHeaderSize + littleEndian.Uint64(payload[8:])
			d.records, payload = append(d.records, payload[recordHeaderSize:length]), payload[length:]
		}
		start = end
	}
	d.files[currentLog] = log[:start]
	return d
}

func (d *fuzzedDirectory) decodedManifest(t testing.TB) (m wal.Manifest) {
	if err := wal.DecodeJSON(d.manifest, &m); err != nil {
		t.Fatal(err)
	}
	return m
}

func (d *fuzzedDirectory) withLog(payload, tail []byte) map[string][]byte {
	header := d.files[currentLog][:fileHeaderSize]
	const recordsFrame = 1 << 56
	frame := littleEndian.AppendUint32(littleEndian.AppendUint64(nil, uint64(len(payload))|recordsFrame), crc32.Checksum(payload, castagnoli))
	salted := littleEndian.AppendUint64(slices.Concat(frame, header[20:28]), fileHeaderSize)
	files := maps.Clone(d.files)
	files[currentLog] = slices.Concat(header, littleEndian.AppendUint32(frame, crc32.Checksum(salted, castagnoli)), payload, tail)
	return files
}

// FuzzLog replaces one record of the log, and adds bytes to its end.
func FuzzLog(f *testing.F) {
	d := newFuzzedDirectory(f)
	for i, record := range d.records {
		f.Add(uint8(i), record, []byte{})
	}
	f.Add(uint8(0), d.records[0], d.files[currentLog][fileHeaderSize:][:2*frameHeaderSize])
	checkpointed := d.decodedManifest(f).Timestamp
	f.Fuzz(func(t *testing.T, which uint8, replacement, tail []byte) {
		var payload []byte
		for i, record := range d.records {
			if i == int(which)%len(d.records) {
				record = replacement
			}
			payload = littleEndian.AppendUint64(littleEndian.AppendUint64(payload, checkpointed+1+uint64(i)), uint64(len(record)))
			payload = append(payload, record...)
		}
		if refused := expectRefusedOrSound(t, d.withLog(payload, tail)); refused != nil && len(tail) == 0 && bytes.Equal(replacement, d.records[int(which)%len(d.records)]) {
			t.Errorf("the unchanged directory is refused: %v", refused)
		}
	})
}

// checkpointPiece is a part of a checkpoint: a definition, a table's image, or an extent of a segment file.
type checkpointPiece struct {
	original []byte
	// replace reports whether a manifest can hold the bytes at all.
	replace func(data []byte) bool
}

func jsonPiece[T any](part *T) checkpointPiece {
	original, _ := json.Marshal(part)
	return checkpointPiece{original, func(data []byte) bool {
		*part = *new(T)
		return json.Unmarshal(data, part) == nil
	}}
}

func piecesOf(m *wal.Manifest, files map[string][]byte) (pieces []checkpointPiece) {
	addExtent := func(e *wal.Extent) {
		name := fmt.Sprintf("%012d.seg", e.File)
		pieces = append(pieces, checkpointPiece{files[name][e.Offset:][:e.Length], func(data []byte) bool {
			e.Offset, e.Length, e.Checksum = int64(len(files[name])), int64(len(data)), crc32.Checksum(data, castagnoli)
			files[name] = slices.Concat(files[name], data)
			return true
		}})
	}
	for i := range m.Tables {
		pieces = append(pieces, jsonPiece(&m.Tables[i]))
		for j := range m.Tables[i].Columns {
			c := &m.Tables[i].Columns[j]
			if addExtent(&c.Segments[0]); c.Codes > 0 {
				addExtent(&c.Dictionary)
			}
		}
	}
	for i := range m.Definitions {
		pieces = append(pieces, jsonPiece(&m.Definitions[i]))
	}
	return pieces
}

// FuzzCheckpoint replaces one piece of the checkpoint.
func FuzzCheckpoint(f *testing.F) {
	d := newFuzzedDirectory(f)
	for i, piece := range piecesOf(new(d.decodedManifest(f)), d.files) {
		f.Add(uint8(i), piece.original)
	}
	f.Fuzz(func(t *testing.T, which uint8, replacement []byte) {
		m, files := d.decodedManifest(t), maps.Clone(d.files)
		if pieces := piecesOf(&m, files); !pieces[int(which)%len(pieces)].replace(replacement) {
			return
		}
		body, err := json.Marshal(m)
		if err != nil {
			t.Fatal(err)
		}
		files["manifest"] = slices.Concat(files["manifest"][:fileHeaderSize], littleEndian.AppendUint32(nil, crc32.Checksum(body, castagnoli)), body)
		if refused := expectRefusedOrSound(t, files); refused != nil && bytes.Equal(body, d.manifest) {
			t.Errorf("the unchanged directory is refused: %v", refused)
		}
	})
}

// expectRefusedOrSound returns why the check refuses a directory. One that it passes must start and work.
// The check recovers as a start does, and then looks at every value.
func expectRefusedOrSound(t *testing.T, files map[string][]byte) (refused error) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	disk := simdisk.Holding(files)
	_, refused = Check(disk)
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > recoveryAllowance {
		t.Fatalf("the check allocated %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
	if refused != nil {
		return refused
	}
	s := onDisk(t, disk, 0).mustStart()
	for _, sql := range []string{
		"TABLE p", "TABLE c", "TABLE v", "SELECT s, m, max(d), sum(n) FROM p GROUP BY 1, 2 ORDER BY 1, 2", "SELECT * FROM p WHERE s = 'b'",
		"INSERT INTO p (id, s, n) VALUES (9, 'new', 1); INSERT INTO c VALUES (9, 1)", "UPDATE p SET n = n + 1, s = s || 'x'", "DELETE FROM p WHERE id = 2",
		"SELECT pg_get_indexdef(indexrelid) FROM pg_index", "SELECT pg_get_constraintdef(oid) FROM pg_constraint",
	} {
		// A changed name or value may well make a statement fail.
		if _, err := s.try("postgres", sql); err != nil && sqlstate.From(err).Code == sqlstate.InternalError {
			t.Errorf("%s: %v", sql, err)
		}
	}
	s.stop()
	if _, err := Check(disk); err != nil {
		t.Errorf("after use: %v", err)
	}
	return nil
}
