// Package parse reads SQL with PostgreSQL's own grammar and lowers it into the syntax tree of package ast.
//
// Nothing is dropped on the way: a clause that the tree cannot hold makes its statement an *ast.Unsupported.
// No text reaches the grammar before its depth is bounded, and that bounds the depth of the tree too.
package parse

import (
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	pg "github.com/pganalyze/pg_query_go/v6"
	pgparser "github.com/pganalyze/pg_query_go/v6/parser"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Parse reads any number of statements. An error means that none of them may run.
func Parse(sql string) ([]ast.Statement, error) { return parseAfter(0, sql) }

// parseAfter counts positions from the end of a prefix.
func parseAfter(prefix int, sql string) ([]ast.Statement, error) {
	if err := types.CheckUTF8(sql); err != nil {
		return nil, err
	}
	if err := screen(sql); err != nil {
		return nil, err
	}
	tree, err := pg.Parse(sql)
	if err != nil {
		return nil, grammarError(err)
	}
	l := newLowerer(sql)
	l.prefix = prefix
	statements := make([]ast.Statement, len(tree.Stmts))
	for i, raw := range tree.Stmts {
		statements[i] = l.lower(raw)
	}
	return statements, nil
}

// Expression reads one expression, such as a column's default.
func Expression(sql string) (ast.Expr, error) {
	const prefix = "VALUES ("
	statements, err := parseAfter(len(prefix), prefix+sql+"\n)")
	if err == nil && len(statements) == 1 {
		switch s := statements[0].(type) {
		case *ast.Unsupported:
			return nil, s.Err
		case *ast.Select:
			if len(s.Values) == 1 && len(s.Values[0]) == 1 && s.OrderBy == nil && s.Limit == nil && s.Offset == nil {
				return s.Values[0][0], nil
			}
		}
	}
	if err == nil {
		return nil, sqlstate.Errorf(sqlstate.SyntaxError, "expected one expression")
	}
	located := sqlstate.From(err)
	located.Position = max(0, located.Position-len(prefix))
	return nil, located
}

// Query reads one query, such as a view's.
func Query(sql string) (*ast.Select, error) {
	statements, err := Parse(sql)
	if err != nil {
		return nil, err
	}
	if len(statements) == 1 {
		switch s := statements[0].(type) {
		case *ast.Unsupported:
			return nil, s.Err
		case *ast.Select:
			return s, nil
		}
	}
	return nil, sqlstate.Errorf(sqlstate.SyntaxError, "expected one query")
}

// grammarCodes recovers the SQLSTATEs that the library drops, from the starts of its messages.
var grammarCodes = []struct {
	prefix string
	code   sqlstate.Code
}{
	{"memory exhausted", sqlstate.StatementTooComplex},
	{"stack depth", sqlstate.StatementTooComplex},
	{"out of memory", sqlstate.OutOfMemory},
	{"invalid byte sequence", sqlstate.CharacterNotInRepertoire},
	{"precision for type float", sqlstate.InvalidParameterValue},
	{"current database cannot be changed", sqlstate.FeatureNotSupported},
	{"UNIQUE predicate", sqlstate.FeatureNotSupported},
	{"frame ", sqlstate.WindowingError},
	{"MATCH PARTIAL", sqlstate.FeatureNotSupported},
}

func grammarError(err error) error {
	cause, ok := errors.AsType[*pgparser.Error](err)
	if !ok {
		// Decoding the library's tree fails only at the decoder's own limit on nesting.
		return tooDeep()
	}
	result := &sqlstate.Error{Code: sqlstate.SyntaxError, Message: strings.ToValidUTF8(cause.Message, "?"), Position: cause.Cursorpos}
	for _, known := range grammarCodes {
		if strings.HasPrefix(cause.Message, known.prefix) {
			result.Code = known.code
		}
	}
	return result
}

// lowerer turns the grammar's trees into ours. Its methods give up on a statement by panicking with a rejection.
type lowerer struct {
	sql string
	// start and end bound the current statement's text.
	start, end int
	prefix     int
	// continuations holds the offsets of the bytes that start no character.
	continuations []int32
}

type rejection struct{ err *sqlstate.Error }

// nowhere is the grammar's location for what has none.
const nowhere = -1

func newLowerer(sql string) *lowerer {
	l := &lowerer{sql: sql}
	for i := range len(sql) {
		if !utf8.RuneStart(sql[i]) {
			l.continuations = append(l.continuations, int32(i))
		}
	}
	return l
}

func (l *lowerer) lower(raw *pg.RawStmt) (result ast.Statement) {
	l.start, l.end = int(raw.StmtLocation), int(raw.StmtLocation+raw.StmtLen)
	if raw.StmtLen == 0 {
		l.end = len(l.sql)
	}
	defer func() {
		switch r := recover().(type) {
		case nil:
		case rejection:
			result = &ast.Unsupported{Err: r.err}
		default:
			panic(r)
		}
	}()
	return l.statement(raw.Stmt)
}

// pos converts the grammar's byte offset.
func (l *lowerer) pos(location int32) ast.Pos {
	skipped, _ := slices.BinarySearch(l.continuations, location)
	return ast.Pos(max(0, int(location)-skipped+1-l.prefix))
}

// reject makes the value to panic with.
func (l *lowerer) reject(location int32, err error) rejection {
	located := *sqlstate.From(err)
	located.Position = int(l.pos(location))
	return rejection{&located}
}

func (l *lowerer) errorf(location int32, code sqlstate.Code, format string, args ...any) rejection {
	return l.reject(location, sqlstate.Errorf(code, format, args...))
}

func (l *lowerer) unsupported(location int32, feature string) rejection {
	return l.reject(location, sqlstate.Unsupported("%s", feature))
}

// refuse rejects the statement if it uses a feature.
func (l *lowerer) refuse(used bool, feature string) {
	if used {
		panic(l.unsupported(nowhere, feature))
	}
}

// each lowers a list, keeping an empty one nil.
func each[T any](nodes []*pg.Node, lower func(*pg.Node) T) []T {
	if len(nodes) == 0 {
		return nil
	}
	lowered := make([]T, len(nodes))
	for i, node := range nodes {
		lowered[i] = lower(node)
	}
	return lowered
}

func stringOf(node *pg.Node) string { return node.GetString_().GetSval() }

func stringsOf(nodes []*pg.Node) []string { return each(nodes, stringOf) }
