package system

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/sql/deparse"
	"ankerdb/types"
)

// The columns that name a table and a constraint.
const (
	tableName      = ` table_catalog=@ table_schema table_name `
	constraintName = ` constraint_catalog=@ constraint_schema constraint_name `
)

func informationTables() []table {
	return []table{
		{name: "information_schema_catalog_name", rows: fixedRows(nil), columns: `catalog_name=@`},
		{name: "schemata", rows: schemataRows, columns: `catalog_name=@ schema_name schema_owner default_character_set_catalog=
			default_character_set_schema= default_character_set_name= sql_path:data=`},
		{name: "character_sets", rows: fixedRows(nil), columns: `character_set_catalog= character_set_schema= character_set_name=UTF8
			character_repertoire=UCS form_of_use=UTF8 default_collate_catalog=@ default_collate_schema= default_collate_name=`},
		{name: "tables", rows: standardTableRows, columns: tableName + `table_type:data self_referencing_column_name= reference_generation:data=
			user_defined_type_catalog= user_defined_type_schema= user_defined_type_name= is_insertable_into:data is_typed:data=NO commit_action:data=`},
		{name: "columns", rows: standardColumnRows, columns: tableName + `column_name ordinal_position:count column_default:data is_nullable:data
			data_type:data character_maximum_length:count character_octet_length:count numeric_precision:count numeric_precision_radix:count
			numeric_scale:count datetime_precision:count interval_type:data interval_precision:count= character_set_catalog= character_set_schema=
			character_set_name= collation_catalog= collation_schema= collation_name= domain_catalog= domain_schema= domain_name= udt_catalog=@
			udt_schema udt_name scope_catalog= scope_schema= scope_name= maximum_cardinality:count= dtd_identifier is_self_referencing:data=NO
			is_identity:data identity_generation:data identity_start:data identity_increment:data identity_maximum:data identity_minimum:data
			identity_cycle:data is_generated:data generation_expression:data is_updatable:data`},
		{name: "views", rows: standardViewRows, columns: tableName + `view_definition:data check_option:data=NONE is_updatable:data
			is_insertable_into:data is_trigger_updatable:data=NO is_trigger_deletable:data=NO is_trigger_insertable_into:data=NO`},
		{name: "view_table_usage", rows: viewUsageRows(false), columns: `view_catalog=@ view_schema view_name` + tableName},
		{name: "view_column_usage", rows: viewUsageRows(true), columns: `view_catalog=@ view_schema view_name` + tableName + `column_name`},
		{name: "sequences", rows: standardSequenceRows, columns: `sequence_catalog=@ sequence_schema sequence_name data_type:data
			numeric_precision:count numeric_precision_radix:count=2 numeric_scale:count=0 start_value:data minimum_value:data maximum_value:data
			increment:data cycle_option:data`},
		{name: "table_constraints", rows: tableConstraintRows, columns: constraintName + tableName + `constraint_type:data is_deferrable:data
			initially_deferred:data enforced:data=YES nulls_distinct:data`},
		{name: "check_constraints", rows: checkRows, columns: constraintName + `check_clause:data`},
		{name: "key_column_usage", rows: keyColumnRows, columns: constraintName + tableName + `column_name ordinal_position:count
			position_in_unique_constraint:count`},
		{name: "constraint_column_usage", rows: constraintColumnRows, columns: tableName + `column_name` + constraintName},
		{name: "constraint_table_usage", rows: constraintTableRows, columns: tableName + constraintName},
		{name: "referential_constraints", rows: referenceRows, columns: constraintName + `unique_constraint_catalog unique_constraint_schema
			unique_constraint_name match_option:data update_rule:data delete_rule:data`},
		{name: "table_privileges", rows: grantRows(true), columns: privilegeColumns},
		{name: "role_table_grants", rows: grantRows(false), columns: privilegeColumns},
		{name: "column_privileges", rows: columnPrivilegeRows, columns: columnPrivilegeColumns},
		{name: "role_column_grants", rows: columnPrivilegeRows, columns: columnPrivilegeColumns},
		{name: "column_udt_usage", rows: columnTypeRows, columns: `udt_catalog=@ udt_schema udt_name` + tableName + `column_name`},
		{name: "element_types", rows: elementTypeRows, columns: `object_catalog=@ object_schema object_name object_type:data=TABLE
			collection_type_identifier data_type:data udt_catalog=@ udt_schema udt_name dtd_identifier` + unknownTypeFacts},
		{name: "parameters", rows: parameterRows, columns: `specific_catalog=@ specific_schema specific_name ordinal_position:count
			parameter_mode:data=IN is_result:data=NO as_locator:data=NO parameter_name= data_type:data udt_catalog=@ udt_schema udt_name
			dtd_identifier parameter_default:data=` + unknownTypeFacts},
		{name: "triggers", columns: `trigger_catalog trigger_schema trigger_name event_manipulation:data event_object_catalog event_object_schema
			event_object_table action_order:count action_condition:data action_statement:data action_orientation:data action_timing:data
			action_reference_old_table action_reference_new_table action_reference_old_row action_reference_new_row created:timestamptz`},
		{name: "domains", columns: `domain_catalog domain_schema domain_name data_type:data character_maximum_length:count
			character_octet_length:count character_set_catalog character_set_schema character_set_name collation_catalog collation_schema
			collation_name numeric_precision:count numeric_precision_radix:count numeric_scale:count datetime_precision:count interval_type:data
			interval_precision:count domain_default:data udt_catalog udt_schema udt_name scope_catalog scope_schema scope_name
			maximum_cardinality:count dtd_identifier`},
		{name: "routines", rows: standardRoutineRows, columns: `specific_catalog=@ specific_schema specific_name routine_catalog=@ routine_schema
			routine_name routine_type:data data_type:data routine_body:data=EXTERNAL routine_definition:data= external_language:data=INTERNAL
			is_deterministic:data`},
	}
}

