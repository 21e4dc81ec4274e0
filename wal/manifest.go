package wal

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"

	"ankerdb/types"
)

const (
	manifestName      = "manifest"
	manifestDraftName = "manifest.new"
)

// Manifest is a checkpoint: the whole state at one commit.
type Manifest struct {
	// Timestamp is the last commit that the checkpoint holds, and FirstLog the log file with the next.
	Timestamp   uint64       `json:"timestamp"`
	FirstLog    uint64       `json:"first_log"`
	Definitions []Definition `json:"definitions"`
	Tables      []TableImage `json:"tables"`
}

// Definition is one object of the catalog, such as a database or a relation. What its body means
// depends on its kind, so new kinds of object need no new layout.
type Definition struct {
	DefinitionKey
	// Body is empty in the log record that removes the object.
	Body json.RawMessage `json:"body,omitempty"`
}

// DefinitionKey names an object.
type DefinitionKey struct {
	Kind     string `json:"kind"`
	Database string `json:"database,omitempty"`
	Name     string `json:"name"`
}

// TableImage locates a table's columns on disk. The last column is row visibility.
type TableImage struct {
	ID      uint64        `json:"id"`
	Types   []types.Type  `json:"types"`
	Rows    int           `json:"rows"`
	Columns []ColumnImage `json:"columns,omitempty"`
}

// Segment returns a zero extent if the image, which may be nil, lacks that segment.
func (t *TableImage) Segment(ordinal, index int) Extent {
	if t == nil || ordinal >= len(t.Columns) || index >= len(t.Columns[ordinal].Segments) {
		return Extent{}
	}
	return t.Columns[ordinal].Segments[index]
}

// ColumnImage locates a column's segments, and its dictionary of Codes strings.
type ColumnImage struct {
	Codes      int      `json:"codes,omitempty"`
	Dictionary Extent   `json:"dictionary,omitzero"`
	Segments   []Extent `json:"segments"`
}

// Extent is a checksummed run of a segment file.
type Extent struct {
	File     uint64 `json:"file"`
	Offset   int64  `json:"at"`
	Length   int64  `json:"bytes"`
	Checksum uint32 `json:"crc"`
}

// EachExtent visits all that the image refers to.
func (t *TableImage) EachExtent(visit func(Extent)) {
	for _, c := range t.Columns {
		if c.Codes > 0 {
			visit(c.Dictionary)
		}
		for _, e := range c.Segments {
			visit(e)
		}
	}
}

// DecodeJSON refuses a field that it does not know, since ignoring one could lose data.
func DecodeJSON[T any](data []byte, into *T) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	return decoder.Decode(into)
}

func (d *Dir) readManifest() (*Manifest, error) {
	path := d.fs.Path(manifestName)
	f, err := d.fs.Open(manifestName, false)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if _, err := manifestKind.readHeader(f, path, 0); err != nil {
		return nil, err
	}
	size, err := f.Size()
	if err != nil {
		return nil, err
	}
	body := make([]byte, size-headerSize)
	if _, err := f.ReadAt(body, headerSize); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if len(body) < 4 || checksum(body[4:]) != binary.LittleEndian.Uint32(body) {
		return nil, &Damage{path, headerSize, "the checksum is wrong"}
	}
	manifest := new(Manifest)
	if err := DecodeJSON(body[4:], manifest); err != nil {
		return nil, &Damage{path, headerSize + 4, err.Error()}
	}
	return manifest, nil
}

// WriteManifest makes a checkpoint the current one, at once or not at all. All that it refers to must be durable.
func (d *Dir) WriteManifest(m *Manifest) error {
	body, err := json.Marshal(m)
	if err != nil {
		return err
	}
	header, _ := manifestKind.newHeader(0)
	return d.install(manifestDraftName, manifestName, append(binary.LittleEndian.AppendUint32(header, checksum(body)), body...))
}
