// Package types defines SQL types, their values, and the text and binary forms of those values.
//
// Every value is either a word (an int64) or a string of bytes. Storage and the executors
// rely on that: they know two representations, however many SQL types there are.
package types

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
)

// MaxWordDigits is the largest precision at which every numeric fits a word.
const MaxWordDigits = 18

// Type is a type with its modifiers. It is comparable, and is stored on disk in its JSON form.
type Type struct {
	ID ID `json:"id"`
	// Modified tells whether Size and Scale were declared.
	Modified bool `json:"modified,omitempty"`
	// Scale is a numeric's digits after the point, or the mask of an interval's fields.
	Scale int16 `json:"scale,omitempty"`
	// Size is a string's length in characters, a numeric's precision, or the fractional digits
	// of a timestamp or interval (-1 for an interval that declares only fields).
	Size int32 `json:"size,omitempty"`
}

// Of returns the type without modifiers.
func Of(id ID) Type { return Type{ID: id} }

// IsKnown reports whether a type that was read from disk is one that columns can have.
func (t Type) IsKnown() bool { return t.ID > Unknown && t.ID <= Interval }

// IsInteger reports whether the type is one of the three integers.
func (t Type) IsInteger() bool { return t.ID >= Int2 && t.ID <= Int8 }

// IsFloat reports whether the type is one of the two floats.
func (t Type) IsFloat() bool { return t.ID == Float4 || t.ID == Float8 }

// IsString reports whether values are character strings.
func (t Type) IsString() bool { return t.ID == Unknown || t.ID >= Text && t.ID <= Char }

// IsWord reports whether Value.Word alone holds every value of the type.
// Other types are stored as the bytes that Pack returns.
func (t Type) IsWord() bool {
	if t.ID == Numeric {
		return t.Modified && t.Size <= MaxWordDigits && t.Scale >= 0 && t.Scale <= MaxWordDigits
	}
	return !t.IsString() && t.ID != Interval
}

// IsOrderedWord reports whether values order and equal exactly as their words do.
func (t Type) IsOrderedWord() bool { return t.IsWord() && !t.IsFloat() }
