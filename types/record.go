package types

import (
	"encoding/binary"
	"fmt"
	"strings"
	"sync"
	"time"
)

// RecordType is the shape of a record. Equal shapes share one pointer.
type RecordType struct {
	Names  []string
	Types  []Type
	number uint32
}

// Records are never stored, so a value names its shape by a number that lasts as long as the process.
var recordShapes = struct {
	sync.RWMutex
	byKey    map[string]*RecordType
	byNumber []*RecordType
}{byKey: map[string]*RecordType{}}

// RecordOf returns the type of records with the fields. Missing names are f1, f2 and so on.
func RecordOf(names []string, fields []Type) Type {
	shape := &RecordType{Names: make([]string, len(fields)), Types: append([]Type(nil), fields...)}
	var key []byte
	for i, f := range fields {
		if shape.Names[i] = fmt.Sprint("f", i+1); i < len(names) {
			shape.Names[i] = strings.Clone(names[i])
		}
		key = fmt.Appendf(key, "%q %d %d %d %p %p", shape.Names[i], f.ID, f.Elem, f.Modifier(), f.Enum, f.Fields)
	}
	recordShapes.Lock()
	defer recordShapes.Unlock()
	if known := recordShapes.byKey[string(key)]; known != nil {
		return Type{ID: Record, Fields: known}
	}
	shape.number = uint32(len(recordShapes.byNumber))
	recordShapes.byKey[string(key)], recordShapes.byNumber = shape, append(recordShapes.byNumber, shape)
	return Type{ID: Record, Fields: shape}
}

// NewRecord makes a value of a type that RecordOf returned.
func NewRecord(t Type, values []Value) Value {
	data := binary.BigEndian.AppendUint32(nil, t.Fields.number)
	for i, v := range values {
		data = appendItem(data, t.Fields.Types[i].ID, v)
	}
	return Value{Bytes: string(data)}
}

// RecordFields returns the shape with which a record was made.
func RecordFields(v Value) *RecordType {
	if v.Bytes == "" {
		return &RecordType{}
	}
	recordShapes.RLock()
	defer recordShapes.RUnlock()
	return recordShapes.byNumber[signedBigEndian(v.Bytes[:4])]
}

// RecordValues returns a record's fields.
func RecordValues(v Value) []Value {
	fields, items := RecordFields(v).Types, v.Bytes[min(4, len(v.Bytes)):]
	values := make([]Value, len(fields))
	for i, f := range fields {
		values[i], items = cutItem(f.ID, items)
	}
	return values
}

func appendRecord(dst []byte, v Value, zone *time.Location) []byte {
	fields := RecordFields(v).Types
	dst = append(dst, '(')
	for i, field := range RecordValues(v) {
		if i > 0 {
			dst = append(dst, ',')
		}
		if !field.Null {
			s := string(AppendText(nil, fields[i], field, zone))
			dst = appendQuoted(dst, s, s == "" || strings.ContainsAny(s, `"\(),`+spaceBytes), '"')
		}
	}
	return append(dst, ')')
}

func encodeRecord(dst []byte, v Value) []byte {
	fields := RecordFields(v).Types
	dst = binary.BigEndian.AppendUint32(dst, uint32(len(fields)))
	for i, field := range RecordValues(v) {
		dst = encodeItem(binary.BigEndian.AppendUint32(dst, fields[i].OID()), fields[i], field)
	}
	return dst
}
