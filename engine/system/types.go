package system

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"ankerdb/types"
)

func typeTables() []table {
	return []table{
		{name: "pg_type", oid: pgType, rows: typeRows, columns: `oid:oid typname typnamespace:oid typowner:oid typlen:int2 typbyval:bool
			typtype:char typcategory:char typispreferred:bool typisdefined:bool=t typdelim:char=, typrelid:oid typsubscript:regproc typelem:oid
			typarray:oid typinput:regproc typoutput:regproc typreceive:regproc typsend:regproc typmodin:regproc=- typmodout:regproc=-
			typanalyze:regproc=- typalign:char typstorage:char typnotnull:bool=f typbasetype:oid=0 typtypmod:int4=-1 typndims:int4=0 typcollation:oid
			typdefaultbin:pg_node_tree= typdefault:text= typacl:_aclitem=`},
		{name: "pg_enum", oid: 3501, rows: labelRows, columns: `oid:oid enumtypid:oid enumsortorder:float4 enumlabel`},
		{name: "pg_opclass", oid: 2616, rows: operatorClassRows, columns: `oid:oid opcmethod:oid=403 opcname opcnamespace:oid=11 opcowner:oid=10
			opcfamily:oid opcintype:oid opcdefault:bool=t opckeytype:oid=0`},
		{name: "pg_opfamily", oid: 2753, rows: operatorClassRows, columns: `oid:oid opfmethod:oid=403 opfname opfnamespace:oid=11 opfowner:oid=10`},
		{name: "pg_collation", oid: 3456, columns: `oid:oid collname collnamespace:oid=11 collowner:oid=10 collprovider:char collisdeterministic:bool=t
			collencoding:int4=-1 collcollate:text collctype:text colliculocale:text= collversion:text=`,
			rows: fixedRows([]any{defaultCollation, "default", "d", nil, nil}, []any{cCollation, "C", "c", "C", "C"}, []any{951, "POSIX", "c", "POSIX", "POSIX"})},
	}
}

func fixedRows(rows ...[]any) func(*Context, emitter) {
	return func(_ *Context, emit emitter) {
		for _, row := range rows {
			emit(row...)
		}
	}
}

// typeEntry is a row of pg_type.
type typeEntry struct {
	oid, array, element, relation uint32
	schema, name, kind            string
	// of is the type, or one that is stored alike.
	of types.Type
}

// withArray returns a type and its array type.
func withArray(e *typeEntry) []*typeEntry {
	if e.array == 0 {
		return []*typeEntry{e}
	}
	return []*typeEntry{e, {oid: e.array, element: e.oid, schema: e.schema, name: "_" + e.name, kind: "b", of: types.ArrayOf(e.of)}}
}

// The OIDs of the pseudo-types that stand for any type of a family.
const (
	anyOID      = 2276
	anyArrayOID = 2277
	anyEnumOID  = 3500
)

var builtinTypes = sync.OnceValue(func() (entries []*typeEntry) {
	polymorphic := []types.ID{types.Any, types.AnyElement, types.AnyNonArray, types.AnyEnum, types.AnyArray, types.AnyCompatible, types.AnyCompatibleArray}
	all := types.All()
	for _, id := range polymorphic {
		all = append(all, types.Of(id))
	}
	for _, t := range all {
		e := &typeEntry{oid: t.OID(), schema: catalogSchema, name: t.Name(), kind: either(t.Category() == 'P' || t.ID == types.Unknown, "p", "b"), of: t}
		if t.HasArray() {
			e.array = types.ArrayOf(t).OID()
		}
		entries = append(entries, withArray(e)...)
	}
	// psql's list of functions names this type.
	entries = append(entries, &typeEntry{oid: 2279, schema: catalogSchema, name: "trigger", kind: "p", of: types.Of(types.Void)})
	return entries
})

// layout is how PostgreSQL would store a type. Drivers and dump tools compare these figures.
type layout struct {
	length           int
	byValue, isArray bool
	align, storage   string
	collation        uint32
}

var (
	alignments = map[types.ID]string{
		types.Bool: "c", types.QChar: "c", types.Name: "c", types.UUID: "c", types.Unknown: "c", types.Int2: "s", types.Int8: "d", types.Float8: "d",
		types.Time: "d", types.TimeTZ: "d", types.Timestamp: "d", types.TimestampTZ: "d", types.Interval: "d", types.Record: "d",
	}
	storages       = map[types.ID]string{types.Numeric: "m", types.Int2Vector: "p", types.OIDVector: "p"}
	collations     = map[types.ID]uint32{types.Text: defaultCollation, types.Varchar: defaultCollation, types.Char: defaultCollation, types.Name: cCollation}
	preferredTypes = []types.ID{types.Bool, types.Text, types.OID, types.Float8, types.TimestampTZ, types.Interval}
	vectorElements = map[types.ID]types.ID{types.Int2Vector: types.Int2, types.OIDVector: types.OID, types.Name: types.QChar}
)

func layoutOf(t types.Type) layout {
	if t.ID == types.Array {
		return layout{length: -1, isArray: true, align: either(alignments[t.Elem] == "d", "d", "i"), storage: "x", collation: collations[t.Elem]}
	}
	l := layout{length: int(t.WireSize()), align: alignments[t.ID], storage: storages[t.ID], collation: collations[t.ID]}
	l.byValue = l.length > 0 && l.length <= 8
	if l.align == "" {
		l.align = "i"
	}
	if l.storage == "" {
		l.storage = either(l.length == -1, "x", "p")
	}
	return l
}

