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
	oid, arrayOID uint32
	wireSize      int16
	category      byte
}{
	Unknown:            {"unknown", "unknown", 705, 0, -2, 'X'},
	Bool:               {"bool", "boolean", 16, 1000, 1, 'B'},
	Int2:               {"int2", "smallint", 21, 1005, 2, 'N'},
	Int4:               {"int4", "integer", 23, 1007, 4, 'N'},
	Int8:               {"int8", "bigint", 20, 1016, 8, 'N'},
	Numeric:            {"numeric", "numeric", 1700, 1231, -1, 'N'},
	Float4:             {"float4", "real", 700, 1021, 4, 'N'},
	Float8:             {"float8", "double precision", 701, 1022, 8, 'N'},
	Text:               {"text", "text", 25, 1009, -1, 'S'},
	Varchar:            {"varchar", "character varying", 1043, 1015, -1, 'S'},
	Char:               {"bpchar", "character", 1042, 1014, -1, 'S'},
	Date:               {"date", "date", 1082, 1182, 4, 'D'},
	Timestamp:          {"timestamp", "timestamp without time zone", 1114, 1115, 8, 'D'},
	TimestampTZ:        {"timestamptz", "timestamp with time zone", 1184, 1185, 8, 'D'},
	Interval:           {"interval", "interval", 1186, 1187, 16, 'T'},
	Time:               {"time", "time without time zone", 1083, 1183, 8, 'D'},
	TimeTZ:             {"timetz", "time with time zone", 1266, 1270, 12, 'D'},
	UUID:               {"uuid", "uuid", 2950, 2951, 16, 'U'},
	Bytea:              {"bytea", "bytea", 17, 1001, -1, 'U'},
	JSON:               {"json", "json", 114, 199, -1, 'U'},
	JSONB:              {"jsonb", "jsonb", 3802, 3807, -1, 'U'},
	OID:                {"oid", "oid", 26, 1028, 4, 'N'},
	Name:               {"name", "name", 19, 1003, 64, 'S'},
	QChar:              {"char", `"char"`, 18, 1002, 1, 'Z'},
	RegClass:           {"regclass", "regclass", 2205, 2210, 4, 'N'},
	RegType:            {"regtype", "regtype", 2206, 2211, 4, 'N'},
	RegProc:            {"regproc", "regproc", 24, 1008, 4, 'N'},
	RegProcedure:       {"regprocedure", "regprocedure", 2202, 2207, 4, 'N'},
	RegNamespace:       {"regnamespace", "regnamespace", 4089, 4090, 4, 'N'},
	RegRole:            {"regrole", "regrole", 4096, 4097, 4, 'N'},
	RegOper:            {"regoper", "regoper", 2203, 2208, 4, 'N'},
	RegOperator:        {"regoperator", "regoperator", 2204, 2209, 4, 'N'},
	RegCollation:       {"regcollation", "regcollation", 4191, 4192, 4, 'N'},
	RegConfig:          {"regconfig", "regconfig", 3734, 3735, 4, 'N'},
	Enum:               {"anyenum", "anyenum", 3500, 0, 4, 'E'},
	Array:              {"anyarray", "anyarray", 2277, 0, -1, 'A'},
	Record:             {"record", "record", 2249, 2287, -1, 'P'},
	Void:               {"void", "void", 2278, 0, 4, 'P'},
	Int2Vector:         {"int2vector", "int2vector", 22, 1006, -1, 'A'},
	OIDVector:          {"oidvector", "oidvector", 30, 1013, -1, 'A'},
	NodeTree:           {"pg_node_tree", "pg_node_tree", 194, 0, -1, 'Z'},
	XID:                {"xid", "xid", 28, 1011, 4, 'U'},
	ACLItem:            {"aclitem", "aclitem", 1033, 1034, 12, 'U'},
	Any:                {"any", `"any"`, 2276, 0, 4, 'P'},
	AnyElement:         {"anyelement", "anyelement", 2283, 0, 4, 'P'},
	AnyNonArray:        {"anynonarray", "anynonarray", 2776, 0, 4, 'P'},
	AnyEnum:            {"anyenum", "anyenum", 3500, 0, 4, 'P'},
	AnyArray:           {"anyarray", "anyarray", 2277, 0, -1, 'P'},
	AnyCompatible:      {"anycompatible", "anycompatible", 5077, 0, 4, 'P'},
	AnyCompatibleArray: {"anycompatiblearray", "anycompatiblearray", 5078, 0, -1, 'P'},
}

