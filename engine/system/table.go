// Package system computes pg_catalog and information_schema from the live catalog, and defines their functions.
//
// Each relation is a list of columns and a function that emits its rows. Nothing is stored: a scan computes
// the rows from the catalog that its statement sees, and the normal executor does the rest. Column names,
// types and well-known OIDs are PostgreSQL 15's.
package system

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"ankerdb/catalog"
	"ankerdb/types"
)

const (
	catalogSchema     = "pg_catalog"
	informationSchema = "information_schema"
	// firstUnnumbered starts the OIDs of the relations that have no fixed one in PostgreSQL.
	firstUnnumbered = 13000
)

// table defines one system relation.
type table struct {
	name string
	oid  uint32
	// columns lists name[:type][=constant]. The type is name if omitted, and an array if it starts with "_".
	// A constant is NULL if empty, the empty string if '' and the database's name if @.
	columns string
	// rows emits the columns that have no constant. It is nil for the catalog of a feature that does not exist.
	rows func(c *Context, emit emitter)
	// isView marks what is a view in PostgreSQL.
	isView bool
}

// emitter takes one row. See valueOf for the Go types that it accepts.
type emitter func(fields ...any)

// systemRelation is a table with its columns parsed.
type systemRelation struct {
	table
	relation *catalog.Relation
	template []types.Value
	// supplied and database are the ordinals that the rows function fills, and that name the database.
	supplied, database []int
}

// typeAliases abbreviates the domains of information_schema.
var typeAliases = map[string]string{"": "name", "data": "varchar", "count": "int4"}

var (
	// systemRelations is filled once, by Register.
	systemRelations []*systemRelation
	systemByID      = map[uint32]*systemRelation{}
	registration    sync.Once
)

// Register makes the system relations and their functions known to the binder.
func Register() {
	registration.Do(func() {
		add(catalogSchema, slices.Concat(relationTables(), typeTables(), constraintTables(), routineTables(), serverTables(), storageTables(), absentTables))
		add(informationSchema, informationTables())
		addRoleTables()
		add(catalogSchema, subscriptionViews())
		relations := make([]*catalog.Relation, len(systemRelations))
		for i, s := range systemRelations {
			relations[i] = s.relation
		}
		catalog.RegisterSystem(relations...)
		registerFunctions()
	})
}

func add(schema string, tables []table) {
	for _, t := range tables {
		if t.oid == 0 {
			t.oid, t.isView = firstUnnumbered+uint32(len(systemRelations)), true
		}
		estimate := 1000.0
		if t.rows == nil {
			estimate = 1
		}
		s := &systemRelation{table: t, relation: &catalog.Relation{ID: t.oid, Schema: schema, Name: t.name, Data: &catalog.Virtual{Estimate: estimate}}}
		for _, spec := range strings.Fields(t.columns) {
			s.addColumn(spec)
		}
		systemRelations, systemByID[t.oid] = append(systemRelations, s), s
	}
}

func (s *systemRelation) addColumn(spec string) {
	declaration, constant, isConstant := strings.Cut(spec, "=")
	name, typeName, _ := strings.Cut(declaration, ":")
	t, v := typeNamed(typeName), types.Null
	switch {
	case !isConstant:
		s.supplied = append(s.supplied, len(s.template))
	case constant == "@":
		s.database = append(s.database, len(s.template))
	case constant != "":
		v = valueOf(t, strings.Trim(constant, "'"))
	}
	s.template = append(s.template, v)
	s.relation.Columns = append(s.relation.Columns, catalog.Column{Name: name, Type: t})
}

// typeNamed returns a type that this package's own definitions name.
func typeNamed(name string) types.Type {
	if element, isArray := strings.CutPrefix(name, "_"); isArray {
		return types.ArrayOf(typeNamed(element))
	}
	if alias, ok := typeAliases[name]; ok {
		name = alias
	}
	t, err := types.Named(name, nil)
	if err != nil {
		panic(err)
	}
	return t
}

// Rows computes a system relation.
func Rows(c *Context, r *catalog.Relation) ([][]types.Value, error) {
	s := systemByID[r.ID]
	if s == nil {
		return nil, fmt.Errorf("%s is not a system relation", r.Name)
	}
	if s.rows == nil {
		return nil, nil
	}
	template := slices.Clone(s.template)
	for _, ordinal := range s.database {
		template[ordinal] = types.NewString(c.Session.Database())
	}
	var rows [][]types.Value
	s.rows(c, func(fields ...any) {
		row := slices.Clone(template)
		for i, ordinal := range s.supplied {
			row[ordinal] = valueOf(r.Columns[ordinal].Type, fields[i])
		}
		rows = append(rows, row)
	})
	return c.visibleRows(r, rows), nil
}

// valueOf converts a field. A string is the value's text form, and a slice an array or a vector.
func valueOf(t types.Type, field any) types.Value {
	switch f := field.(type) {
	case nil:
		return types.Null
	case types.Value:
		return f
	case bool:
		if t.IsString() {
			return types.NewString(either(f, "YES", "NO"))
		}
		return types.NewBool(f)
	case int:
		return types.NewWord(int64(f))
	case int64:
		return types.NewWord(f)
	case uint32:
		return types.NewWord(int64(f))
	case float64:
		return types.NewFloat(float64(float32(f)))
	case []int:
		return listOf(t, f)
	case []uint32:
		return listOf(t, f)
	case []string:
		return listOf(t, f)
	case []types.Value:
		return listOf(t, f)
	}
	return fromText(t, field.(string))
}

func fromText(t types.Type, text string) types.Value {
	switch {
	case t.IsString() || t.ID == types.NodeTree:
		return types.NewString(text)
	case t.ID == types.RegProc:
		return types.NewReg(0, text)
	}
	v, err := types.Parse(t, text, time.UTC)
	if err != nil {
		panic(err)
	}
	return v
}

// listOf makes an array, which is NULL for a nil slice, or a vector.
func listOf[T any](t types.Type, list []T) types.Value {
	if t.ID != types.Array {
		return fromText(t, strings.Trim(fmt.Sprint(list), "[]"))
	}
	if list == nil {
		return types.Null
	}
	values := make([]types.Value, len(list))
	for i, element := range list {
		values[i] = valueOf(t.Element(), element)
	}
	return types.NewArray(t.Element(), values)
}

func either[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

// when is a field that is NULL unless the condition holds.
func when(condition bool, field any) any { return either(condition, field, nil) }

// optional is a field that is NULL instead of zero or empty.
func optional[T comparable](field T) any {
	var zero T
	return when(field != zero, field)
}