// separatedPrefixes are the types whose conversion functions have an underscore, as in date_in.
var separatedPrefixes = strings.Fields("date time timetz timestamp timestamptz interval numeric uuid json jsonb pg_node_tree")

// conversions returns the names of a type's input, output, receive and send functions.
func (e *typeEntry) conversions() [4]string {
	prefix := e.name
	switch {
	case e.element != 0:
		prefix = "array_"
	case e.kind == "e":
		prefix = "enum_"
	case e.kind == "c":
		prefix = "record_"
	case e.kind == "p" && e.of.ID != types.Unknown || slices.Contains(separatedPrefixes, prefix):
		prefix += "_"
	}
	return [4]string{prefix + "in", prefix + "out", prefix + "recv", prefix + "send"}
}

func typeRows(c *Context, emit emitter) {
	d := c.objects()
	for _, e := range d.types {
		l, names, element, subscript := layoutOf(e.of), e.conversions(), e.element, "-"
		if id, ok := vectorElements[e.of.ID]; ok {
			element = types.Of(id).OID()
		}
		if element != 0 {
			subscript = either(e.of.ID == types.Name, rawSubscripts, arraySubscripts)
		}
		emit(e.oid, e.name, d.schemaIDs[e.schema], uint32(c.controlOfType(e).Owner()), l.length, l.byValue, e.kind, either(e.kind == "c", "C", string(rune(e.of.Category()))),
			slices.Contains(preferredTypes, e.of.ID), e.relation, regProc(subscript), element, e.array,
			regProc(names[0]), regProc(names[1]), regProc(names[2]), regProc(names[3]), l.align, l.storage, l.collation)
	}
}

func labelRows(c *Context, emit emitter) {
	oid := labelBand
	for _, e := range c.Catalog.Enums() {
		for i, label := range e.Labels {
			oid++
			emit(oid, e.Type.OID(), float64(i+1), label.Name)
		}
	}
}

// operatorClasses gives the OID of each type's default B-tree class.
var operatorClasses = map[types.ID]uint32{
	types.Array: 10000, types.Bool: 10003, types.Char: 10004, types.Bytea: 10006, types.QChar: 10007, types.Date: 3122, types.Enum: 10069,
	types.Float4: 10012, types.Float8: 3123, types.Int2: 1979, types.Int4: 1978, types.Int8: 3124, types.Interval: 10022, types.JSONB: 10088,
	types.Name: 10028, types.Numeric: 3125, types.OID: 1981, types.Text: 3126, types.Time: 10038, types.Timestamp: 3128, types.TimestampTZ: 3127,
	types.TimeTZ: 10041, types.UUID: 10065,
}

func operatorClassOf(t types.Type) uint32 {
	if oid, ok := operatorClasses[t.ID]; ok {
		return oid
	}
	return operatorClasses[either(t.IsString(), types.Text, types.OID)]
}

// operatorClassRows also serves pg_opfamily, as each class is a family of its own.
func operatorClassRows(_ *Context, emit emitter) {
	for id, oid := range operatorClasses {
		switch id {
		case types.Array:
			emit(oid, "array_ops", oid, anyArrayOID)
		case types.Enum:
			emit(oid, "enum_ops", oid, anyEnumOID)
		default:
			emit(oid, types.Of(id).Name()+"_ops", oid, types.Of(id).OID())
		}
	}
}

// noModifier stands for a modifier that was given as "none", and omittedModifier for one that was not given.
const (
	noModifier      = -1
	omittedModifier = -2
)

// formatType is format_type. It returns false for an unknown OID.
func (c *Context) formatType(oid uint32, modifier int32) (string, bool) {
	e := c.objects().typeByID[oid]
	switch {
	case e == nil:
		return "", false
	case e.element != 0:
		name, _ := c.formatType(e.element, modifier)
		return name + "[]", true
	case e.kind != "b" && e.of.ID != types.Unknown:
		return c.qualified(e.schema, e.name, c.isTypeVisible(e)), true
	case e.of.ID == types.Char && modifier == noModifier:
		return e.name, true
	case modifier < 0:
		return e.of.String(), true
	}
	if t, err := e.modified(modifier); err == nil {
		return t.String(), true
	}
	return either(e.of.ID == types.Text, fmt.Sprintf("text(%d)", modifier), e.of.String()), true
}

// modified returns the type with a modifier as pg_attribute has it.
func (e *typeEntry) modified(modifier int32) (types.Type, error) {
	modifiers := []int32{modifier}
	switch e.of.ID {
	case types.Varchar, types.Char:
		modifiers[0] -= 4
	case types.Numeric:
		modifiers = []int32{(modifier - 4) >> 16, (modifier - 4) << 21 >> 21}
	case types.Interval:
		if modifiers = []int32{modifier >> 16, modifier & 0xffff}; modifiers[1] == 0xffff {
			modifiers = modifiers[:1]
		}
	}
	return types.Named(e.name, modifiers)
}

func (c *Context) isTypeVisible(e *typeEntry) bool {
	switch {
	case e.schema == catalogSchema:
		return true
	case e.element != 0:
		return c.isTypeVisible(c.objects().typeByID[e.element])
	case e.relation != 0:
		return c.isVisible(e.schema, e.name)
	}
	t, found := c.Catalog.LookupType("", e.name)
	_, err := types.Named(e.name, nil)
	return found && t == e.of && err != nil
}

func (c *Context) regType(t types.Type) types.Value {
	return types.NewReg(t.OID(), c.NameOf(types.RegType, t.OID()))
}
