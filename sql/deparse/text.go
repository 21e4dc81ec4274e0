// Package deparse turns definitions back into SQL, in PostgreSQL's spelling and with the names that objects have now.
package deparse

import (
	"strings"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/parse"
)

// Identifier quotes a name if it needs that.
func Identifier(name string) string { return builtin.QuoteIdentifier(name) }

// Literal quotes a string.
func Literal(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// Qualified spells a name, with its schema unless it is visible without.
func Qualified(schema, name string, visible bool) string {
	switch {
	case visible:
		return Identifier(name)
	case catalog.IsTemporarySchema(schema):
		schema = ast.TemporarySchema
	}
	return Identifier(schema) + "." + Identifier(name)
}

// nameOf spells an object's name. With short set, one that the search path finds has no schema.
func nameOf(id uint32, c *catalog.Catalog, short bool) string {
	if e, ok := c.Object(id).(*catalog.Enum); ok {
		return Qualified(e.Schema, e.Name, short && c.Enum("", e.Name) == e)
	}
	r := c.ByID(id)
	return Qualified(r.Schema, r.Name, short && c.IsVisible(r.Schema, r.Name))
}

func respell(text string, bindings []catalog.Binding, table *catalog.Relation, c *catalog.Catalog, short bool) string {
	replacements := map[ast.Pos]string{}
	for _, b := range bindings {
		name := nameOf(b.ID, c, short)
		switch b.Kind {
		case catalog.AsColumn:
			name = Identifier(table.Columns[b.Used[0]].Name)
		case catalog.AsLiteral:
			name = Literal(name)
		case catalog.InFrom:
			name = asItWas(b, c.ByID(b.ID), name)
		}
		replacements[ast.Pos(b.Position)] = name
	}
	return parse.Respell(text, replacements)
}

// Stored returns the text of a table's expression in the form that the catalog keeps, which no search path affects.
func Stored(text string, bindings []catalog.Binding, table *catalog.Relation, c *catalog.Catalog) string {
	return respell(text, bindings, table, c, false)
}

// View returns a query that means now what the view's meant when it was made.
func View(view *catalog.Relation, c *catalog.Catalog) string {
	text := respell(view.View.Query, view.View.Bindings, nil, c, true)
	names := make([]string, len(view.Columns))
	renamed := false
	for i, column := range view.Columns {
		names[i], renamed = Identifier(column.Name), renamed || column.Name != view.View.Fields[i]
	}
	if !renamed {
		return text
	}
	return "SELECT * FROM (" + text + "\n) " + Identifier(view.Name) + "(" + strings.Join(names, ", ") + ")"
}

// asItWas returns an entry of FROM that shows a relation with the name and the columns that it had for a view.
func asItWas(b catalog.Binding, r *catalog.Relation, name string) string {
	var columns []string
	changed := false
	for ordinal, c := range r.Columns {
		switch {
		case c.Hidden:
		case ordinal >= len(b.Columns):
			changed = true
		case c.Name != b.Columns[ordinal]:
			columns, changed = append(columns, Identifier(c.Name)+" AS "+Identifier(b.Columns[ordinal])), true
		default:
			columns = append(columns, Identifier(c.Name))
		}
	}
	if changed {
		name = "(SELECT " + strings.Join(columns, ", ") + " FROM " + name + ")"
	}
	if b.Name != "" && (changed || b.Name != r.Name) {
		return name + " " + Identifier(b.Name)
	}
	return name
}
