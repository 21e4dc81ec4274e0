package system

import (
	"slices"
	"strconv"
	"strings"

	"ankerdb/access"
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sql/deparse"
	"ankerdb/sql/parse"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func (c *Context) isVisible(schema, name string) bool { return c.Catalog.IsVisible(schema, name) }

func (c *Context) qualified(schema, name string, visible bool) string {
	return either(visible, "", deparse.Identifier(schema)+".") + deparse.Identifier(name)
}

// NameOf returns how a value of one of the reg* types is displayed.
func (c *Context) NameOf(kind types.ID, oid uint32) string {
	if oid == 0 {
		return "-"
	}
	switch kind {
	case types.RegClass:
		// Looking a table up directly spares DDL, where each statement has a new catalog, the directory.
		k := class{table: c.Catalog.ByID(oid)}
		if k.table == nil {
			k = c.objects().classes[oid]
		}
		if k.table != nil {
			return c.qualified(k.table.Schema, k.name(), c.isVisible(k.table.Schema, k.name()))
		}
	case types.RegType:
		if name, ok := c.formatType(oid, omittedModifier); ok {
			return name
		}
	case types.RegNamespace:
		if name, ok := c.objects().schemaNames[oid]; ok {
			return deparse.Identifier(name)
		}
	case types.RegRole:
		if r := c.Who.Cluster.Role(access.RoleID(oid)); r != nil {
			return deparse.Identifier(r.Name)
		}
	case types.RegProc, types.RegProcedure:
		if p := routines().byID[oid]; p != nil && kind == types.RegProc {
			return c.qualified(catalogSchema, p.name, len(routines().byName[p.name]) == 1)
		} else if p != nil {
			return deparse.Identifier(p.name) + "(" + c.typeList(p.args, ",") + ")"
		}
	}
	return strconv.FormatUint(uint64(oid), 10)
}

func (c *Context) typeList(oids []uint32, separator string) string {
	names := make([]string, len(oids))
	for i, oid := range oids {
		names[i] = c.NameOf(types.RegType, oid)
	}
	return strings.Join(names, separator)
}

// ResolveName reads a value of one of the reg* types.
func (c *Context) ResolveName(kind types.ID, text string) (oid uint32, display string, err error) {
	switch number, notNumber := strconv.ParseUint(text, 10, 32); {
	case text == "-":
	case notNumber == nil:
		oid = uint32(number)
	case kind == types.RegClass:
		oid, err = c.resolveClass(text)
	case kind == types.RegType:
		oid, err = c.resolveType(text)
	case kind == types.RegNamespace:
		oid, err = resolveSimple(text, c.resolveSchema)
	case kind == types.RegRole:
		oid, err = resolveSimple(text, c.resolveRole)
	case kind == types.RegProc || kind == types.RegProcedure:
		oid, err = c.resolveRoutine(text, kind == types.RegProcedure)
	default:
		err = sqlstate.Unsupported("looking up a %s by name", kind)
	}
	return oid, c.NameOf(kind, oid), err
}

func (c *Context) qualifiedName(text string) (schema, name string, err error) {
	parts, err := parse.SplitName(text)
	switch {
	case err != nil:
		return "", "", err
	case len(parts) > 3:
		return "", "", sqlstate.Errorf(sqlstate.SyntaxError, "improper relation name (too many dotted names): %s", strings.Join(parts, "."))
	case len(parts) == 3 && parts[0] != c.Session.Database():
		return "", "", sqlstate.Errorf(sqlstate.FeatureNotSupported, `cross-database references are not implemented: "%s"`, strings.Join(parts, "."))
	case len(parts) > 1:
		if schema = parts[len(parts)-2]; schema != "pg_temp" && !c.Catalog.HasSchema(schema) {
			_, err = c.resolveSchema(schema)
		}
	}
	return schema, parts[len(parts)-1], err
}

func (c *Context) resolveClass(text string) (uint32, error) {
	schema, name, err := c.qualifiedName(text)
	if err != nil {
		return 0, err
	}
	if in := c.Catalog.Schema(schema); in != nil && in.Name != c.temporarySchema() && !c.Who.May(access.Usage, access.SchemaKind, in.Control) {
		return 0, sqlstate.Errorf(sqlstate.InsufficientPrivilege, "permission denied for schema %s", in.Name)
	}
	if r := c.Catalog.Lookup(schema, name); r != nil {
		return r.ID, nil
	}
	if _, x := c.Catalog.IndexNamed(schema, name); x != nil {
		return x.ID, nil
	}
	return 0, sqlstate.Errorf(sqlstate.UndefinedTable, `relation "%s" does not exist`, either(schema == "", name, schema+"."+name))
}

func (c *Context) resolveType(text string) (uint32, error) {
	tree, err := parse.Expression("NULL::" + text)
	if err == nil {
		cast, ok := tree.(*ast.Cast)
		if !ok {
			return 0, sqlstate.Errorf(sqlstate.SyntaxError, `invalid type name "%s"`, text)
		}
		var t types.Type
		if t, err = bind.Type(cast.Type, c.Catalog); err == nil {
			return t.OID(), nil
		}
	}
	// Row types and pseudo-types are in pg_type, though nothing can be declared with them.
	if schema, name, invalid := c.qualifiedName(text); invalid == nil {
		for _, e := range c.objects().types {
			if e.name == name && (e.schema == schema || schema == "" && c.isTypeVisible(e)) {
				return e.oid, nil
			}
		}
	}
	return 0, err
}

func resolveSimple(text string, resolve func(name string) (uint32, error)) (uint32, error) {
	parts, _ := parse.SplitName(text)
	if len(parts) != 1 {
		return 0, sqlstate.Errorf(sqlstate.InvalidName, "invalid name syntax")
	}
	return resolve(parts[0])
}

func (c *Context) resolveSchema(name string) (uint32, error) {
	if oid, ok := c.objects().schemaIDs[name]; ok {
		return oid, nil
	}
	return 0, sqlstate.Errorf(sqlstate.InvalidSchemaName, `schema "%s" does not exist`, name)
}

func (c *Context) resolveRoutine(text string, withArguments bool) (uint32, error) {
	head, list, hasList := strings.Cut(text, "(")
	list, closed := strings.CutSuffix(strings.TrimSpace(list), ")")
	if withArguments && (!hasList || !closed) {
		return 0, sqlstate.Errorf(sqlstate.InvalidTextRepresentation, "expected a %s parenthesis", either(hasList, "right", "left"))
	}
	schema, name, err := c.qualifiedName(either(withArguments, head, text))
	if err != nil {
		return 0, err
	}
	var args []uint32
	for _, argument := range strings.FieldsFunc(list, func(r rune) bool { return r == ',' }) {
		oid, err := c.resolveType(argument)
		if err != nil {
			return 0, err
		}
		args = append(args, oid)
	}
	matches := slices.DeleteFunc(slices.Clone(routines().byName[name]), func(p *routine) bool {
		return schema != "" && schema != catalogSchema || withArguments && !slices.Equal(p.args, args)
	})
	switch {
	case len(matches) == 0:
		return 0, sqlstate.Errorf(sqlstate.UndefinedFunction, `function "%s" does not exist`, text)
	case len(matches) > 1 && !withArguments:
		return 0, sqlstate.Errorf(sqlstate.AmbiguousFunction, `more than one function named "%s"`, text)
	}
	return matches[0].oid, nil
}
