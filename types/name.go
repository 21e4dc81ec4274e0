package types

import (
	"fmt"
	"slices"
	"strings"

	"ankerdb/sqlstate"
)

// Limits on modifiers, as in PostgreSQL.
const (
	maxDeclaredDigits = 1000
	maxDeclaredLength = 10485760
	maxSecondDigits   = 6
	// modifierHeader is added to the wire modifier of strings and numerics.
	modifierHeader = 4
)

var descriptions = [...]struct {
	name, sqlName string
	oid           uint32
	wireSize      int16
}{
	Unknown:     {"unknown", "unknown", 705, -2},
	Bool:        {"bool", "boolean", 16, 1},
	Int2:        {"int2", "smallint", 21, 2},
	Int4:        {"int4", "integer", 23, 4},
	Int8:        {"int8", "bigint", 20, 8},
	Numeric:     {"numeric", "numeric", 1700, -1},
	Float4:      {"float4", "real", 700, 4},
	Float8:      {"float8", "double precision", 701, 8},
	Text:        {"text", "text", 25, -1},
	Varchar:     {"varchar", "character varying", 1043, -1},
	Char:        {"bpchar", "character", 1042, -1},
	Date:        {"date", "date", 1082, 4},
	Timestamp:   {"timestamp", "timestamp without time zone", 1114, 8},
	TimestampTZ: {"timestamptz", "timestamp with time zone", 1184, 8},
	Interval:    {"interval", "interval", 1186, 16},
}

var unsupportedNames = strings.Fields(`aclitem bit box bytea char cid cidr circle datemultirange daterange inet
	int2vector int4multirange int4range int8multirange int8range json jsonb jsonpath line lseg macaddr macaddr8
	money name nummultirange numrange oid oidvector path pg_lsn pg_snapshot point polygon record refcursor regclass
	regcollation regconfig regdictionary regnamespace regoper regoperator regproc regprocedure regrole regtype tid
	time timetz tsmultirange tsquery tsrange tstzmultirange tstzrange tsvector txid_snapshot uuid varbit void xid xid8 xml`)

// Name returns the catalog's name for the type, such as int4.
func (id ID) Name() string { return descriptions[id].name }

// String returns SQL's name for the type, such as integer.
func (id ID) String() string { return descriptions[id].sqlName }

// OID returns PostgreSQL's identifier for the type.
func (t Type) OID() uint32 { return descriptions[t.ID].oid }

// WireSize returns the size that a row description gives; it is negative if the size varies.
func (t Type) WireSize() int16 { return descriptions[t.ID].wireSize }

// FromOID returns the type, without modifiers, that has the identifier.
func FromOID(oid uint32) (Type, bool) {
	for id, d := range descriptions {
		if d.oid == oid {
			return Of(ID(id)), true
		}
	}
	return Type{}, false
}

// Modifier returns the modifiers as the wire protocol encodes them, or -1 if there are none.
func (t Type) Modifier() int32 {
	if !t.Modified {
		return -1
	}
	switch t.ID {
	case Numeric:
		return (t.Size<<16 | int32(t.Scale)&0x7ff) + modifierHeader
	case Varchar, Char:
		return t.Size + modifierHeader
	case Interval:
		return int32(t.Scale)<<16 | t.Size&0xffff
	}
	return t.Size
}

// String spells the type as format_type does.
func (t Type) String() string {
	name := t.ID.String()
	if !t.Modified {
		return name
	}
	switch t.ID {
	case Numeric:
		return fmt.Sprintf("numeric(%d,%d)", t.Size, t.Scale)
	case Timestamp, TimestampTZ:
		return fmt.Sprintf("timestamp(%d)%s", t.Size, strings.TrimPrefix(name, "timestamp"))
	case Interval:
		name += intervalRanges[t.Scale]
		if t.Size < 0 {
			return name
		}
	}
	return fmt.Sprintf("%s(%d)", name, t.Size)
}

// Named returns a type by the name and modifiers that PostgreSQL's grammar gives it.
func Named(name string, modifiers []int32) (Type, error) {
	for id, d := range descriptions {
		if d.name == name {
			return withModifiers(ID(id), modifiers)
		}
	}
	if slices.Contains(unsupportedNames, name) {
		return Type{}, sqlstate.Unsupported("type %s", name)
	}
	return Type{}, sqlstate.Errorf(sqlstate.UndefinedObject, `type "%s" does not exist`, name)
}

func withModifiers(id ID, modifiers []int32) (Type, error) {
	if len(modifiers) == 0 {
		return Of(id), nil
	}
	t := Type{ID: id, Modified: true, Size: modifiers[0]}
	switch id {
	case Numeric:
		return numericType(modifiers)
	case Interval:
		return intervalType(modifiers)
	case Varchar, Char:
		name := strings.TrimPrefix(id.Name(), "bp")
		if t.Size < 1 {
			return Type{}, invalidModifier("length for type %s must be at least 1", name)
		}
		if t.Size > maxDeclaredLength {
			return Type{}, invalidModifier("length for type %s cannot exceed %d", name, maxDeclaredLength)
		}
	case Timestamp, TimestampTZ:
		if t.Size < 0 {
			return Type{}, invalidModifier("TIMESTAMP(%d) precision must not be negative", t.Size)
		}
		t.Size = min(t.Size, maxSecondDigits)
	default:
		return Type{}, sqlstate.Errorf(sqlstate.SyntaxError, `type modifier is not allowed for type "%s"`, id.Name())
	}
	if len(modifiers) > 1 {
		return Type{}, invalidModifier("invalid type modifier")
	}
	return t, nil
}

func numericType(modifiers []int32) (Type, error) {
	precision, scale := modifiers[0], int32(0)
	if len(modifiers) > 1 {
		scale = modifiers[1]
	}
	switch {
	case len(modifiers) > 2:
		return Type{}, invalidModifier("invalid NUMERIC type modifier")
	case precision < 1 || precision > maxDeclaredDigits:
		return Type{}, invalidModifier("NUMERIC precision %d must be between 1 and %d", precision, maxDeclaredDigits)
	case scale < -maxDeclaredDigits || scale > maxDeclaredDigits:
		return Type{}, invalidModifier("NUMERIC scale %d must be between %d and %d", scale, -maxDeclaredDigits, maxDeclaredDigits)
	}
	return Type{ID: Numeric, Modified: true, Size: precision, Scale: int16(scale)}, nil
}

// intervalType keeps the mask of fields in Scale and the fractional digits, or -1, in Size.
func intervalType(modifiers []int32) (Type, error) {
	t := Type{ID: Interval, Modified: true, Scale: int16(modifiers[0]), Size: -1}
	if _, ok := intervalRanges[t.Scale]; !ok || int32(t.Scale) != modifiers[0] || len(modifiers) > 2 {
		return Type{}, invalidModifier("invalid INTERVAL type modifier")
	}
	if len(modifiers) == 2 {
		if modifiers[1] < 0 {
			return Type{}, invalidModifier("INTERVAL(%d) precision must not be negative", modifiers[1])
		}
		t.Size = min(modifiers[1], maxSecondDigits)
	} else if t.Scale == rangeAll {
		return Of(Interval), nil
	}
	return t, nil
}

func invalidModifier(format string, args ...any) error {
	return sqlstate.Errorf(sqlstate.InvalidParameterValue, format, args...)
}
