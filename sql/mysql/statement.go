package mysql

import (
	"slices"
	"strings"

	my "github.com/pingcap/tidb/pkg/parser/ast"

	"ankerdb/sql/ast"
)

func (l *lowerer) statement(node my.StmtNode) ast.Statement {
	switch s := node.(type) {
	case *my.SelectStmt, *my.SetOprStmt:
		return l.result(s)
	case *my.InsertStmt:
		return l.insert(s)
	case *my.UpdateStmt:
		return l.update(s)
	case *my.DeleteStmt:
		return l.delete(s)
	case *my.ExplainStmt:
		return l.explain(s)
	case *my.ShowStmt:
		return l.show(s)
	case *my.SetStmt:
		return l.set(s)
	case *my.UseStmt:
		return &ast.Use{Schema: fold(s.DBName)}
	case *my.BeginStmt:
		refuse(s.AsOf != nil, "AS OF TIMESTAMP")
		return l.begin(s)
	case *my.CommitStmt:
		refuse(s.CompletionType == my.CompletionTypeRelease, "COMMIT RELEASE")
		return &ast.Commit{Chain: s.CompletionType == my.CompletionTypeChain}
	case *my.RollbackStmt:
		if refuse(s.CompletionType == my.CompletionTypeRelease, "ROLLBACK RELEASE"); s.SavepointName != "" {
			return &ast.Savepoint{Name: fold(s.SavepointName), Rollback: true}
		}
		return &ast.Rollback{Chain: s.CompletionType == my.CompletionTypeChain}
	case *my.SavepointStmt:
		return &ast.Savepoint{Name: fold(s.Name)}
	case *my.ReleaseSavepointStmt:
		return &ast.Savepoint{Name: fold(s.Name), Release: true}
	case *my.DeallocateStmt:
		return &ast.Deallocate{Name: s.Name}
	case *my.AnalyzeTableStmt:
		return &ast.Vacuum{Tables: each(s.TableNames, relationName), Analyze: true}
	case *my.OptimizeTableStmt:
		return &ast.Vacuum{Tables: each(s.Tables, relationName), Vacuum: true, Analyze: true}
	}
	return l.definition(node)
}

func (l *lowerer) definition(node my.StmtNode) ast.Statement {
	switch s := node.(type) {
	case *my.CreateTableStmt:
		return l.createTable(s)
	case *my.AlterTableStmt:
		return l.alterTable(s)
	case *my.RenameTableStmt:
		rename := func(pair *my.TableToTable) []ast.Statement {
			return renaming(relationName(pair.OldTable), relationName(pair.NewTable))
		}
		return &ast.Steps{Command: "ALTER TABLE", Statements: slices.Concat(each(s.TableToTables, rename)...)}
	case *my.TruncateTableStmt:
		return &ast.Truncate{Names: []ast.Name{relationName(s.Table)}, RestartIdentity: true}
	case *my.DropTableStmt:
		return drop(s)
	case *my.CreateIndexStmt:
		refuse(s.KeyType != my.IndexKeyTypeNone && s.KeyType != my.IndexKeyTypeUnique, "a FULLTEXT, SPATIAL or VECTOR index")
		index := &ast.CreateIndex{Name: fold(s.IndexName), Unique: s.KeyType == my.IndexKeyTypeUnique, IfNotExists: s.IfNotExists}
		return &ast.Steps{Command: "CREATE INDEX", Statements: []ast.Statement{l.index(relationName(s.Table), index, s.IndexPartSpecifications)}}
	case *my.DropIndexStmt:
		change := &ast.ChangeTable{Table: relationName(s.Table), DropIndex: fold(s.IndexName), IfExists: s.IfExists}
		return &ast.Steps{Command: "DROP INDEX", Statements: []ast.Statement{change}}
	case *my.CreateViewStmt:
		refuse(l.endsWith("option"), "CHECK OPTION")
		refuse(s.Security == my.SecurityInvoker, "SQL SECURITY INVOKER")
		refuse(len(l.params) > 0, "a parameter in a view")
		return &ast.CreateView{Name: relationName(s.ViewName), Replace: s.OrReplace, Columns: each(s.Cols, identifier), Text: spellQuery(l.query(s.Select))}
	case *my.CreateDatabaseStmt:
		return &ast.CreateSchema{Name: identifier(s.Name), IfNotExists: s.IfNotExists}
	case *my.DropDatabaseStmt:
		return &ast.Drop{Kind: ast.SchemaKind, Names: []ast.Name{{Name: identifier(s.Name)}}, IfExists: s.IfExists, Cascade: true}
	}
	words := strings.Fields(strings.ToUpper(l.text[:min(len(l.text), 64)]))
	if !slices.Contains([]string{"CREATE", "ALTER", "DROP", "LOAD", "LOCK", "UNLOCK", "SET"}, words[0]) {
		words = words[:1]
	}
	panic(unsupported("%s in the MySQL dialect", strings.ToValidUTF8(strings.Join(words[:min(2, len(words))], " "), "")))
}

// endsWith tests the statement's last token, for the few clauses of which the grammar's tree keeps no trace.
func (l *lowerer) endsWith(keyword string) bool {
	words := lexer{sql: l.text}
	var last token
	for t := words.next(); t.kind != endToken; t = words.next() {
		last = t
	}
	return words.is(last, keyword)
}

func (l *lowerer) begin(s *my.BeginStmt) ast.Statement {
	begin := &ast.Begin{Start: strings.EqualFold(l.keyword, "start")}
	if s.ReadOnly || l.endsWith("write") {
		begin.Modes.ReadOnly = &s.ReadOnly
	}
	return begin
}

func drop(s *my.DropTableStmt) ast.Statement {
	statement := &ast.Drop{Kind: ast.TableKind, Names: each(s.Tables, relationName), IfExists: s.IfExists}
	if s.IsView {
		statement.Kind = ast.ViewKind
	}
	for i := 0; s.TemporaryKeyword != my.TemporaryNone && i < len(statement.Names); i++ {
		statement.Names[i].Schema = ast.TemporarySchema
	}
	return statement
}

func (l *lowerer) explain(s *my.ExplainStmt) ast.Statement {
	format := strings.ToLower(s.Format)
	switch inner := l.statement(s.Stmt); s.Stmt.(type) {
	case *my.ShowStmt:
		return inner
	case *my.SelectStmt, *my.SetOprStmt, *my.InsertStmt, *my.UpdateStmt, *my.DeleteStmt:
		refuse(!slices.Contains([]string{"row", "traditional", "json"}, format), "this format of EXPLAIN")
		return &ast.Explain{Statement: inner, Analyze: s.Analyze, Costs: true, Timing: s.Analyze, Summary: s.Analyze, JSON: format == "json"}
	}
	panic(unsupported("EXPLAIN of this statement"))
}
