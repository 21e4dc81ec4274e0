package parse

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"ankerdb/sql/ast"
)

func (l *lowerer) alterTable(s *pg.AlterTableStmt) ast.Statement {
	if first := s.Cmds[0].GetAlterTableCmd(); len(s.Cmds) == 1 && first.Subtype == pg.AlterTableType_AT_ChangeOwner {
		return &ast.SetOwner{Command: l.commandName(), Object: l.object(s.Objtype, s.Relation, nil), Role: roleName(first.Newowner), IfExists: s.MissingOk}
	}
	l.refuse(s.Objtype != pg.ObjectType_OBJECT_TABLE, l.commandName())
	alter := &ast.AlterTable{Name: l.relation(s.Relation), IfExists: s.MissingOk}
	text := l.lexerAt(l.start)
	for _, node := range s.Cmds {
		alter.Actions = append(alter.Actions, l.alterAction(node.GetAlterTableCmd(), alter.Name.Name, text.excerpt(",")))
	}
	return alter
}

var alterKinds = map[pg.AlterTableType]ast.AlterKind{
	pg.AlterTableType_AT_AddColumn: ast.AddColumn, pg.AlterTableType_AT_DropColumn: ast.DropColumn, pg.AlterTableType_AT_AlterColumnType: ast.SetType,
	pg.AlterTableType_AT_SetNotNull: ast.SetNotNull, pg.AlterTableType_AT_DropNotNull: ast.DropNotNull,
	pg.AlterTableType_AT_ColumnDefault: ast.SetDefault, pg.AlterTableType_AT_DropExpression: ast.DropExpression,
	pg.AlterTableType_AT_AddIdentity: ast.AddIdentity, pg.AlterTableType_AT_SetIdentity: ast.SetIdentity, pg.AlterTableType_AT_DropIdentity: ast.DropIdentity,
	pg.AlterTableType_AT_AddConstraint: ast.AddConstraint, pg.AlterTableType_AT_DropConstraint: ast.DropConstraint,
	pg.AlterTableType_AT_ValidateConstraint: ast.ValidateConstraint, pg.AlterTableType_AT_AlterConstraint: ast.SetDeferral,
}

func (l *lowerer) alterAction(c *pg.AlterTableCmd, table, sql string) ast.AlterAction {
	kind, ok := alterKinds[c.Subtype]
	l.refuse(!ok, "ALTER TABLE"+spellOut(strings.TrimPrefix(c.Subtype.String(), "AT_")))
	action := ast.AlterAction{Kind: kind, Name: c.Name, Lenient: c.MissingOk, Cascade: c.Behavior == pg.DropBehavior_DROP_CASCADE}
	after := func(keyword string, e *pg.Node) string {
		if l.expr(e) == nil {
			return ""
		}
		text := lexer{sql: sql}
		text.skipPast(keyword)
		return text.excerpt("")
	}
	switch column, constraint := c.Def.GetColumnDef(), c.Def.GetConstraint(); kind {
	case ast.AddColumn:
		action.Column, action.Constraints = l.columnDef(column, table)
		action.Name = column.Colname
	case ast.SetType:
		action.Column.Type, action.Expr = l.columnType(column), after("using", column.RawDefault)
	case ast.SetDefault:
		action.Expr = after("default", c.Def)
	case ast.AddIdentity:
		action.Column.Identity = l.identity(constraint)
	case ast.SetIdentity:
		options := c.Def.GetList().GetItems()
		action.Column.Identity = &ast.Identity{Options: l.sequenceOptions(options)}
		for _, node := range options {
			if option := node.GetDefElem(); option.Defname == "generated" {
				action.Column.Identity.When = identityKinds[string(option.Arg.GetInteger().Ival)]
			}
		}
	case ast.AddConstraint:
		action.Constraints = []ast.Constraint{l.constraint(constraint, nil)}
	case ast.SetDeferral:
		action.Name = constraint.Conname
		action.Constraints = []ast.Constraint{{Deferrable: constraint.Deferrable, InitiallyDeferred: constraint.Initdeferred}}
	}
	return action
}

// spellOut turns "AddColumn" into " ADD COLUMN".
func spellOut(name string) string {
	var words []byte
	for _, c := range []byte(name) {
		if c < 'a' {
			words = append(words, ' ')
		}
		words = append(words, c)
	}
	return strings.ToUpper(string(words))
}