const privilegeColumns = `grantor grantee` + tableName + `privilege_type:data is_grantable:data with_hierarchy:data`

func schemataRows(c *Context, emit emitter) {
	for _, s := range c.Catalog.Schemas() {
		if c.Who.Owns(s.Control) || c.Who.May(anyPrivilege, access.SchemaKind, s.Control) || s.Name == c.temporarySchema() {
			emit(s.Name, c.roleName(s.Owner()))
		}
	}
}

// tablesAndViews leaves out sequences and other sessions' temporary relations.
func (c *Context) tablesAndViews() []*catalog.Relation {
	return slices.DeleteFunc(slices.Clone(c.objects().relations), func(r *catalog.Relation) bool {
		return r.Sequence != nil || r.IsTemporary() && r.Schema != c.temporarySchema()
	})
}

func (c *Context) temporarySchema() string { return fmt.Sprintf("pg_temp_%d", c.Session.ProcessID()) }

func standardTableRows(c *Context, emit emitter) {
	for _, r := range c.tablesAndViews() {
		isTable := kindOf(r) == "r"
		emit(r.Schema, r.Name, either(r.IsTemporary(), "LOCAL TEMPORARY", either(isTable, "BASE TABLE", "VIEW")), slices.Contains(c.writableColumns(r), true))
	}
}

var binaryPrecisions = map[types.ID]int{types.Int2: 16, types.Int4: 32, types.Int8: 64, types.Float4: 24, types.Float8: 53}

// typeFacts returns the columns from data_type to interval_type.
func typeFacts(t types.Type) []any {
	const longestCharacter, largestValue, secondDigits = 4, 1 << 30, 6
	name := t.ID.String()
	var length, octets, precision, radix, scale, digits, fields any
	switch size := int(t.Size); t.ID {
	case types.Array:
		name = "ARRAY"
	case types.Enum:
		name = "USER-DEFINED"
	case types.Text, types.Varchar, types.Char:
		length, octets = when(t.Modified, size), either(t.Modified, longestCharacter*size, largestValue)
	case types.Numeric:
		precision, radix, scale = when(t.Modified, size), 10, when(t.Modified, int(t.Scale))
	case types.Int2, types.Int4, types.Int8, types.Float4, types.Float8:
		precision, radix, scale = binaryPrecisions[t.ID], 2, when(t.IsInteger(), 0)
	case types.Date:
		digits = 0
	case types.Time, types.TimeTZ, types.Timestamp, types.TimestampTZ, types.Interval:
		digits = either(t.Modified && size >= 0, size, secondDigits)
		if spelled, ok := strings.CutPrefix(t.String(), "interval "); ok {
			fields = strings.ToUpper(spelled)
		}
	}
	return []any{name, length, octets, precision, radix, scale, digits, fields}
}

func standardColumnRows(c *Context, emit emitter) {
	d := c.objects()
	for _, r := range c.tablesAndViews() {
		writable := c.writableColumns(r)
		for ordinal, column := range r.Columns {
			if column.Hidden {
				continue
			}
			var expression any
			if hasDefault(&column) {
				expression = c.columnExpression(r, ordinal, false)
			}
			identity := []any{false, nil, nil, nil, nil, nil, false}
			if owned := d.ownedSequences[columnKey{r.ID, ordinal}]; owned != nil && column.Identity != "" {
				s := owned.Sequence
				identity = []any{true, either(column.Identity == "always", "ALWAYS", "BY DEFAULT"), digits(s.Start), digits(s.Increment), digits(s.Max), digits(s.Min), s.Cycle}
			}
			generated, t := column.Generated != "", d.typeOf(column.Type.OID())
			emit(slices.Concat([]any{r.Schema, r.Name, column.Name, ordinal + 1, when(!generated, expression), !column.NotNull}, typeFacts(column.Type),
				[]any{t.schema, t.name, strconv.Itoa(ordinal + 1)}, identity,
				[]any{either(generated, "ALWAYS", "NEVER"), when(generated, expression), writable[ordinal]})...)
		}
	}
}

func digits(n int64) string { return strconv.FormatInt(n, 10) }

