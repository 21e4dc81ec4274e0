package types

import (
	"encoding/json"
	"slices"
	"sync/atomic"

	"ankerdb/sqlstate"
)

// EnumLabel is one value of an enum. Values store only Position, which orders them and never changes.
type EnumLabel struct {
	Name     string `json:"name"`
	Position int64  `json:"position"`
}

// EnumType is an enum's identity: one pointer for its whole life. Its JSON form is its OID alone.
type EnumType struct {
	OID, ArrayOID uint32
	name          atomic.Pointer[string]
	labels        atomic.Pointer[[]EnumLabel]
}

// NewEnum makes an enum type.
func NewEnum(oid, arrayOID uint32, name string, labels []EnumLabel) Type {
	e := &EnumType{OID: oid, ArrayOID: arrayOID}
	e.Rename(name)
	e.SetLabels(labels)
	return Type{ID: Enum, Enum: e}
}

// Rename replaces the name.
func (e *EnumType) Rename(name string) { e.name.Store(&name) }

// SetLabels replaces the labels, which are in order of position and must not change afterwards.
func (e *EnumType) SetLabels(labels []EnumLabel) { e.labels.Store(&labels) }

// Name returns the name.
func (e *EnumType) Name() string { return loadOrZero(&e.name) }

// Labels returns the labels in order.
func (e *EnumType) Labels() []EnumLabel { return loadOrZero(&e.labels) }

func loadOrZero[T any](p *atomic.Pointer[T]) (v T) {
	if stored := p.Load(); stored != nil {
		v = *stored
	}
	return v
}

// MarshalJSON writes the OID.
func (e *EnumType) MarshalJSON() ([]byte, error) { return json.Marshal(e.OID) }

// UnmarshalJSON reads the OID.
func (e *EnumType) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, &e.OID) }

// InsertLabel returns a copy of labels with a new one at an index. The others keep their positions.
func InsertLabel(labels []EnumLabel, index int, name string) ([]EnumLabel, error) {
	const gap = 1 << 40
	var position int64
	switch {
	case len(labels) == 0:
	case index == 0:
		position = labels[0].Position - gap
	case index == len(labels):
		position = labels[index-1].Position + gap
	default:
		low := labels[index-1].Position
		if position = low + (labels[index].Position-low)/2; position == low {
			return nil, sqlstate.Errorf(sqlstate.ProgramLimitExceeded, `no room for enum label "%s" at that position`, name)
		}
	}
	return slices.Insert(slices.Clone(labels), index, EnumLabel{name, position}), nil
}

func (e *EnumType) parse(text string) (Value, error) {
	for _, label := range e.Labels() {
		if label.Name == text {
			return NewWord(label.Position), nil
		}
	}
	return Null, sqlstate.Errorf(sqlstate.InvalidTextRepresentation, `invalid input value for enum %s: "%s"`, e.Name(), text)
}

func (e *EnumType) labelAt(position int64) string {
	for _, label := range e.Labels() {
		if label.Position == position {
			return label.Name
		}
	}
	return ""
}
