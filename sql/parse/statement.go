package parse

import (
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

func (l *lowerer) statement(node *pg.Node) ast.Statement {
	switch n := node.GetNode().(type) {
	case *pg.Node_SelectStmt:
		return l.selectInto(n.SelectStmt)
	case *pg.Node_InsertStmt:
		return l.insert(n.InsertStmt)
	case *pg.Node_UpdateStmt:
		return l.update(n.UpdateStmt)
	case *pg.Node_DeleteStmt:
		return l.delete(n.DeleteStmt)
	case *pg.Node_MergeStmt:
		return l.merge(n.MergeStmt)
	case *pg.Node_ConstraintsSetStmt:
		return &ast.SetConstraints{Names: each(n.ConstraintsSetStmt.Constraints, l.relationNode), Deferred: n.ConstraintsSetStmt.Deferred}
	case *pg.Node_LockStmt:
		return &ast.Lock{Tables: each(n.LockStmt.Relations, l.relationNode), Mode: int(n.LockStmt.Mode), NoWait: n.LockStmt.Nowait}
	case *pg.Node_PrepareStmt:
		params := each(n.PrepareStmt.Argtypes, func(node *pg.Node) ast.TypeName { return l.typeName(node.GetTypeName()) })
		return &ast.Prepare{Name: n.PrepareStmt.Name, Params: params, Statement: l.statement(n.PrepareStmt.Query)}
	case *pg.Node_ExecuteStmt:
		return &ast.Execute{Name: n.ExecuteStmt.Name, Args: l.exprs(n.ExecuteStmt.Params)}
	case *pg.Node_DeclareCursorStmt:
		return l.declare(n.DeclareCursorStmt)
	case *pg.Node_FetchStmt:
		return fetch(n.FetchStmt)
	case *pg.Node_ClosePortalStmt:
		return &ast.CloseCursor{Name: n.ClosePortalStmt.Portalname}
	case *pg.Node_TransactionStmt:
		return l.transaction(n.TransactionStmt)
	case *pg.Node_VariableSetStmt:
		return l.set(n.VariableSetStmt)
	case *pg.Node_VariableShowStmt:
		return &ast.Show{Name: n.VariableShowStmt.Name}
	case *pg.Node_DiscardStmt:
		return &ast.Discard{What: strings.ToLower(strings.TrimPrefix(n.DiscardStmt.Target.String(), "DISCARD_"))}
	case *pg.Node_DeallocateStmt:
		return &ast.Deallocate{Name: n.DeallocateStmt.Name}
	case *pg.Node_VacuumStmt:
		return l.vacuum(n.VacuumStmt)
	case *pg.Node_UnlistenStmt:
		return &ast.Unlisten{}
	case *pg.Node_CheckPointStmt:
		return &ast.Checkpoint{}
	case *pg.Node_CallStmt:
		if call := n.CallStmt.Funccall; len(call.Args) == 0 && len(call.Funcname) == 1 && optionText(call.Funcname[0]) == "anker_backup" {
			return &ast.Backup{}
		}
	case *pg.Node_ExplainStmt:
		return l.explain(n.ExplainStmt)
	case *pg.Node_CopyStmt:
		return l.copy(n.CopyStmt)
	}
	return l.definition(node)
}

// The grammar's bits for a cursor's options.
const (
	cursorBinary   = 0x1
	cursorScroll   = 0x2
	cursorNoScroll = 0x4
	cursorHold     = 0x20
)

func (l *lowerer) declare(s *pg.DeclareCursorStmt) *ast.Declare {
	l.refuse(s.Options&cursorBinary != 0, "a BINARY cursor")
	return &ast.Declare{
		Name: s.Portalname, Query: l.query(s.Query.GetSelectStmt()),
		Hold: s.Options&cursorHold != 0, Scroll: s.Options&cursorScroll != 0, NoScroll: s.Options&cursorNoScroll != 0,
	}
}

func fetch(s *pg.FetchStmt) *ast.Fetch {
	f := &ast.Fetch{
		Cursor: s.Portalname, Count: s.HowMany, Move: s.Ismove,
		Absolute: s.Direction == pg.FetchDirection_FETCH_ABSOLUTE, Relative: s.Direction == pg.FetchDirection_FETCH_RELATIVE,
	}
	if s.Direction == pg.FetchDirection_FETCH_BACKWARD {
		f.Count = -f.Count
	}
	return f
}

func (l *lowerer) transaction(s *pg.TransactionStmt) ast.Statement {
	switch s.Kind {
	case pg.TransactionStmtKind_TRANS_STMT_BEGIN, pg.TransactionStmtKind_TRANS_STMT_START:
		return &ast.Begin{Modes: transactionModes(s.Options), Start: s.Kind == pg.TransactionStmtKind_TRANS_STMT_START}
	case pg.TransactionStmtKind_TRANS_STMT_COMMIT:
		return &ast.Commit{Chain: s.Chain}
	case pg.TransactionStmtKind_TRANS_STMT_ROLLBACK:
		return &ast.Rollback{Chain: s.Chain}
	}
	l.refuse(s.SavepointName == "", "two-phase commit")
	return &ast.Savepoint{
		Name: s.SavepointName, Release: s.Kind == pg.TransactionStmtKind_TRANS_STMT_RELEASE, Rollback: s.Kind == pg.TransactionStmtKind_TRANS_STMT_ROLLBACK_TO,
	}
}

func transactionModes(options []*pg.Node) ast.TransactionModes {
	var modes ast.TransactionModes
	for _, node := range options {
		option := node.GetDefElem()
		switch value := optionText(option.Arg); option.Defname {
		case "transaction_isolation":
			modes.Isolation = value
		case "transaction_read_only":
			modes.ReadOnly = new(value == "1")
		case "transaction_deferrable":
			modes.Deferrable = new(value == "1")
		}
	}
	return modes
}

func (l *lowerer) set(s *pg.VariableSetStmt) ast.Statement {
	l.refuse(s.Kind == pg.VariableSetKind_VAR_SET_CURRENT, "SET FROM CURRENT")
	if s.Kind == pg.VariableSetKind_VAR_SET_MULTI {
		session := s.Name == "SESSION CHARACTERISTICS"
		l.refuse(!session && s.Name != "TRANSACTION", "SET "+s.Name)
		l.refuse(session && s.IsLocal, "SET LOCAL SESSION CHARACTERISTICS")
		return &ast.SetTransaction{Modes: transactionModes(s.Args), Session: session}
	}
	for _, arg := range s.Args {
		l.refuse(arg.GetAConst() == nil, "SET to an interval or a parameter")
	}
	return &ast.Set{
		Name: s.Name, Values: each(s.Args, optionText), Local: s.IsLocal,
		Default: s.Kind != pg.VariableSetKind_VAR_SET_VALUE, All: s.Kind == pg.VariableSetKind_VAR_RESET_ALL,
		Reset: s.Kind == pg.VariableSetKind_VAR_RESET || s.Kind == pg.VariableSetKind_VAR_RESET_ALL,
	}
}

// optionText gives an option's argument as text, and an empty string if it is not a single value.
func optionText(node *pg.Node) string {
	switch n := node.GetNode().(type) {
	case *pg.Node_Integer:
		return strconv.Itoa(int(n.Integer.GetIval()))
	case *pg.Node_Float:
		return n.Float.Fval
	case *pg.Node_Boolean:
		return strconv.FormatBool(n.Boolean.GetBoolval())
	case *pg.Node_AConst:
		if integer := n.AConst.GetIval(); integer != nil {
			return strconv.Itoa(int(integer.Ival))
		}
		return n.AConst.GetSval().GetSval() + n.AConst.GetFval().GetFval()
	}
	return stringOf(node)
}

func (l *lowerer) flag(option *pg.DefElem) bool {
	switch value := strings.ToLower(optionText(option.Arg)); {
	case option.Arg == nil, value == "true", value == "on", value == "1":
		return true
	case value == "false", value == "off", value == "0":
		return false
	}
	panic(l.errorf(nowhere, sqlstate.SyntaxError, "%s requires a Boolean value", option.Defname))
}

// vacuumHints are the options that ask for no more than every VACUUM does here.
var vacuumHints = []string{"full", "freeze", "skip_locked", "disable_page_skipping"}

func (l *lowerer) vacuum(s *pg.VacuumStmt) *ast.Vacuum {
	vacuum := &ast.Vacuum{Vacuum: s.IsVacuumcmd, Analyze: !s.IsVacuumcmd}
	for _, node := range s.Options {
		switch option := node.GetDefElem(); {
		case option.Defname == "analyze" && s.IsVacuumcmd:
			vacuum.Analyze = l.flag(option)
		case slices.Contains(vacuumHints, option.Defname):
			l.flag(option)
		default:
			panic(l.unsupported(option.Location, l.commandName()+" option "+strings.ToUpper(option.Defname)))
		}
	}
	vacuum.Tables = each(s.Rels, func(node *pg.Node) ast.Name {
		l.refuse(len(node.GetVacuumRelation().VaCols) > 0, "ANALYZE with a column list")
		return l.relation(node.GetVacuumRelation().Relation)
	})
	return vacuum
}

func (l *lowerer) explain(s *pg.ExplainStmt) *ast.Explain {
	flags := map[string]bool{"costs": true}
	for _, node := range s.Options {
		option := node.GetDefElem()
		switch name := option.Defname; name {
		case "analyze", "verbose", "costs", "timing", "summary":
			flags[name] = l.flag(option)
		case "format":
			format := optionText(option.Arg)
			flags["json"] = format == "json"
			l.refuse(format != "text" && format != "json", "EXPLAIN format "+strings.ToUpper(format))
		case "buffers", "wal", "settings", "generic_plan", "memory", "serialize":
			l.refuse(l.flag(option), "EXPLAIN option "+strings.ToUpper(name))
		default:
			panic(l.errorf(option.Location, sqlstate.SyntaxError, `unrecognized EXPLAIN option "%s"`, name))
		}
	}
	if flags["timing"] && !flags["analyze"] {
		panic(l.errorf(nowhere, sqlstate.InvalidParameterValue, "EXPLAIN option TIMING requires ANALYZE"))
	}
	for _, name := range []string{"timing", "summary"} {
		if _, given := flags[name]; !given {
			flags[name] = flags["analyze"]
		}
	}
	q := s.Query
	l.refuse(q.GetCreateTableAsStmt() != nil || q.GetDeclareCursorStmt() != nil || q.GetSelectStmt().GetIntoClause() != nil,
		"EXPLAIN of a statement that defines a table or a cursor")
	return &ast.Explain{
		Statement: l.statement(q), Analyze: flags["analyze"], Verbose: flags["verbose"],
		Costs: flags["costs"], Timing: flags["timing"], Summary: flags["summary"], JSON: flags["json"],
	}
}

func (l *lowerer) copy(s *pg.CopyStmt) *ast.Copy {
	l.refuse(s.IsProgram, "COPY with a program")
	l.refuse(s.WhereClause != nil, "COPY with WHERE")
	c := &ast.Copy{Columns: stringsOf(s.Attlist), From: s.IsFrom, File: s.Filename, Options: each(s.Options, copyOption)}
	if s.Relation == nil {
		l.refuse(s.Query.GetSelectStmt().GetIntoClause() != nil, "COPY (SELECT INTO)")
		c.Query = l.statement(s.Query)
		return c
	}
	c.Table = l.relation(s.Relation)
	return c
}

func copyOption(node *pg.Node) ast.CopyOption {
	d := node.GetDefElem()
	option := ast.CopyOption{Name: d.Defname, Value: optionText(d.Arg), Columns: stringsOf(d.Arg.GetList().GetItems()), Star: d.Arg.GetAStar() != nil}
	option.HasValue = d.Arg != nil && option.Columns == nil && !option.Star
	return option
}