func standardViewRows(c *Context, emit emitter) {
	for _, r := range c.tablesAndViews() {
		if kindOf(r) == "v" {
			writable := slices.Contains(c.writableColumns(r), true)
			emit(r.Schema, r.Name, when(c.sees(ownerOnly, r), c.viewDefinition(r, false)), writable, writable)
		}
	}
}

func viewUsageRows(byColumn bool) func(*Context, emitter) {
	return func(c *Context, emit emitter) {
		d := c.objects()
		for _, r := range d.users {
			if r.View == nil {
				continue
			}
			seen := map[columnKey]bool{}
			for _, b := range r.View.Bindings {
				for _, ordinal := range either(byColumn, b.Used, []int{-1}) {
					if used, key := d.classes[b.ID].table, (columnKey{b.ID, ordinal}); used != nil && !seen[key] {
						seen[key] = true
						emit(r.Schema, r.Name, used.Schema, used.Name, storedName(used, max(ordinal, 0)))
					}
				}
			}
		}
	}
}

func standardSequenceRows(c *Context, emit emitter) {
	d := c.objects()
	for _, r := range d.users {
		if s := r.Sequence; s != nil && !d.isIdentity(s) && c.sees(anyPrivilege, r) {
			emit(r.Schema, r.Name, s.Type.String(), binaryPrecisions[s.Type.ID], digits(s.Start), digits(s.Min), digits(s.Max), digits(s.Increment), s.Cycle)
		}
	}
}

// eachNotNull visits the NOT NULL columns, which the standard counts as checks.
func (d *directory) eachNotNull(visit func(r *catalog.Relation, name, column string)) {
	for _, r := range d.users {
		for ordinal, column := range r.Columns {
			if column.NotNull && !column.Hidden && r.IsTable() {
				visit(r, fmt.Sprintf("%d_%d_%d_not_null", d.schemaIDs[r.Schema], r.ID, ordinal+1), column.Name)
			}
		}
	}
}

func tableConstraintRows(c *Context, emit emitter) {
	d := c.objects()
	for _, k := range d.constraints {
		r := k.table
		deferrable, deferred := k.timing()
		emit(r.Schema, k.name, r.Schema, r.Name, k.keyword(), deferrable, deferred, when(k.keyword() == "UNIQUE", nullsClause(k.index) == ""))
	}
	d.eachNotNull(func(r *catalog.Relation, name, _ string) {
		emit(r.Schema, name, r.Schema, r.Name, "CHECK", false, false, nil)
	})
}

func checkRows(c *Context, emit emitter) {
	d := c.objects()
	for _, k := range d.constraints {
		if k.check != nil && c.sees(ownerOnly, k.table) {
			emit(k.table.Schema, k.name, strings.TrimPrefix(c.constraintDefinition(k, false), "CHECK "))
		}
	}
	d.eachNotNull(func(r *catalog.Relation, name, column string) {
		if c.sees(ownerOnly, r) {
			emit(r.Schema, name, deparse.Identifier(column)+" IS NOT NULL")
		}
	})
}

func keyColumnRows(c *Context, emit emitter) {
	d := c.objects()
	for _, k := range d.constraints {
		if k.check != nil {
			continue
		}
		for i, ordinal := range c.constrained(k) {
			var position any
			if f := k.foreign; f != nil {
				x := d.referencedIndex(f)
				position = slices.Index(indexOrdinals(&x), f.ParentColumns[i]) + 1
			}
			emit(k.table.Schema, k.name, k.table.Schema, k.table.Name, k.table.Columns[ordinal].Name, i+1, position)
		}
	}
}

// used returns the table and the columns that a constraint uses, which for a foreign key are those it refers to.
func (c *Context) used(k *constraint) (*catalog.Relation, []int) {
	if k.foreign != nil {
		return c.objects().classes[k.foreign.Parent].table, k.foreign.ParentColumns
	}
	return k.table, c.constrained(k)
}

func constraintColumnRows(c *Context, emit emitter) {
	for _, k := range c.objects().constraints {
		r, ordinals := c.used(k)
		for _, ordinal := range ordinals {
			emit(r.Schema, r.Name, r.Columns[ordinal].Name, k.table.Schema, k.name)
		}
	}
}

func constraintTableRows(c *Context, emit emitter) {
	for _, k := range c.objects().constraints {
		if k.check == nil {
			r, _ := c.used(k)
			emit(r.Schema, r.Name, k.table.Schema, k.name)
		}
	}
}

func referenceRows(c *Context, emit emitter) {
	d := c.objects()
	for _, k := range d.constraints {
		if f := k.foreign; f != nil && c.sees(beyondReading, k.table) {
			x := d.referencedIndex(f)
			named := x.Constraint != 0
			emit(k.table.Schema, k.name, when(named, c.Session.Database()), when(named, d.classes[f.Parent].table.Schema), when(named, x.Name),
				either(f.MatchFull, "FULL", "NONE"), strings.ToUpper(f.OnUpdate), strings.ToUpper(f.OnDelete))
		}
	}
}
