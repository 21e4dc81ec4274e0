package bind

import (
	"slices"
	"strings"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/deparse"
	"ankerdb/sql/parse"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Type resolves the name of a type.
func Type(name ast.TypeName, c *catalog.Catalog) (t types.Type, err error) {
	defer catch(&err)
	return (&binder{catalog: c}).typeNamed(name), nil
}

func (b *binder) typeNamed(name ast.TypeName) types.Type {
	defined := name.Defined
	if defined.Name == "" {
		return name.Builtin
	}
	var object catalog.Object
	if fixed := b.fixedAt(defined.Pos, catalog.AsType); fixed != nil {
		object = b.catalog.Object(fixed.ID)
	} else if enum := b.catalog.Enum(defined.Schema, defined.Name); enum != nil {
		object = enum
	} else if r := b.catalog.Lookup(defined.Schema, defined.Name); r != nil {
		object = r
	}
	var t types.Type
	switch o := object.(type) {
	case *catalog.Enum:
		t = o.Type
	case *catalog.Relation:
		t = rowType(o)
	default:
		panic(b.missingType(defined))
	}
	if b.note(defined.Pos, catalog.AsType, object.ObjectID()); name.Array {
		return types.ArrayOf(t)
	}
	return t
}

func rowType(r *catalog.Relation) types.Type {
	var names []string
	var fields []types.Type
	for _, c := range r.Columns {
		if !c.Hidden {
			names, fields = append(names, c.Name), append(fields, c.Type)
		}
	}
	return types.RecordOf(names, fields)
}

func (b *binder) missingType(name ast.Name) failure {
	if name.Schema != "" && !b.catalog.HasSchema(name.Schema) {
		return b.errorf(name.Pos, sqlstate.InvalidSchemaName, `schema "%s" does not exist`, name.Schema)
	}
	if _, err := types.Named(name.Name, nil); sqlstate.Is(err, sqlstate.FeatureNotSupported) {
		return b.at(name.Pos, sqlstate.From(err))
	}
	return b.errorf(name.Pos, sqlstate.UndefinedObject, `type "%s" does not exist`, name)
}

// relation finds what a name in FROM, or the target of a write, stands for.
func (b *binder) relation(t *ast.Table) *catalog.Relation {
	relation := b.catalog.Lookup(t.Schema, t.Name)
	if fixed := b.fixedAt(t.Pos, catalog.InFrom); fixed != nil {
		relation = b.catalog.ByID(fixed.ID)
	}
	switch {
	case relation == nil && b.catalog.Holder(t.Schema, t.Name) != nil:
		panic(b.errorf(t.Pos, sqlstate.WrongObjectType, `"%s" is an index`, t.Name))
	case relation == nil:
		panic(b.errorf(t.Pos, sqlstate.UndefinedTable, `relation "%s" does not exist`, ast.Name{Schema: t.Schema, Name: t.Name}))
	}
	b.use(relation)
	return relation
}

// classLiteral resolves a regclass constant at once, as it stays right for as long as the plan does. It returns nil for a number.
func (b *binder) classLiteral(e *plan.Expr) *plan.Expr {
	pos, text := untypedPosition(e), e.Value.Bytes
	parts, err := parse.SplitName(text)
	if b.check(pos, err); len(parts) > 2 || strings.Trim(text, "-0123456789") == "" {
		return nil
	}
	name := ast.Name{Name: parts[len(parts)-1]}
	if len(parts) == 2 {
		name.Schema = parts[0]
	}
	holder := b.catalog.Holder(name.Schema, name.Name)
	if fixed := b.fixedAt(pos, catalog.AsLiteral); fixed != nil {
		holder = b.catalog.ByID(fixed.ID)
		name.Name = holder.Name
	}
	switch {
	case holder != nil:
	case name.Schema != "" && !b.catalog.HasSchema(name.Schema):
		panic(b.errorf(pos, sqlstate.InvalidSchemaName, `schema "%s" does not exist`, name.Schema))
	default:
		panic(b.errorf(pos, sqlstate.UndefinedTable, `relation "%s" does not exist`, name))
	}
	if b.stored == 0 {
		b.need(holder, 0)
	}
	id := holder.ID
	if name.Name == holder.Name {
		b.note(pos, catalog.AsLiteral, id)
	} else {
		id = holder.Indexes[holder.IndexNamed(name.Name)].ID
	}
	shown := deparse.Qualified(holder.Schema, name.Name, b.catalog.IsVisible(holder.Schema, name.Name))
	return plan.NewConst(types.Of(types.RegClass), types.NewReg(id, shown))
}

// need notes the privileges that a mention of a relation takes.
func (b *binder) need(relation *catalog.Relation, privileges access.Privilege) *plan.Need {
	need := &plan.Need{Relation: relation, All: privileges, View: b.withinView}
	b.needs = append(b.needs, need)
	return need
}

func (b *binder) use(relation *catalog.Relation) {
	if !slices.Contains(b.query.Uses, relation) {
		b.query.Uses = append(b.query.Uses, relation)
	}
}
