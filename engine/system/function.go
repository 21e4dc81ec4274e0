package system

import (
	"slices"
	"strings"

	"ankerdb/access"
	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// arguments are a call's values. Those that its overload lacks read as zero.
type arguments []types.Value

func (a arguments) at(i int) types.Value {
	if i < len(a) {
		return a[i]
	}
	return types.Value{}
}

func (a arguments) oid(i int) uint32 { return uint32(a.at(i).Word) }

// function defines the overloads of one function.
type function struct {
	name string
	// signatures lists the argument types of each overload, separated by "|".
	signatures, result string
	// eval returns a field as valueOf takes them, or an error.
	eval        func(c *Context, a arguments) any
	acceptsNull bool
}

func registerFunctions() {
	for _, f := range slices.Concat(definitionFunctions(), lookupFunctions(), sizeFunctions(), privilegeFunctions(), propertyFunctions(), serverFunctions()) {
		for signature := range strings.SplitSeq(f.signatures, "|") {
			builtin.Register(f.overload(signature))
		}
	}
	builtin.Register(setFunctions()...)
	builtin.Register(aclExplode())
}

func typesNamed(list string) (named []types.Type) {
	for _, name := range strings.Fields(list) {
		named = append(named, typeNamed(name))
	}
	return named
}

func (f function) overload(signature string) *builtin.Function {
	result := typeNamed(f.result)
	return &builtin.Function{
		Name: f.name, Args: typesNamed(signature), Result: result, Volatility: builtin.Stable, AcceptsNull: f.acceptsNull,
		Eval: func(env *builtin.Env, args []types.Value) (types.Value, error) {
			s, ok := env.Session.(Session)
			if !ok {
				return types.Null, sqlstate.Unsupported("calling %s here", f.name)
			}
			field := f.eval(s.Introspect(), args)
			if err, failed := field.(error); failed {
				return types.Null, err
			}
			return valueOf(result, field), nil
		},
	}
}

func always(field any) func(*Context, arguments) any {
	return func(*Context, arguments) any { return field }
}

func definitionFunctions() []function {
	return []function{
		{name: "format_type", signatures: "oid int4", result: "text", acceptsNull: true, eval: func(c *Context, a arguments) any {
			name, ok := c.formatType(a.oid(0), either(a[1].Null, omittedModifier, max(int32(a[1].Word), noModifier)))
			return when(!a[0].Null, either(ok, name, either(a.oid(0) == 0, "-", "???")))
		}},
		{name: "pg_get_expr", signatures: "pg_node_tree oid|pg_node_tree oid bool", result: "text", eval: func(c *Context, a arguments) any {
			return c.nodeText(a[0].Bytes, a.at(2).IsTrue())
		}},
		{name: "pg_get_constraintdef", signatures: "oid|oid bool", result: "text", eval: func(c *Context, a arguments) any {
			if k := c.objects().constraintByID[a.oid(0)]; k != nil {
				return c.constraintDefinition(k, a.at(1).IsTrue())
			}
			return nil
		}},
		{name: "pg_get_indexdef", signatures: "oid|oid int4 bool", result: "text", eval: getIndexDefinition},
		{name: "pg_get_viewdef", signatures: "oid|oid bool|oid int4", result: "text", eval: func(c *Context, a arguments) any {
			return c.viewDefinition(c.Catalog.ByID(a.oid(0)), a.at(1).Word != 0)
		}},
		{name: "pg_get_viewdef", signatures: "text|text bool", result: "text", eval: func(c *Context, a arguments) any {
			id, err := c.resolveClass(a[0].Bytes)
			return either[any](err != nil, err, c.viewDefinition(c.Catalog.ByID(id), a.at(1).IsTrue()))
		}},
		{name: "pg_get_serial_sequence", signatures: "text text", result: "text", eval: getSerialSequence},
		{name: "pg_get_functiondef", signatures: "oid", result: "text", eval: func(_ *Context, a arguments) any {
			return when(routines().byID[a.oid(0)] != nil, sqlstate.Unsupported("showing the definition of a built-in function"))
		}},
		{name: "pg_get_function_arguments", signatures: "oid", result: "text", eval: getFunctionArguments},
		{name: "pg_get_function_identity_arguments", signatures: "oid", result: "text", eval: getFunctionArguments},
		{name: "pg_get_function_result", signatures: "oid", result: "text", eval: func(c *Context, a arguments) any {
			if p := routines().byID[a.oid(0)]; p != nil {
				return either(p.returnsSet, "SETOF ", "") + c.NameOf(types.RegType, p.result)
			}
			return nil
		}},
		// No OID names an object of these kinds, and for an unknown one the answer is NULL.
		{name: "pg_get_triggerdef", signatures: "oid|oid bool", result: "text", eval: always(nil)},
		{name: "pg_get_partkeydef", signatures: "oid", result: "text", eval: always(nil)},
		{name: "pg_get_partition_constraintdef", signatures: "oid", result: "text", eval: always(nil)},
		{name: "pg_get_statisticsobjdef", signatures: "oid", result: "text", eval: always(nil)},
		{name: "pg_get_statisticsobjdef_columns", signatures: "oid", result: "text", eval: always(nil)},
		{name: "pg_get_function_sqlbody", signatures: "oid", result: "text", eval: always(nil)},
		{name: "pg_statistics_obj_is_visible", signatures: "oid", result: "bool", eval: always(nil)},
		{name: "pg_get_ruledef", signatures: "oid|oid bool", result: "text", eval: func(c *Context, a arguments) any {
			query, ok := c.viewDefinition(c.Catalog.ByID(a.oid(0)-ruleBand), a.at(1).IsTrue()).(string)
			return when(ok, `CREATE RULE "_RETURN" AS ON SELECT TO `+c.NameOf(types.RegClass, a.oid(0)-ruleBand)+" DO INSTEAD "+query)
		}},
	}
}

func getIndexDefinition(c *Context, a arguments) any {
	switch k, n := c.objects().classes[a.oid(0)], int(a.at(1).Word); {
	case k.index == nil:
		return nil
	case n == 0:
		return c.indexDefinition(k.table, k.index, a.at(2).IsTrue())
	case n < 0 || n > len(shownOrdinals(k.index)):
		return ""
	default:
		return c.indexKey(k.table, shownOrdinals(k.index)[n-1], a.at(2).IsTrue())
	}
}

func getFunctionArguments(c *Context, a arguments) any {
	if p := routines().byID[a.oid(0)]; p != nil {
		return c.typeList(p.args, ", ")
	}
	return nil
}

func getSerialSequence(c *Context, a arguments) any {
	id, err := c.resolveClass(a[0].Bytes)
	if err != nil {
		return err
	}
	d := c.objects()
	ordinal := d.classes[id].table.ColumnNamed(a[1].Bytes)
	if ordinal < 0 {
		return sqlstate.Errorf(sqlstate.UndefinedColumn, `column "%s" of relation "%s" does not exist`, a[1].Bytes, d.classes[id].name())
	}
	if r := d.ownedSequences[columnKey{id, ordinal}]; r != nil {
		return c.qualified(r.Schema, r.Name, false)
	}
	return nil
}

// notFound lists the errors that make to_regclass and its kin return NULL.
var notFound = []sqlstate.Code{sqlstate.UndefinedTable, sqlstate.UndefinedObject, sqlstate.InvalidSchemaName, sqlstate.UndefinedFunction, sqlstate.AmbiguousFunction}

func lookupFunctions() []function {
	list := []function{
		{name: "pg_table_is_visible", signatures: "oid", result: "bool", eval: func(c *Context, a arguments) any {
			if k := c.objects().classes[a.oid(0)]; k.table != nil {
				return c.isVisible(k.table.Schema, k.name())
			}
			return nil
		}},
		{name: "pg_type_is_visible", signatures: "oid", result: "bool", eval: func(c *Context, a arguments) any {
			e := c.objects().typeByID[a.oid(0)]
			return when(e != nil, e != nil && c.isTypeVisible(e))
		}},
		{name: "pg_relation_filenode", signatures: "regclass", result: "oid", eval: func(c *Context, a arguments) any {
			k := c.objects().classes[a.oid(0)]
			return when(k.table != nil && kindOf(k.table) != "v", a.oid(0))
		}},
		{name: "pg_sequence_last_value", signatures: "regclass", result: "int8", eval: func(c *Context, a arguments) any {
			r := c.Catalog.ByID(a.oid(0))
			if r == nil || r.Sequence == nil {
				return sqlstate.Errorf(sqlstate.WrongObjectType, `"%s" is not a sequence`, c.NameOf(types.RegClass, a.oid(0)))
			}
			last, called := c.Server.SequenceState(r)
			return when(called, last)
		}},
		{name: "obj_description", signatures: "oid", result: "text", eval: comment},
		{name: "col_description", signatures: "oid int4", result: "text", eval: comment},
		{name: "obj_description", signatures: "oid name", result: "text", eval: commentInCatalog},
		{name: "shobj_description", signatures: "oid name", result: "text", eval: commentInCatalog},
		{name: "pg_relation_is_publishable", signatures: "regclass", result: "bool", eval: func(c *Context, a arguments) any {
			k := c.objects().classes[a.oid(0)]
			return when(k.table != nil, k.table != nil && k.index == nil && systemByID[k.table.ID] == nil && k.table.IsTable() && !k.table.IsTemporary())
		}},
	}
	// All objects of these kinds are in pg_catalog, which is always searched.
	for _, kind := range []string{"function", "operator", "opclass", "opfamily", "collation", "conversion", "ts_config", "ts_dict", "ts_parser", "ts_template"} {
		list = append(list, function{name: "pg_" + kind + "_is_visible", signatures: "oid", result: "bool", eval: always(true)})
	}
	for _, kind := range typesNamed("regclass regtype regproc regprocedure regnamespace regrole") {
		list = append(list, function{name: "to_" + kind.Name(), signatures: "text", result: kind.Name(), eval: func(c *Context, a arguments) any {
			oid, name, err := c.ResolveName(kind.ID, a[0].Bytes)
			if err == nil {
				return types.NewReg(oid, name)
			}
			return when(!slices.ContainsFunc(notFound, func(code sqlstate.Code) bool { return sqlstate.Is(err, code) }), err)
		}})
	}
	return list
}

func comment(c *Context, a arguments) any {
	return optional(c.objects().comments[columnKey{a.oid(0), int(a.at(1).Word)}])
}

func commentInCatalog(c *Context, a arguments) any {
	s := systemByID[c.objects().classOf(a.oid(0))]
	return when(s != nil && s.name == a[1].Bytes, comment(c, a[:1]))
}

func serverFunctions() []function {
	return []function{
		{name: "current_schema", result: "name", eval: func(c *Context, _ arguments) any {
			if path := c.searchPath(false); len(path) > 0 {
				return path[0]
			}
			return nil
		}},
		{name: "current_schemas", signatures: "bool", result: "_name", eval: func(c *Context, a arguments) any { return c.searchPath(a[0].IsTrue()) }},
		{name: "pg_my_temp_schema", result: "oid", eval: func(c *Context, _ arguments) any { return c.objects().schemaIDs[c.temporarySchema()] }},
		{name: "pg_is_other_temp_schema", signatures: "oid", result: "bool", eval: func(c *Context, a arguments) any {
			name := c.objects().schemaNames[a.oid(0)]
			return strings.HasPrefix(name, "pg_temp_") && name != c.temporarySchema()
		}},
		{name: "pg_get_userbyid", signatures: "oid", result: "name", eval: func(c *Context, a arguments) any { return c.roleName(access.RoleID(a.oid(0))) }},
		{name: "pg_encoding_to_char", signatures: "int4", result: "name", eval: func(_ *Context, a arguments) any { return encodingNames[a[0].Word] }},
		{name: "pg_char_to_encoding", signatures: "name", result: "int4", eval: func(_ *Context, a arguments) any {
			for number, name := range encodingNames {
				if strings.EqualFold(name, strings.ReplaceAll(a[0].Bytes, "-", "")) {
					return number
				}
			}
			return -1
		}},
		{name: "getdatabaseencoding", result: "name", eval: always(encodingNames[utf8Encoding])},
		{name: "pg_tablespace_location", signatures: "oid", result: "text", eval: always("")},
		{name: "pg_postmaster_start_time", result: "timestamptz", eval: always(processStart)},
	}
}

// searchPath returns the schemas of the path that exist, and if implicit is set also those that are searched unasked.
func (c *Context) searchPath(implicit bool) []string {
	path := []string{}
	for _, schema := range c.Catalog.Path() {
		if c.Catalog.HasSchema(schema) && !slices.Contains(path, schema) {
			path = append(path, schema)
		}
	}
	for _, schema := range []string{catalogSchema, c.temporarySchema()} {
		if implicit && c.Catalog.HasSchema(schema) && !slices.Contains(path, schema) {
			path = slices.Insert(path, 0, schema)
		}
	}
	return path
}