var unsupportedNames = strings.Fields(`bit box cid cidr circle datemultirange daterange inet int4multirange int4range
	int8multirange int8range jsonpath line lseg macaddr macaddr8 money nummultirange numrange path pg_lsn pg_snapshot
	point polygon refcursor regdictionary tid tsmultirange tsquery tsrange tstzmultirange tstzrange tsvector
	txid_snapshot varbit xid8 xml`)

// Name returns the catalog's name for the type, such as int4.
func (id ID) Name() string { return descriptions[id].name }

// String returns SQL's name for the type, such as integer.
func (id ID) String() string { return descriptions[id].sqlName }

// OID returns PostgreSQL's identifier for the type.
func (t Type) OID() uint32 {
	switch {
	case t.Enum != nil && t.ID == Array:
		return t.Enum.ArrayOID
	case t.Enum != nil:
		return t.Enum.OID
	case t.ID == Array && t.Elem != Unknown:
		return descriptions[t.Elem].arrayOID
	}
	return descriptions[t.ID].oid
}

// Name returns the type's name in pg_type, such as _int4.
func (t Type) Name() string {
	switch {
	case t.ID == Array:
		return "_" + t.Element().Name()
	case t.Enum != nil:
		return t.Enum.Name()
	}
	return t.ID.Name()
}

// Category returns the letter of the type's category in pg_type.
func (t Type) Category() byte { return descriptions[t.ID].category }

// HasArray reports whether there is a type for arrays of this one.
func (t Type) HasArray() bool { return t.ID == Enum || descriptions[t.ID].arrayOID != 0 }

// All returns every built-in type that is neither an array of another nor polymorphic.
func All() (list []Type) {
	for id := range Any {
		if id != Enum && id != Array {
			list = append(list, Of(id))
		}
	}
	return list
}

// WireSize returns the size that a row description gives; it is negative if the size varies.
func (t Type) WireSize() int16 { return descriptions[t.ID].wireSize }

// FromOID returns the type, without modifiers, that has the identifier.
func FromOID(oid uint32) (Type, bool) {
	for id, d := range descriptions[:Any] {
		if d.arrayOID == oid && oid != 0 {
			return ArrayOf(Of(ID(id))), true
		}
		if d.oid == oid && ID(id) != Enum && ID(id) != Array {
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
	case Array:
		return t.Element().Modifier()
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
	if t.ID == Array && t.Elem != Unknown {
		return t.Element().String() + "[]"
	}
	if t.Enum != nil {
		return t.Enum.Name()
	}
	name := t.ID.String()
	if !t.Modified {
		return name
	}
	switch t.ID {
	case Numeric:
		return fmt.Sprintf("numeric(%d,%d)", t.Size, t.Scale)
	case Timestamp, TimestampTZ:
		return fmt.Sprintf("timestamp(%d)%s", t.Size, strings.TrimPrefix(name, "timestamp"))
	case Time, TimeTZ:
		return fmt.Sprintf("time(%d)%s", t.Size, strings.TrimPrefix(name, "time"))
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
	for id, d := range descriptions[:Any] {
		if d.arrayOID != 0 && strings.HasPrefix(name, "_") && name[1:] == d.name {
			element, err := withModifiers(ID(id), modifiers)
			return ArrayOf(element), err
		}
		if d.name == name && ID(id) != Enum && ID(id) != Array {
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
	case Timestamp, TimestampTZ, Time, TimeTZ:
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
