package system

import (
	"fmt"
	"slices"
	"strings"

	"ankerdb/catalog"
	"ankerdb/sql/bind"
	"ankerdb/sql/deparse"
	"ankerdb/sql/parse"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// A pg_node_tree only refers to its expression, so that scans need not bind what nobody asks to see.
const (
	nodeFormat = "{%s :object %d :column %d}"
	// columnNode is a column's default or generating expression, indexNode an index's expressions, and checkNode a constraint's.
	columnNode, indexNode, checkNode = "COLUMN", "INDEX", "CHECK"
)

func nodeTree(kind string, object uint32, ordinal int) string {
	return fmt.Sprintf(nodeFormat, kind, object, ordinal)
}

// nodeText is pg_get_expr.
func (c *Context) nodeText(tree string, pretty bool) any {
	var kind string
	var object uint32
	var ordinal uint
	if _, err := fmt.Sscanf(tree, nodeFormat, &kind, &object, &ordinal); err != nil {
		return nil
	}
	d := c.objects()
	switch class, k := d.classes[object], d.constraintByID[object]; {
	case kind == checkNode && k != nil && k.check != nil:
		return c.spell(k.table, k.check.Expr, types.Of(types.Bool), pretty)
	case kind == columnNode && class.table != nil && ordinal < uint(len(class.table.Columns)):
		return c.columnExpression(class.table, int(ordinal), pretty)
	case kind == indexNode && class.index != nil:
		var list []string
		for _, key := range class.index.Columns {
			if class.table.Columns[key.Ordinal].Hidden {
				list = append(list, c.columnExpression(class.table, key.Ordinal, pretty))
			}
		}
		return strings.Join(list, ", ")
	}
	return nil
}

// bound binds a stored expression, or returns nil.
func (c *Context) bound(r *catalog.Relation, text string, want types.Type) *plan.Expr {
	tree, err := parse.Expression(text)
	if err != nil {
		return nil
	}
	e, err := bind.Literally(tree, r, c.Catalog, want)
	if err != nil {
		return nil
	}
	return e
}

// spell returns a stored expression as PostgreSQL would print it, or as stored if that would not mean the same.
func (c *Context) spell(r *catalog.Relation, text string, want types.Type, pretty bool) string {
	e := c.bound(r, text, want)
	if e == nil {
		return text
	}
	spelled := deparse.Expr(e, r, c.Catalog, pretty)
	if other := c.bound(r, spelled, want); other == nil || !other.Equals(e) {
		return "(" + text + ")"
	}
	return spelled
}

func (c *Context) columnExpression(r *catalog.Relation, ordinal int, pretty bool) string {
	column := &r.Columns[ordinal]
	text := column.Default + column.Generated
	if condition, ok := column.Condition(); ok {
		text = condition
	}
	// Only a bare literal takes the column's type. Any other conversion is implied, and not shown.
	var want types.Type
	if strings.HasPrefix(text, "'") && strings.HasSuffix(text, "'") {
		want = column.Type.Unmodified()
	}
	return c.spell(r, text, want, pretty)
}

// mentioned returns the ordinals of the columns in a stored expression.
func (c *Context) mentioned(r *catalog.Relation, text string) (ordinals []int) {
	if e := c.bound(r, text, types.Type{}); e != nil {
		e.Contains(func(part *plan.Expr) bool {
			if part.Kind == plan.ColumnRef && !slices.Contains(ordinals, int(part.Column)) {
				ordinals = append(ordinals, int(part.Column))
			}
			return false
		})
	}
	return ordinals
}

// relationsNamedBy returns the regclass constants of a stored expression, such as the sequence of a default.
func (c *Context) relationsNamedBy(r *catalog.Relation, text string) (ids []uint32) {
	if e := c.bound(r, text, types.Type{}); e != nil {
		e.Contains(func(part *plan.Expr) bool {
			if part.Type.ID == types.RegClass && part.Kind == plan.Const && !part.Value.Null {
				ids = append(ids, part.Value.OID())
			} else if part.Type.ID == types.RegClass && len(part.Args) == 1 && part.Args[0].Kind == plan.Const {
				if id, err := c.resolveClass(part.Args[0].Value.Bytes); err == nil {
					ids = append(ids, id)
				}
			}
			return false
		})
	}
	return ids
}

func (c *Context) viewDefinition(r *catalog.Relation, pretty bool) any {
	if r == nil || r.View == nil {
		return nil
	}
	if text, ok := deparse.SimpleView(r, c.Catalog, pretty, bind.Literally); ok {
		return text + ";"
	}
	return " " + deparse.View(r, c.Catalog) + ";"
}

func (c *Context) indexDefinition(r *catalog.Relation, x *catalog.Index, pretty bool) string {
	keys := make([]string, len(x.Columns))
	for i, key := range x.Columns {
		keys[i] = c.indexKey(r, key.Ordinal, pretty) + either(key.Descending, " DESC", "")
		if key.NullsFirst != key.Descending {
			keys[i] += either(key.NullsFirst, " NULLS FIRST", " NULLS LAST")
		}
	}
	text := fmt.Sprintf("CREATE %sINDEX %s ON %s USING btree (%s)", either(x.Unique, "UNIQUE ", ""), deparse.Identifier(x.Name),
		c.qualified(either(r.Schema == c.temporarySchema(), "pg_temp", r.Schema), r.Name, pretty && c.isVisible(r.Schema, r.Name)), strings.Join(keys, ", "))
	if x.Include != nil {
		text += " INCLUDE " + columnList(r, x.Include)
	}
	text += nullsClause(x)
	if x.Partial {
		text += " WHERE " + c.columnExpression(r, x.Predicate, pretty)
	}
	return text
}

func (c *Context) indexKey(r *catalog.Relation, ordinal int, pretty bool) string {
	column := &r.Columns[ordinal]
	if !column.Hidden {
		return deparse.Identifier(column.Name)
	}
	text := c.columnExpression(r, ordinal, pretty)
	return either(functionCalled(c.columnExpression(r, ordinal, false)) != "", text, "("+text+")")
}

// functionCalled returns the name of the function if a fully parenthesized expression is a call.
func functionCalled(text string) string {
	name, _, _ := strings.Cut(text, "(")
	return either(strings.HasSuffix(text, ")") && !strings.ContainsAny(name, " '"), strings.ToLower(strings.Trim(name, `"`)), "")
}

func (k *constraint) keyword() string {
	switch {
	case k.foreign != nil:
		return "FOREIGN KEY"
	case k.check != nil:
		return "CHECK"
	}
	return either(k.index.Primary, "PRIMARY KEY", "UNIQUE")
}

func nullsClause(x *catalog.Index) string {
	return either(x != nil && x.NullsNotDistinct, " NULLS NOT DISTINCT", "")
}

func columnList(r *catalog.Relation, ordinals []int) string {
	names := make([]string, len(ordinals))
	for i, ordinal := range ordinals {
		names[i] = deparse.Identifier(r.Columns[ordinal].Name)
	}
	return "(" + strings.Join(names, ", ") + ")"
}

func (c *Context) constraintDefinition(k *constraint, pretty bool) string {
	if k.check != nil {
		return "CHECK (" + c.spell(k.table, k.check.Expr, types.Of(types.Bool), pretty) + ")" + either(k.check.NotValid, " NOT VALID", "")
	}
	text, f := k.keyword()+nullsClause(k.index)+" "+columnList(k.table, c.constrained(k)), k.foreign
	deferrable, deferred := k.timing()
	timing := either(deferrable, " DEFERRABLE", "") + either(deferred, " INITIALLY DEFERRED", "")
	if f == nil {
		return text + either(k.index.Include != nil, " INCLUDE "+columnList(k.table, k.index.Include), "") + timing
	}
	action := func(event, action string) string {
		return either(action == "no action", "", event+strings.ToUpper(action))
	}
	return text + " REFERENCES " + c.NameOf(types.RegClass, f.Parent) + columnList(c.objects().classes[f.Parent].table, f.ParentColumns) +
		either(f.MatchFull, " MATCH FULL", "") + action(" ON UPDATE ", f.OnUpdate) + action(" ON DELETE ", f.OnDelete) +
		either(f.SetOnDelete != nil, " "+columnList(k.table, f.SetOnDelete), "") + timing + either(f.NotValid, " NOT VALID", "")
}
