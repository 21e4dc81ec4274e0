package mysqldump

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

var (
	programKinds = []string{"trigger", "procedure", "function", "event", "package", "sequence", "user", "role", "server"}
	objectKinds  = append([]string{"table", "view", "database", "schema", "index"}, programKinds...)
)

// apply carries out one statement, or puts it off.
func (l *loader) apply(s tokens) error {
	if s[0].is("insert", "replace") {
		return l.insert(s)
	}
	switch keyword := s[0]; {
	case keyword.is("lock", "unlock", "begin", "start", "commit", "flush"):
		return nil // the import's own transaction does their work
	case keyword.is("do") && s.at(1).is("setval"):
		return nil // the sequence has been named
	case keyword.is("rollback", "savepoint", "release", "abort", "end"):
		return fmt.Errorf("%s cannot be part of an import", strings.ToUpper(keyword.text))
	case keyword.is("grant", "revoke", "change", "stop", "install"):
		l.leaveOut("the statement %s", strings.ToUpper(keyword.text))
		return nil
	}
	if err := l.flush(); err != nil {
		return err
	}
	for i := range s {
		s[i].text = l.legible(s[i].text)
	}
	switch {
	case s[0].is("set"):
		return l.set(s[1:])
	case s[0].is("use"):
		l.schema = s.at(1).unquoted()
		return l.run(mysql, "USE "+backticked(l.schema))
	case s[0].is("alter") && s[len(s)-1].is("keys") && s[len(s)-2].is("disable", "enable"):
		return nil
	}
	// What follows may change a table, or insert into one.
	if err := l.forgetTables(); err != nil {
		return err
	}
	if kind := s.index(objectKinds...); kind < len(s) && s[0].is("create", "alter", "drop") {
		return l.define(s, strings.ToLower(s[0].text+" "+s[kind].text), s[kind+1:])
	}
	return l.run(mysql, s.String())
}

// define takes DDL, its command such as "create table", and what follows that.
func (l *loader) define(s tokens, command string, rest tokens) error {
	rest, _ = rest.after("if", "exists")
	rest, lenient := rest.after("if", "not", "exists")
	n, afterName := l.nameAt(rest)
	if rest.at(0).isString() && command == "create table" {
		return errors.New("names in double quotes are not supported; dump without --compatible")
	}
	switch verb, kind, _ := strings.Cut(strings.Replace(command, "schema", "database", 1), " "); {
	case slices.Contains(programKinds, kind):
		if verb == "create" {
			l.leaveOut("%s %s", kind, n.own)
		}
		return nil
	case kind == "database":
		return l.defineSchema(verb, n.own)
	case verb == "drop" && kind != "index" && !s.at(1).is("temporary"):
		for _, item := range rest.items(nil) {
			n, _ := l.nameAt(item)
			if err := l.drop(kind, n); err != nil {
				return err
			}
		}
		return nil
	case command == "create view":
		l.putOffView(n, s)
		return nil
	case command == "create table" && !s.at(1).is("temporary"):
		return l.createTable(n, lenient, s.at(1).is("or"), afterName)
	case command == "alter table":
		return l.alterTable(n, afterName)
	}
	return l.run(mysql, s.String())
}

// nameAt reads a name that may be qualified.
func (l *loader) nameAt(ts tokens) (name, tokens) {
	if ts.at(1).text == "." {
		return name{l.legible(ts[0].unquoted()), l.legible(ts.at(2).unquoted())}, ts.from(3)
	}
	return name{l.schema, l.legible(ts.at(0).unquoted())}, ts.from(1)
}

// set heeds the two settings that change what a dump's values mean. The others tune MySQL for the load.
func (l *loader) set(assignments tokens) error {
	for _, a := range assignments.items(nil) {
		variable := a[:a.index("=")]
		switch value := a.from(len(variable) + 1); {
		case a.at(0).is("names"):
			charset := strings.ToLower(a.at(1).unquoted())
			if l.latin1 = charset == "latin1"; !l.latin1 && !slices.Contains([]string{"utf8", "utf8mb3", "utf8mb4", "ascii", "binary"}, charset) {
				return fmt.Errorf("the character set %s is not supported; dump with --default-character-set=utf8mb4", charset)
			}
		case variable.has("time_zone") && value.at(0).isString() && !strings.EqualFold(value[0].unquoted(), "system"):
			if err := l.run(mysql, "SET time_zone = "+value[0].text); err != nil {
				return err
			}
		}
	}
	return nil
}

// legible is for names and definitions, which a dump in latin1 may hold in either character set.
func (l *loader) legible(s string) string {
	if l.latin1 && !utf8.ValidString(s) {
		return fromLatin1(s)
	}
	return s
}

// fromLatin1 decodes MySQL's latin1, which is Windows-1252 with control characters in its gaps.
func fromLatin1(s string) string {
	var out strings.Builder
	for _, c := range []byte(s) {
		if r := charmap.Windows1252.DecodeByte(c); r != utf8.RuneError {
			out.WriteRune(r)
		} else {
			out.WriteRune(rune(c))
		}
	}
	return out.String()
}
