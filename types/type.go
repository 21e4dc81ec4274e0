// Package types defines SQL types, their values, and the text and binary forms of those values.
//
// Every value is either a word (an int64) or a string of bytes. Storage and the executors
// rely on that: they know two representations, however many SQL types there are.
package types

import "slices"

// ID names a type without its modifiers.
type ID uint8

// The types. IDs are stored on disk, so new ones go at the end.
const (
	Unknown ID = iota // a string literal, NULL or parameter whose type is still open
	Bool
	Int2
	Int4
	Int8
	Numeric
	Float4
	Float8
	Text
	Varchar
	Char
	Date
	Timestamp
	TimestampTZ
	Interval
	Time
	TimeTZ
	UUID
	Bytea
	JSON
	JSONB
	OID
	Name
	QChar
	RegClass
	RegType
	RegProc
	RegProcedure
	RegNamespace
	RegRole
	RegOper
	RegOperator
	RegCollation
	RegConfig
	Enum
	Array
	Record
	Void
	Int2Vector
	OIDVector
	NodeTree
	XID
	ACLItem

	// The polymorphic types appear only in signatures.
	Any
	AnyElement
	AnyNonArray
	AnyEnum
	AnyArray
	AnyCompatible
	AnyCompatibleArray
)

// MaxWordDigits is the largest precision at which every numeric fits a word.
const MaxWordDigits = 18

// Type is a type with its modifiers. It is comparable, and is stored on disk in its JSON form.
type Type struct {
	ID ID `json:"id"`
	// Elem is an array's element, which the remaining fields then describe.
	Elem ID `json:"elem,omitempty"`
	// Modified tells whether Size and Scale were declared.
	Modified bool `json:"modified,omitempty"`
	// Scale is a numeric's digits after the point, or the mask of an interval's fields.
	Scale int16 `json:"scale,omitempty"`
	// Size is a string's length in characters, a numeric's precision, or the fractional digits
	// of a timestamp or interval (-1 for an interval that declares only fields).
	Size int32     `json:"size,omitempty"`
	Enum *EnumType `json:"enum,omitempty"`
	// Fields is nil for a record whose shape only its values know.
	Fields *RecordType `json:"-"`
}

// Of returns the type without modifiers.
func Of(id ID) Type { return Type{ID: id} }

// IsKnown reports whether a type that was read from disk is one that columns can have.
func (t Type) IsKnown() bool {
	if t.ID == Array {
		return t.Elem != Array && t.Element().IsKnown()
	}
	return t.ID > Unknown && t.ID < Any && t.ID != Record && t.ID != Void && (t.ID == Enum) == (t.Enum != nil)
}

// Unmodified returns the type without its length, precision or scale.
func (t Type) Unmodified() Type { return Type{ID: t.ID, Elem: t.Elem, Enum: t.Enum, Fields: t.Fields} }

// Sets of IDs, as bits.
const (
	stringIDs uint64 = 1<<Unknown | 1<<Text | 1<<Varchar | 1<<Char | 1<<Name
	wordIDs   uint64 = 1<<Bool | 1<<Int2 | 1<<Int4 | 1<<Int8 | 1<<Float4 | 1<<Float8 | 1<<Date | 1<<Timestamp |
		1<<TimestampTZ | 1<<Time | 1<<OID | 1<<QChar | 1<<Enum | 1<<Void | 1<<XID
)

// isExtendedBytes reports whether the type is one of those after Interval that are not words.
func (id ID) isExtendedBytes() bool { return id > Interval && wordIDs>>id&1 == 0 }

// IsReg reports whether values are object identifiers that show as names.
func (t Type) IsReg() bool { return t.ID >= RegClass && t.ID <= RegConfig }

// IsArray reports whether values are arrays, as those of int2vector and oidvector are too.
func (t Type) IsArray() bool { return t.ID == Array || t.ID == Int2Vector || t.ID == OIDVector }

// HasEquality reports whether SQL may test values for equality.
func (t Type) HasEquality() bool { return t.avoids(1<<JSON | 1<<Void) }

// HasOrder reports whether SQL may sort values.
func (t Type) HasOrder() bool { return t.avoids(1<<JSON | 1<<Void | 1<<XID | 1<<ACLItem) }

func (t Type) avoids(ids uint64) bool {
	if t.Fields != nil && slices.ContainsFunc(t.Fields.Types, func(f Type) bool { return !f.avoids(ids) }) {
		return false
	}
	return (ids>>t.ID|ids>>t.Elem)&1 == 0
}

// IsInteger reports whether the type is one of the three integers.
func (t Type) IsInteger() bool { return t.ID >= Int2 && t.ID <= Int8 }

// IsFloat reports whether the type is one of the two floats.
func (t Type) IsFloat() bool { return t.ID == Float4 || t.ID == Float8 }

// IsString reports whether values are character strings.
func (t Type) IsString() bool { return stringIDs>>t.ID&1 != 0 }

// IsWord reports whether Value.Word alone holds every value of the type.
// Other types are stored as the bytes that Pack returns.
func (t Type) IsWord() bool {
	if t.ID == Numeric {
		return t.Modified && t.Size <= MaxWordDigits && t.Scale >= 0 && t.Scale <= MaxWordDigits
	}
	return wordIDs>>t.ID&1 != 0
}

// IsOrderedWord reports whether values order and equal exactly as their words do.
func (t Type) IsOrderedWord() bool { return t.IsWord() && !t.IsFloat() }
