package mysql

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	my "github.com/pingcap/tidb/pkg/parser/ast"

	"ankerdb/sql/ast"
	"ankerdb/sql/mysql/function"
)

// settingNames has the server's names for MySQL's variables. Any other name is taken to be one of the server's own.
var settingNames = map[string]string{
	"time_zone": "timezone", "max_execution_time": "statement_timeout", "version": "server_version",
	"transaction_isolation": "default_transaction_isolation", "tx_isolation": "default_transaction_isolation",
	"transaction_read_only": "default_transaction_read_only", "tx_read_only": "default_transaction_read_only",
}

// alwaysOn lists the variables that can only be 1.
var alwaysOn = []string{"autocommit", "foreign_key_checks", "unique_checks"}

func variable(e *my.VariableExpr) ast.Expr {
	name := strings.ToLower(e.Name)
	refuse(!e.IsSystem, "a user variable")
	refuse(e.IsGlobal, "a GLOBAL variable")
	if refuse(name == "sql_mode", "sql_mode"); slices.Contains(alwaysOn, name) {
		return integer(1)
	}
	return &ast.Call{Name: "current_setting", Args: []ast.Expr{text(cmp.Or(settingNames[name], name))}}
}

func (l *lowerer) set(s *my.SetStmt) ast.Statement {
	if words := strings.Fields(strings.ToLower(l.text)); slices.Contains(words[1:min(3, len(words))], "transaction") {
		return l.setTransaction(s, words[1] == "session")
	}
	refuse(len(s.Variables) > 1, "SET of several variables at once")
	v := s.Variables[0]
	refuse(v.IsGlobal, "SET GLOBAL")
	name := strings.ToLower(v.Name)
	set := &ast.Set{Name: cmp.Or(settingNames[name], name)}
	_, set.Default = v.Value.(*my.DefaultExpr)
	if v.Name == my.SetNames || v.Name == my.SetCharset {
		refuse(!set.Default && !isUnicode(l.setting(v.Value)), "a character set other than UTF-8")
		return &ast.Set{Name: "client_encoding", Values: []string{"UTF8"}}
	}
	refuse(!v.IsSystem, "a user variable")
	if refuse(name == "sql_mode", "sql_mode"); set.Default {
		return set
	}
	value := l.setting(v.Value)
	if slices.Contains(alwaysOn, name) {
		refuse(value != "1" && !strings.EqualFold(value, "on"), "turning "+name+" off")
		return &ast.SetTransaction{Session: true} // with no modes, it changes nothing
	}
	if offset, ok := function.OffsetSeconds(value); ok && name == "time_zone" {
		value = strconv.FormatFloat(float64(offset)/3600, 'f', -1, 64)
	} else if set.Name == "default_transaction_isolation" {
		value = isolationLevel(value)
	}
	set.Values = []string{value}
	return set
}

func isolationLevel(name string) string { return strings.ToLower(strings.ReplaceAll(name, "-", " ")) }

// setting returns the text of a variable's value.
func (l *lowerer) setting(node my.ExprNode) string {
	if word, ok := node.(*my.ColumnNameExpr); ok && word.Name.Table.O == "" {
		return word.Name.Name.O
	}
	n, ok := l.expr(node).(*ast.Literal)
	if refuse(!ok || n.Kind == ast.NullLiteral, "SET with an expression"); n.Kind == ast.IntegerLiteral {
		return strconv.FormatInt(n.Integer, 10)
	}
	return n.Text
}

func (l *lowerer) setTransaction(s *my.SetStmt, forSession bool) ast.Statement {
	set := &ast.SetTransaction{Session: forSession}
	for _, v := range s.Variables {
		refuse(v.IsGlobal, "SET GLOBAL")
		if refuse(v.Name == "tx_read_ts", "AS OF TIMESTAMP"); v.Name == "tx_read_only" {
			set.Modes.ReadOnly = new(l.setting(v.Value) == "1")
		} else {
			set.Modes.Isolation = isolationLevel(l.setting(v.Value))
		}
	}
	return set
}
