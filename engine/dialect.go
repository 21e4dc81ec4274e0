package engine

import (
	"iter"
	"strings"
	"unicode/utf8"

	"ankerdb/engine/setting"
	"ankerdb/sql/ast"
	"ankerdb/sql/mysql"
	"ankerdb/sql/parse"
	"ankerdb/sqlstate"
)

// frontEnds has each dialect's parser, and the way to find the statements of a text that start with SET or RESET.
var frontEnds = [...]struct {
	parse    func(sql string) ([]ast.Statement, error)
	settings func(sql string) iter.Seq2[int, int]
}{
	setting.PostgreSQL: {parse.Parse, parse.Settings},
	setting.MySQL:      {mysql.Parse, mysql.Settings},
}

// maxDialectChanges bounds the work on one text, whose rest is copied at each change.
const maxDialectChanges = 64

// parseInDialect reads a text in the session's dialect, and what follows a statement that sets another in that one.
func (s *Session) parseInDialect(sql string) (trees []ast.Statement, err error) {
	dialect := s.settings.Dialect
	for range maxDialectChanges {
		end, next := s.dialectChange(sql, dialect)
		more, err := frontEnds[dialect].parse(sql[:end])
		if trees = append(trees, more...); err != nil || end == len(sql) {
			return trees, err
		}
		// Blanks stand for what has been read, so that errors keep their positions.
		sql, dialect = strings.Repeat(" ", utf8.RuneCountInString(sql[:end]))+sql[end:], next
	}
	return nil, sqlstate.Errorf(sqlstate.StatementTooComplex, "a query can change the dialect at most %d times", maxDialectChanges)
}

// dialectChange returns the end of the first statement that sets another dialect, and that dialect, or else the end of the text.
func (s *Session) dialectChange(sql string, current setting.Dialect) (int, setting.Dialect) {
	if !strings.Contains(sql, ";") {
		return len(sql), current
	}
	for start, end := range frontEnds[current].settings(sql) {
		trees, _ := frontEnds[current].parse(sql[start:end])
		for _, tree := range trees {
			set, ok := tree.(*ast.Set)
			if !ok || !set.All && !strings.EqualFold(set.Name, setting.DialectName) {
				continue
			}
			if next, valid := s.settings.DialectAfter(set.Values); valid && next != current {
				return end, next
			}
		}
	}
	return len(sql), current
}

// followDialect empties the statement cache if its texts were read in another dialect.
func (s *Session) followDialect() {
	if s.cache.dialect != s.settings.Dialect {
		s.cache = statementCache{dialect: s.settings.Dialect}
	}
}

func (s *Session) use(statement *ast.Use) error {
	if !s.catalog().HasSchema(statement.Schema) {
		return noSuchSchema(statement.Schema)
	}
	return s.settings.Set("search_path", []string{statement.Schema}, false)
}
