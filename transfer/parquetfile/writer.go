package parquetfile

import (
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/parquet-go/parquet-go"

	"ankerdb/transfer/record"
)

const (
	batchSize = 1 << 20
	// A row group is kept in memory until it is complete.
	groupSize, groupRows = 128 << 20, 1 << 17
)

// Writer writes a query's result. If it NeedsMeasure, all rows pass through Measure before Start.
type Writer struct {
	columns []*writtenColumn
	file    *parquet.GenericWriter[any]
	// arena holds the bytes of the values that the library has not yet copied.
	arena                []byte
	rows, grouped, bytes int64
}

type writtenColumn struct {
	name string
	encoder
	// isText means that the server sends the value as text, which is written as a string.
	isText, isList bool
	values         []parquet.Value
}

// NewWriter chooses types for columns, whose names must differ.
func NewWriter(fields []pgconn.FieldDescription) *Writer {
	w, types := &Writer{}, pgtype.NewMap()
	for _, f := range fields {
		c, oid := &writtenColumn{name: f.Name}, f.DataTypeOID
		if t, known := types.TypeForOID(oid); known {
			if array, isArray := t.Codec.(*pgtype.ArrayCodec); isArray {
				oid, c.isList = array.ElementType.OID, true
			}
		}
		if c.encoder = encoderFor(oid, f.TypeModifier); c.encoder == nil {
			c.encoder, c.isText, c.isList = asString, true, false
		}
		w.columns = append(w.columns, c)
	}
	return w
}

// Formats returns the protocol's format code in which each column is expected.
func (w *Writer) Formats() []int16 {
	formats := make([]int16, len(w.columns))
	for i, c := range w.columns {
		if !c.isText {
			formats[i] = pgtype.BinaryFormatCode
		}
	}
	return formats
}

// NeedsMeasure reports whether some column's Parquet type depends on its values.
func (w *Writer) NeedsMeasure() bool {
	return slices.ContainsFunc(w.columns, func(c *writtenColumn) bool {
		_, ok := c.encoder.(measurer)
		return ok
	})
}

// Measure looks at a row.
func (w *Writer) Measure(row [][]byte) {
	for i, c := range w.columns {
		m, ok := c.encoder.(measurer)
		if !ok || row[i] == nil {
			continue
		} else if !c.isList {
			m.measure(row[i])
			continue
		}
		for element := range wireArray(row[i]).elements {
			if element != nil {
				m.measure(element)
			}
		}
	}
}

// Notes names the columns that lose their type.
func (w *Writer) Notes() (notes []string) {
	for _, c := range w.columns {
		if m, ok := c.encoder.(measurer); ok && m.asText() != "" {
			notes = append(notes, fmt.Sprintf("column %s is written as strings: %s", record.Show(c.name), m.asText()))
		} else if c.isText {
			notes = append(notes, fmt.Sprintf("column %s is written as strings: Parquet does not have its type", record.Show(c.name)))
		}
	}
	return notes
}

// orderedGroup keeps the columns in their order, where parquet.Group sorts them by name.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

// GoType is not needed, as no row is a Go value. The library would derive one, and panic at most names.
func (g orderedGroup) GoType() reflect.Type { return reflect.TypeFor[struct{}]() }

// Start fixes the schema.
func (w *Writer) Start(out io.Writer) {
	var root orderedGroup
	// The first version of data pages is the one that every reader knows.
	options := []parquet.WriterOption{parquet.Compression(&parquet.Zstd), parquet.DataPageVersion(1), parquet.DictionaryMaxBytes(1 << 20)}
	for _, c := range w.columns {
		node, path := c.node(), []string{c.name}
		// Readers skip row groups by their bounds, but Parquet has no order for NaN and for intervals.
		_, isInterval := c.encoder.(*intervalEncoder)
		unordered := isInterval || node.Type().Kind() == parquet.Float || node.Type().Kind() == parquet.Double
		if c.isList {
			node, path = parquet.List(parquet.Optional(node)), append(path, "list", "element")
		}
		if unordered {
			options = append(options, parquet.SkipPageBounds(path...), parquet.SkipPageStatistics(path...))
		}
		root.fields = append(root.fields, parquet.Group{c.name: parquet.Optional(node)}.Fields()...)
	}
	w.file = parquet.NewGenericWriter[any](out, append(options, parquet.NewSchema("schema", root))...)
}

// Write adds a row.
func (w *Writer) Write(row [][]byte) error {
	w.rows++
	for i, c := range w.columns {
		var value []byte
		if row[i] != nil {
			w.arena = append(w.arena, row[i]...)
			value = w.arena[len(w.arena)-len(row[i]):]
		}
		if err := c.add(value, row[i] == nil, i, &w.arena); err != nil {
			return fmt.Errorf("row %d, column %s: %w", w.rows, record.Show(c.name), err)
		}
	}
	if w.rows%1024 != 0 && len(w.arena) < batchSize {
		return nil
	}
	if err := w.flushValues(); err != nil || w.bytes < groupSize && w.rows-w.grouped < groupRows {
		return err
	}
	w.grouped, w.bytes = w.rows, 0
	return w.file.Flush()
}

// add gives values their levels. A scalar is defined at 1. A list is empty at 1, and its element is NULL at 2 and defined at 3.
func (c *writtenColumn) add(value []byte, isNull bool, index int, arena *[]byte) error {
	switch {
	case isNull:
		c.values = append(c.values, parquet.NullValue().Level(0, 0, index))
		return nil
	case !c.isList:
		encoded, err := c.encode(value, arena)
		c.values = append(c.values, encoded.Level(0, 1, index))
		return err
	case wireArray(value).dimensions() == 0:
		c.values = append(c.values, parquet.NullValue().Level(0, 1, index))
		return nil
	case wireArray(value).dimensions() > 1 || wireArray(value).lowerBound() != 1:
		return errors.New("a Parquet list has one dimension and starts at 1; in --query, cast the array to text or use to_jsonb")
	}
	repetition := 0
	for element := range wireArray(value).elements {
		if element == nil {
			c.values = append(c.values, parquet.NullValue().Level(repetition, 2, index))
		} else if encoded, err := c.encode(element, arena); err != nil {
			return err
		} else {
			c.values = append(c.values, encoded.Level(repetition, 3, index))
		}
		repetition = 1
	}
	return nil
}

func (w *Writer) flushValues() error {
	for i, stored := range w.file.ColumnWriters() {
		c := w.columns[i]
		if _, err := stored.WriteRowValues(c.values); err != nil {
			return err
		}
		c.values = c.values[:0]
	}
	w.bytes, w.arena = w.bytes+int64(len(w.arena)), w.arena[:0]
	return nil
}

// Close completes the file.
func (w *Writer) Close() error {
	if err := w.flushValues(); err != nil {
		return err
	}
	return w.file.Close()
}

// wireArray is an array in the protocol's binary form: three words, two for each dimension, then elements with their sizes.
type wireArray []byte

func (a wireArray) dimensions() int { return int(wire.Uint32(a)) }
func (a wireArray) lowerBound() int { return int(wire.Uint32(a[16:])) }

// elements yields nil for NULL.
func (a wireArray) elements(yield func([]byte) bool) {
	for rest := a[12+8*a.dimensions():]; len(rest) > 0; {
		size, element := int32(wire.Uint32(rest)), []byte(nil)
		if rest = rest[4:]; size >= 0 {
			element, rest = rest[:size], rest[size:]
		}
		if !yield(element) {
			return
		}
	}
}
