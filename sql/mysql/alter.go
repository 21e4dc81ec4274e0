package mysql

import (
	"slices"

	my "github.com/pingcap/tidb/pkg/parser/ast"
	mytypes "github.com/pingcap/tidb/pkg/parser/mysql"

	"ankerdb/sql/ast"
	"ankerdb/sql/mysql/function"
	"ankerdb/types"
)

func (l *lowerer) alterTable(s *my.AlterTableStmt) ast.Statement {
	name := relationName(s.Table)
	// Even a statement that changes nothing needs its table.
	steps := []ast.Statement{&ast.AlterTable{Name: name}}
	var last []ast.Statement
	for _, spec := range s.Specs {
		if spec.Tp == my.AlterTableRenameTable {
			last = renaming(name, relationName(spec.NewTable))
			continue
		}
		p := tableParts{lowerer: l, name: name}
		steps = append(steps, p.alteration(spec)...)
		for _, c := range p.constraints {
			steps = append(steps, p.action(ast.AlterAction{Kind: ast.AddConstraint, Constraints: []ast.Constraint{c}}))
		}
		steps = append(steps, p.afterwards()...)
	}
	return &ast.Steps{Command: "ALTER TABLE", Statements: append(steps, last...)}
}

func (p *tableParts) action(action ast.AlterAction) ast.Statement {
	return &ast.AlterTable{Name: p.name, Actions: []ast.AlterAction{action}}
}

func (p *tableParts) alteration(spec *my.AlterTableSpec) []ast.Statement {
	refuse(spec.Position != nil && spec.Position.Tp != my.ColumnPositionNone, "placing a column with FIRST or AFTER")
	var step ast.Statement
	switch spec.Tp {
	case my.AlterTableLock, my.AlterTableAlgorithm, my.AlterTableForce, my.AlterTableEnableKeys, my.AlterTableDisableKeys:
		return nil // they tell MySQL how to go about it
	case my.AlterTableOption:
		p.options(spec.Options)
		return nil
	case my.AlterTableAddConstraint:
		p.constraint(spec.Constraint)
		return nil
	case my.AlterTableAddColumns:
		refuse(spec.IfNotExists, "ADD COLUMN IF NOT EXISTS in the MySQL dialect")
		steps := slices.Concat(each(spec.NewColumns, p.addColumn)...)
		for _, c := range spec.NewConstraints {
			p.constraint(c)
		}
		return steps
	case my.AlterTableModifyColumn, my.AlterTableChangeColumn:
		return p.redefine(spec)
	case my.AlterTableAlterColumn:
		action := ast.AlterAction{Kind: ast.SetDefault, Name: columnName(spec.NewColumns[0].Name)}
		if options := spec.NewColumns[0].Options; len(options) > 0 {
			initial := p.expr(options[0].Expr)
			_, isLiteral := initial.(*ast.Literal)
			refuse(!isLiteral, "SET DEFAULT with an expression, which MODIFY COLUMN takes,")
			action.Expr = spell(initial)
		}
		step = p.action(action)
	case my.AlterTableDropColumn:
		step = p.action(ast.AlterAction{Kind: ast.DropColumn, Name: columnName(spec.OldColumnName), Lenient: spec.IfExists})
	case my.AlterTableRenameColumn:
		step = p.renameColumn(spec.OldColumnName, spec.NewColumnName)
	case my.AlterTableDropForeignKey:
		step = p.action(ast.AlterAction{Kind: ast.DropConstraint, Name: fold(spec.Name), Lenient: spec.IfExists})
	case my.AlterTableDropCheck:
		step = p.action(ast.AlterAction{Kind: ast.DropConstraint, Name: fold(spec.Constraint.Name)})
	case my.AlterTableDropPrimaryKey:
		step = &ast.ChangeTable{Table: p.name, DropIndex: "primary"}
	case my.AlterTableDropIndex:
		step = &ast.ChangeTable{Table: p.name, DropIndex: fold(spec.Name), IfExists: spec.IfExists}
	default:
		panic(unsupported("this form of ALTER TABLE in the MySQL dialect"))
	}
	return []ast.Statement{step}
}

// addColumn gives the rows that exist their type's empty value, if the column allows no NULL and has no default.
func (p *tableParts) addColumn(c *my.ColumnDef) []ast.Statement {
	def := p.column(c)
	var empty ast.Expr
	switch t := def.Type.Builtin; {
	case !def.NotNull || def.Default != "" || def.Generated != "" || def.Identity != nil:
	case c.Tp.GetType() == mytypes.TypeEnum:
		empty = text(c.Tp.GetElems()[0])
	case t.IsString() || t.ID == types.Bytea:
		empty = text("")
	case function.IsNumber(t) || t.ID == types.Interval:
		empty = text("0")
	}
	if empty == nil {
		return []ast.Statement{p.action(ast.AlterAction{Kind: ast.AddColumn, Name: def.Name, Column: def})}
	}
	def.Default = spell(empty)
	return []ast.Statement{p.action(ast.AlterAction{Kind: ast.AddColumn, Name: def.Name, Column: def}), p.action(ast.AlterAction{Kind: ast.SetDefault, Name: def.Name})}
}

func (p *tableParts) renameColumn(from, to *my.ColumnName) ast.Statement {
	return &ast.Rename{Object: ast.Object{Kind: ast.ColumnKind, Name: p.name, Part: columnName(from)}, To: columnName(to)}
}

func (p *tableParts) redefine(spec *my.AlterTableSpec) (steps []ast.Statement) {
	refuse(spec.IfExists, "MODIFY or CHANGE with IF EXISTS")
	def := p.column(spec.NewColumns[0])
	refuse(def.Generated != "", "redefining a generated column")
	if old := spec.OldColumnName; old != nil && columnName(old) != def.Name {
		steps = append(steps, p.renameColumn(old, spec.NewColumns[0].Name))
	}
	using := spell(stored(&ast.Column{Name: def.Name}, def.Type.Builtin))
	return append(steps, &ast.ChangeTable{Table: p.name, Redefine: &ast.Redefinition{Column: def, Using: using}})
}

func renaming(from, to ast.Name) (steps []ast.Statement) {
	if to.Name != from.Name || to.Schema == from.Schema {
		steps = append(steps, &ast.Rename{Object: ast.Object{Kind: ast.TableKind, Name: from}, To: to.Name})
	}
	if to.Schema != "" && to.Schema != from.Schema {
		from.Name = to.Name
		steps = append(steps, &ast.Rename{Object: ast.Object{Kind: ast.TableKind, Name: from}, To: to.Schema, ToSchema: true})
	}
	return steps
}
