package sqltest

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
)

var (
	quotedOrComment = regexp.MustCompile(`'[^']*'|"[^"]*"|--.*`)
	innermostParens = regexp.MustCompile(`\([^()]*\)`)
	orderBy         = regexp.MustCompile(`(?i)\border\s+by\b`)
	toStdout        = regexp.MustCompile(`(?i)\bto\s+stdout\b`)
	typeNames       = pgtype.NewMap()
)

// topLevel drops what is quoted, in a comment or in parentheses.
func topLevel(sql string) string {
	sql = quotedOrComment.ReplaceAllString(sql, " ")
	for innermostParens.MatchString(sql) {
		sql = innermostParens.ReplaceAllString(sql, " ")
	}
	return sql
}

// answer runs one statement and writes the outcome as scripts do.
func answer(t *testing.T, conn *pgconn.PgConn, statement string) string {
	t.Helper()
	var (
		lines []string
		tag   pgconn.CommandTag
		err   error
	)
	switch sql, input, hasInput := strings.Cut(statement, "\n<<<<\n"); {
	case hasInput:
		tag, err = conn.CopyFrom(t.Context(), strings.NewReader(input+"\n"), sql)
	case toStdout.MatchString(topLevel(sql)):
		var output strings.Builder
		tag, err = conn.CopyTo(t.Context(), &output, sql)
		for line := range strings.Lines(output.String()) {
			lines = append(lines, strconv.Quote(line))
		}
	default:
		lines, tag, err = query(t, conn, sql)
	}
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return "ERROR " + failure.Code
	}
	if err != nil {
		t.Fatalf("%s: %v", statement, err)
	}
	return strings.Join(append(lines, tag.String()), "\n")
}

// query returns a line of column names and types and a line for each row, if the statement has a result.
func query(t *testing.T, conn *pgconn.PgConn, sql string) ([]string, pgconn.CommandTag, error) {
	result := conn.ExecParams(t.Context(), sql, nil, nil, nil, nil)
	var header, lines []string
	for _, field := range result.FieldDescriptions() {
		name := strconv.Itoa(int(field.DataTypeOID))
		if known, ok := typeNames.TypeForOID(field.DataTypeOID); ok {
			name = known.Name
		}
		header = append(header, field.Name+":"+name)
	}
	for result.NextRow() {
		var cells []string
		for _, value := range result.Values() {
			cells = append(cells, cell(value))
		}
		lines = append(lines, strings.Join(cells, " | "))
	}
	if !orderBy.MatchString(topLevel(sql)) {
		slices.Sort(lines)
	}
	if header != nil {
		lines = slices.Insert(lines, 0, strings.Join(header, " | "))
	}
	tag, err := result.Close()
	return lines, tag, err
}

// cell quotes a value that could be mistaken for NULL or for the script's layout.
func cell(value []byte) string {
	text := string(value)
	switch {
	case value == nil:
		return "NULL"
	case text == "" || text == "NULL" || text != strings.TrimSpace(text) || strings.ContainsAny(text, "|\"\n\t"):
		return strconv.Quote(text)
	}
	return text
}
