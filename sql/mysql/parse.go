// Package mysql reads MySQL's SQL with TiDB's grammar and lowers it into the syntax tree of package ast.
//
// The tree has no types, so what depends on them is left to the binder: each expression stands within a call of a
// function whose name starts with mysql_, where MySQL's rules hold. Text for the catalog is spelled in PostgreSQL's
// grammar with the same calls, so nothing that is stored depends on this package.
//
// A clause that would change a result and has no counterpart makes its statement an *ast.Unsupported.
package mysql

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pingcap/tidb/pkg/parser"
	my "github.com/pingcap/tidb/pkg/parser/ast"
	_ "github.com/pingcap/tidb/pkg/parser/test_driver" // the grammar's own literals, for programs other than TiDB

	"ankerdb/sql/ast"
	"ankerdb/sql/parse"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Parse reads any number of statements. An error means that none of them may run.
func Parse(sql string) ([]ast.Statement, error) {
	if err := types.CheckUTF8(sql); err != nil {
		return nil, err
	}
	sources, err := screen(sql)
	if err != nil {
		return nil, err
	}
	grammar, l := parser.New(), newLowerer(sql)
	statements := make([]ast.Statement, len(sources))
	for i, s := range sources {
		if tree, err := read(grammar, s.text); err == nil {
			statements[i] = l.lower(s, tree)
		} else if statements[i] = beyondGrammar(s); statements[i] == nil {
			return nil, grammarError(sql, s, err)
		}
	}
	return statements, nil
}

func read(grammar *parser.Parser, text string) (tree my.StmtNode, err error) {
	defer func() {
		// The grammar panics on some input, such as a number of more than 81 digits.
		if recover() != nil {
			err = fmt.Errorf("the statement cannot be read; it may hold a number with too many digits")
		}
	}()
	return grammar.ParseOneStmt(text, "", "")
}

var (
	// sessionKeywords start the statements that PostgreSQL's drivers and poolers send by themselves.
	sessionKeywords = []string{"abort", "begin", "checkpoint", "copy", "deallocate", "discard", "end", "release", "reset", "set", "show", "start", "vacuum"}
	storedProgram   = regexp.MustCompile(`(?is)^(?:create|alter|drop)\s+(?:or\s+replace\s+)?(?:definer\s*=\s*\S+\s+)?(trigger|function|procedure|event)\b`)
)

// beyondGrammar makes sense of a statement that TiDB's grammar rejects, or returns nil.
func beyondGrammar(s source) ast.Statement {
	if m := storedProgram.FindStringSubmatch(s.text); m != nil {
		return &ast.Unsupported{Err: sqlstate.Unsupported("a stored %s", strings.ToLower(m[1]))}
	}
	if !slices.Contains(sessionKeywords, strings.ToLower(s.keyword)) {
		return nil
	}
	statements, err := parse.Parse(s.text)
	if err != nil || len(statements) != 1 {
		return nil
	}
	// The condition or the query of a COPY would have PostgreSQL's meaning.
	if c, isCopy := statements[0].(*ast.Copy); isCopy && c.Query != nil {
		return &ast.Unsupported{Err: sqlstate.Unsupported("COPY of a query in the MySQL dialect")}
	}
	return statements[0]
}

var grammarMessage = regexp.MustCompile(`(?s)^line \d+ column \d+ near "(.*)"(.*?) (?:\(total length (\d+)\))?$`)

func grammarError(sql string, s source, err error) error {
	m := grammarMessage.FindStringSubmatch(err.Error())
	if m == nil {
		_, message, coded := strings.Cut(err.Error(), "]")
		if !coded {
			message = err.Error()
		}
		return syntaxError(sql, s.start, strings.ToValidUTF8(message, "?"))
	}
	unread, err := strconv.Atoi(m[3])
	if err != nil {
		unread = len(m[1])
	}
	offset := max(0, len(s.text)-unread)
	rest := lexer{sql: s.text, offset: offset}
	if t := rest.next(); t.kind != endToken {
		near := rest.text(t)
		return syntaxError(sql, s.start+t.start, fmt.Sprintf(`syntax error at or near "%s"`, strings.ToValidUTF8(near[:min(len(near), 80)], "")))
	}
	return syntaxError(sql, s.start+offset, "syntax error at end of input")
}

const (
	// maxDepth bounds the nesting of the lowered tree.
	maxDepth = 1000
	// maxCopied bounds what is made by putting an expression in place of its alias, in bytes of its text.
	maxCopied = 1 << 20
)

// lowerer turns the grammar's trees into ours. Its methods give up on a statement by panicking with a rejection.
type lowerer struct {
	source
	// continuations holds the offsets of the bytes that start no character.
	continuations []int
	depth, copied int
	// upserting is set within ON DUPLICATE KEY UPDATE.
	upserting bool
	scope
}

type rejection struct{ err *sqlstate.Error }

func newLowerer(sql string) *lowerer {
	l := &lowerer{}
	for i := range len(sql) {
		if !utf8.RuneStart(sql[i]) {
			l.continuations = append(l.continuations, i)
		}
	}
	return l
}

func (l *lowerer) lower(s source, tree my.StmtNode) (result ast.Statement) {
	*l = lowerer{source: s, continuations: l.continuations}
	defer func() {
		switch r := recover().(type) {
		case nil:
		case rejection:
			result = &ast.Unsupported{Err: r.err}
		default:
			panic(r)
		}
	}()
	return l.statement(tree)
}

// descend goes one level deeper, until the result is called.
func (l *lowerer) descend() (ascend func()) {
	outer := l.depth
	if l.depth++; l.depth > maxDepth {
		panic(rejection{tooDeep()})
	}
	return func() { l.depth = outer }
}

func (l *lowerer) pos(node my.Node) ast.Pos {
	offset := l.start + node.OriginTextPosition()
	skipped, _ := slices.BinarySearch(l.continuations, offset)
	return ast.Pos(offset - skipped + 1)
}

func reject(code sqlstate.Code, format string, args ...any) rejection {
	return rejection{sqlstate.Errorf(code, format, args...)}
}

func unsupported(format string, args ...any) rejection {
	return rejection{sqlstate.Unsupported(format, args...)}
}

// refuse rejects the statement if it uses a feature.
func refuse(used bool, feature string) {
	if used {
		panic(unsupported("%s", feature))
	}
}

// each lowers a list, keeping an empty one nil.
func each[From, To any](list []From, lower func(From) To) (lowered []To) {
	for _, item := range list {
		lowered = append(lowered, lower(item))
	}
	return lowered
}

// longestName is the catalog's limit, in bytes.
const longestName = 63

// fold gives the name that the catalog has for one in a statement.
func fold(name string) string {
	name = strings.ToLower(name)
	return strings.ToValidUTF8(name[:min(len(name), longestName)], "")
}

func identifier(name my.CIStr) string { return fold(name.O) }

func columnName(c *my.ColumnName) string { return identifier(c.Name) }

func relationName(t *my.TableName) ast.Name {
	refuse(len(t.PartitionNames) > 0, "PARTITION")
	refuse(t.TableSample != nil, "TABLESAMPLE in the MySQL dialect")
	refuse(t.AsOf != nil, "AS OF TIMESTAMP")
	return ast.Name{Schema: identifier(t.Schema), Name: identifier(t.Name)}
}
