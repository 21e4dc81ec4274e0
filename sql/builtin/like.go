package builtin

import (
	"slices"
	"strings"
	"unicode/utf8"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// anyCharacter stands for _ in a compiled pattern. UTF-8 never contains this byte.
const anyCharacter = "\xff"

// LikePattern is a compiled LIKE pattern. It is safe for concurrent use.
//
// Each piece matches a fixed number of characters, so taking the leftmost
// match of each in turn is enough and nothing backtracks across a %.
type LikePattern struct {
	pieces []string // what lies between the % signs
	plain  bool     // no piece holds anyCharacter
}

// CompileLike compiles a pattern whose escape character is the backslash.
func CompileLike(pattern string) (*LikePattern, error) {
	p := &LikePattern{plain: true}
	var piece []byte
	for i := 0; i < len(pattern); i++ {
		switch pattern[i] {
		case '%':
			if len(piece) > 0 || len(p.pieces) == 0 {
				p.pieces, piece = append(p.pieces, string(piece)), piece[:0]
			}
		case '_':
			piece, p.plain = append(piece, anyCharacter...), false
		case '\\':
			if i++; i == len(pattern) {
				return nil, sqlstate.Errorf(sqlstate.InvalidEscapeSequence, "LIKE pattern must not end with escape character")
			}
			fallthrough
		default:
			piece = append(piece, pattern[i])
		}
	}
	p.pieces = append(p.pieces, string(piece))
	return p, nil
}

// Match reports whether the pattern matches all of s.
func (p *LikePattern) Match(s string) bool { return p.match(s, nil) }

// MayBeSlow reports whether matching can take many steps for each character of the subject.
func (p *LikePattern) MayBeSlow() bool {
	const longPiece = 64
	return !p.plain && slices.ContainsFunc(p.pieces, func(piece string) bool { return len(piece) > longPiece })
}

// match gives up once stop, which may be nil, says so.
func (p *LikePattern) match(s string, stop func() bool) bool {
	last := len(p.pieces) - 1
	s, ok := p.cutPrefix(s, p.pieces[0])
	if !ok || last == 0 {
		return ok && s == ""
	}
	if s, ok = p.cutSuffix(s, p.pieces[last]); !ok {
		return false
	}
	for _, piece := range p.pieces[1:last] {
		if s, ok = p.cutThrough(s, piece, stop); !ok {
			return false
		}
	}
	return true
}

func (p *LikePattern) cutPrefix(s, piece string) (rest string, ok bool) {
	if p.plain {
		return strings.CutPrefix(s, piece)
	}
	for i := range len(piece) {
		size := 1
		if piece[i] == anyCharacter[0] && s != "" {
			_, size = utf8.DecodeRuneInString(s)
		} else if s == "" || s[0] != piece[i] {
			return "", false
		}
		s = s[size:]
	}
	return s, true
}

func (p *LikePattern) cutSuffix(s, piece string) (rest string, ok bool) {
	if p.plain {
		return strings.CutSuffix(s, piece)
	}
	for i := len(piece) - 1; i >= 0; i-- {
		size := 1
		if piece[i] == anyCharacter[0] && s != "" {
			_, size = utf8.DecodeLastRuneInString(s)
		} else if s == "" || s[len(s)-1] != piece[i] {
			return "", false
		}
		s = s[:len(s)-size]
	}
	return s, true
}

// cutThrough returns what follows the leftmost match of a piece.
func (p *LikePattern) cutThrough(s, piece string, stop func() bool) (rest string, ok bool) {
	if p.plain {
		_, rest, ok = strings.Cut(s, piece)
		return rest, ok
	}
	steps := 0
	for start := range s {
		if steps += len(piece); steps > pollSteps && stop != nil {
			if steps = 0; stop() {
				return "", false
			}
		}
		if rest, ok = p.cutPrefix(s[start:], piece); ok {
			break
		}
	}
	return rest, ok
}

// LongestLiteral returns a substring that every match contains. It may be empty.
func (p *LikePattern) LongestLiteral() (longest string) {
	for _, piece := range p.pieces {
		for literal := range strings.SplitSeq(piece, anyCharacter) {
			if len(literal) > len(longest) {
				longest = literal
			}
		}
	}
	return longest
}

var likePatterns = patternCache[*LikePattern]{compile: CompileLike}

func like(env *Env, args []value) (value, error) { return matchLike(env, args[0].Bytes, args[1].Bytes) }

func likeIgnoringCase(env *Env, args []value) (value, error) {
	return matchLike(env, strings.ToLower(args[0].Bytes), strings.ToLower(args[1].Bytes))
}

func matchLike(env *Env, s, pattern string) (value, error) {
	p, err := likePatterns.get(pattern)
	found := err == nil && p.match(s, func() bool {
		err = env.carryOn()
		return err != nil
	})
	return types.NewBool(found), err
}

// escapeRune returns the character that an ESCAPE clause names, or -1 if it names none.
func escapeRune(escape string) (rune, error) {
	r, size := utf8.DecodeRuneInString(escape)
	switch {
	case escape == "":
		return -1, nil
	case size < len(escape):
		return 0, sqlstate.Errorf(sqlstate.InvalidEscapeSequence, "invalid escape string").
			WithHint("Escape string must be empty or one character.")
	}
	return r, nil
}

// likeEscape rewrites a pattern so that its escape character is the backslash.
func likeEscape(pattern, escapeText value) (value, error) {
	escape, err := escapeRune(escapeText.Bytes)
	if err != nil {
		return types.Null, err
	}
	var out strings.Builder
	escaped := false
	for _, r := range pattern.Bytes {
		switch {
		case escaped:
			out.WriteRune(r)
			escaped = false
		case r == escape:
			out.WriteByte('\\')
			escaped = true
		case r == '\\':
			out.WriteString(`\\`)
		default:
			out.WriteRune(r)
		}
	}
	return newString(out.String())
}
