package system

import (
	"fmt"
	"slices"
	"strconv"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/sql/bind"
	"ankerdb/sql/deparse"
	"ankerdb/sql/parse"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

const (
	columnPrivilegeColumns = `grantor grantee` + tableName + `column_name privilege_type:data is_grantable:data`
	// unknownTypeFacts are NULL for elements and parameters, whose types have no modifiers.
	unknownTypeFacts = ` character_maximum_length:count= character_octet_length:count= collation_name= numeric_precision:count=
		numeric_precision_radix:count= numeric_scale:count= datetime_precision:count= interval_type:data= interval_precision:count=`
)

// eachColumn visits the columns of tables and views.
func (c *Context) eachColumn(visit func(r *catalog.Relation, number int, column *catalog.Column)) {
	for _, r := range c.tablesAndViews() {
		for ordinal := range r.Columns {
			if column := &r.Columns[ordinal]; !column.Hidden {
				visit(r, ordinal+1, column)
			}
		}
	}
}

// writableColumns tells which columns can be assigned to. For a view it is the binder that knows.
func (c *Context) writableColumns(r *catalog.Relation) []bool {
	writable := slices.Repeat([]bool{kindOf(r) == "r"}, len(r.Columns))
	if r.View == nil {
		return writable
	}
	for i, column := range r.Columns {
		update, err := parse.Parse("UPDATE " + deparse.Qualified(r.Schema, r.Name, false) + " SET " + deparse.Identifier(column.Name) + " = DEFAULT")
		if err == nil {
			_, err = bind.Statement(update[0], c.Catalog, nil, nil)
		}
		if writable[i] = err == nil; sqlstate.Is(err, sqlstate.ObjectNotInPrerequisiteState) {
			break
		}
	}
	return writable
}

func (d *directory) typeOf(oid uint32) *typeEntry {
	if e := d.typeByID[oid]; e != nil {
		return e
	}
	return d.typeByID[anyOID]
}

func columnTypeRows(c *Context, emit emitter) {
	c.eachColumn(func(r *catalog.Relation, _ int, column *catalog.Column) {
		t := c.objects().typeOf(column.Type.OID())
		emit(t.schema, t.name, r.Schema, r.Name, column.Name)
	})
}

func elementTypeRows(c *Context, emit emitter) {
	c.eachColumn(func(r *catalog.Relation, number int, column *catalog.Column) {
		if column.Type.ID == types.Array {
			t, id := c.objects().typeOf(column.Type.Element().OID()), strconv.Itoa(number)
			emit(r.Schema, r.Name, id, typeFacts(t.of)[0], t.schema, t.name, "a"+id)
		}
	})
}

// columnPrivilegeRows repeats each grant on a table for its columns.
func columnPrivilegeRows(c *Context, emit emitter) {
	grantRows(true)(c, func(row ...any) {
		if access.PrivilegeNamed(row[4].(string))&columnPrivileges == 0 {
			return
		}
		for _, column := range c.Catalog.Lookup(row[2].(string), row[3].(string)).Columns {
			if !column.Hidden {
				emit(row[0], row[1], row[2], row[3], column.Name, row[4], row[5])
			}
		}
	})
}

func (p *routine) specificName() string { return fmt.Sprintf("%s_%d", p.name, p.oid) }

func parameterRows(c *Context, emit emitter) {
	for _, p := range routines().list {
		for i, oid := range p.args {
			t := c.objects().typeOf(oid)
			emit(catalogSchema, p.specificName(), i+1, typeFacts(t.of)[0], t.schema, t.name, strconv.Itoa(i+1))
		}
	}
}

func standardRoutineRows(c *Context, emit emitter) {
	for _, p := range routines().list {
		result, _ := c.formatType(p.result, omittedModifier)
		emit(catalogSchema, p.specificName(), catalogSchema, p.name, "FUNCTION", result, p.volatility == "i")
	}
}
