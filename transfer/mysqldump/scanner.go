package mysqldump

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
)

// scanner splits a dump into statements as the mysql client does. The inside of a versioned comment counts as SQL.
type scanner struct {
	in        *bufio.Reader
	line      int
	delimiter string
	versioned bool
	// unfinished is set between the comments with which mysqldump starts and ends a file.
	unfinished bool

	// text holds the current statement's tokens, of which ends has the offsets.
	text   []byte
	ends   []int
	tokens tokens
}

func newScanner(in *bufio.Reader) *scanner {
	s := &scanner{in: in, line: 1, delimiter: ";"}
	s.skip("\xef\xbb\xbf")
	return s
}

var errCutOff = errors.New("the dump ends within a statement, so it is probably cut off")

func (s *scanner) startsWith(prefix string) bool {
	ahead, _ := s.in.Peek(len(prefix)) // a fault shows again at the next read
	return string(ahead) == prefix
}

func (s *scanner) skip(prefix string) bool {
	found := s.startsWith(prefix)
	if found {
		_, _ = s.in.Discard(len(prefix))
	}
	return found
}

// peek returns a byte that lies ahead, or 0.
func (s *scanner) peek(offset int) byte {
	if ahead, _ := s.in.Peek(offset + 1); len(ahead) > offset {
		return ahead[offset]
	}
	return 0
}

func (s *scanner) read() (byte, error) {
	c, err := s.in.ReadByte()
	if c == '\n' {
		s.line++
	} else if err == io.EOF { //nolint:errorlint // a wrapped EOF is a fault
		err = errCutOff
	}
	return c, err
}

// next returns a statement, which is valid until the next call, or io.EOF.
func (s *scanner) next() (tokens, error) {
	s.text, s.ends, s.tokens = s.text[:0], s.ends[:0], s.tokens[:0]
	for spaced := false; ; {
		ahead, err := s.in.Peek(1)
		switch {
		case err == io.EOF && len(s.tokens) > 0: //nolint:errorlint // a wrapped EOF is a fault
			return nil, errCutOff
		case err != nil:
			return nil, err
		case ahead[0] == s.delimiter[0] && s.skip(s.delimiter):
			if len(s.tokens) > 0 {
				return s.statement(), nil
			}
			continue
		}
		if blank, err := s.skipBlank(s.peek(0)); err != nil {
			return nil, err
		} else if blank {
			spaced = true
			continue
		}
		t := token{line: s.line, spaced: spaced}
		if err := s.scan(); err != nil {
			return nil, err
		}
		if len(s.tokens) == 0 && bytes.EqualFold(s.text, []byte("delimiter")) {
			if s.text, s.delimiter = s.text[:0], strings.TrimSpace(s.restOfLine()); s.delimiter == "" {
				return nil, errors.New("DELIMITER needs an argument")
			}
			continue
		}
		s.tokens, s.ends, spaced = append(s.tokens, t), append(s.ends, len(s.text)), false
	}
}

func (s *scanner) statement() tokens {
	text, start := string(s.text), 0
	for i, end := range s.ends {
		s.tokens[i].text, start = text[start:end], end
	}
	return s.tokens
}

func (s *scanner) restOfLine() string {
	line, err := s.in.ReadString('\n')
	if err == nil {
		s.line++
	}
	return line
}

func isDigit(c byte) bool { return c-'0' < 10 }
func isSpace(c byte) bool { return c == ' ' || c-'\t' < 5 }
func isWordPart(c byte) bool {
	return (c|0x20)-'a' < 26 || isDigit(c) || c == '_' || c == '$' || c >= 0x80
}

// skipBlank passes over a space or a comment that starts with c, if there is one.
func (s *scanner) skipBlank(c byte) (skipped bool, err error) {
	switch {
	case isSpace(c):
		_, err = s.read()
	case c == '#', c == '-' && s.peek(1) == '-' && s.peek(2) <= ' ':
		comment := s.restOfLine()
		opens := strings.HasPrefix(comment, "-- MySQL dump ") || strings.HasPrefix(comment, "-- MariaDB dump ")
		s.unfinished = opens || s.unfinished && !strings.HasPrefix(comment, "-- Dump completed")
	case c == '*' && s.versioned && s.skip("*/"):
		s.versioned = false
	case c == '/' && !s.startsWith("/*!999999") && s.skip("/*!"):
		for s.versioned = true; isDigit(s.peek(0)); {
			_, _ = s.read()
		}
	case c == '/' && s.skip("/*"):
		for err == nil && !s.skip("*/") {
			_, err = s.read()
		}
	default:
		return false, nil
	}
	return true, err
}

// take adds the next byte to the token.
func (s *scanner) take() (byte, error) {
	c, err := s.read()
	s.text = append(s.text, c)
	return c, err
}

func (s *scanner) scan() error {
	first, err := s.take()
	if first == '\'' || first == '"' || first == '`' {
		return s.scanQuoted(first)
	}
	for last := first; err == nil && isWordPart(first); last, err = s.take() {
		c := s.peek(0)
		inNumber := isDigit(first) && (c == '.' || last|0x20 == 'e' && (c == '-' || c == '+'))
		if !isWordPart(c) && !inNumber || c == s.delimiter[0] && s.startsWith(s.delimiter) {
			break
		}
	}
	return err
}

func (s *scanner) scanQuoted(quote byte) error {
	for {
		c, err := s.take()
		if c == '\\' && quote != '`' || c == quote && s.peek(0) == quote {
			_, err = s.take()
		} else if c == quote {
			return nil
		}
		if err != nil {
			return err
		}
	}
}
