package infer

import (
	"bytes"
	"fmt"
	"strconv"

	"ankerdb/transfer/record"
	"ankerdb/transfer/spelling"
)

// extent is the room that some numbers need.
type extent struct {
	whole, scale, precision int
	traits                  spelling.Traits
	beyondBigint, fractions bool
}

func (e *extent) add(n *spelling.Number) {
	whole, scale := n.Size()
	e.whole, e.scale, e.precision, e.traits = max(e.whole, whole), max(e.scale, scale), max(e.precision, n.Precision()), e.traits|n.Traits
	e.fractions = e.fractions || !n.FitsScale(0)
	if whole > wordDigits && !e.beyondBigint {
		_, err := strconv.ParseInt(string(n.Append(nil)), 10, 64)
		e.beyondBigint = err != nil
	}
}

func (e extent) union(o extent) extent {
	return extent{max(e.whole, o.whole), max(e.scale, o.scale), max(e.precision, o.precision), e.traits | o.traits,
		e.beyondBigint || o.beyondBigint, e.fractions || o.fractions}
}

// wordDigits is the precision up to which the server keeps a numeric in a word.
const wordDigits = 18

func (e extent) sqlType(nonFinite bool) string {
	const doubleDigits, doubleRange = 17, 307
	digits := e.whole + e.scale
	switch {
	case e.traits&spelling.Scientific != 0 && digits > 38 && e.precision <= doubleDigits && max(e.whole, e.scale) <= doubleRange:
		return "double precision"
	case nonFinite:
		return "numeric"
	case e.scale == 0 && !e.beyondBigint:
		return "bigint"
	case digits <= wordDigits:
		return fmt.Sprintf("numeric(%d,%d)", wordDigits, e.scale)
	}
	return "numeric"
}

var marks = [2]byte{'.', ','}

const point, comma = 0, 1

// numberProfile follows a column's numbers under both decimal marks.
type numberProfile struct {
	// plain covers the numbers that are the same under both.
	plain  extent
	marked [2]extent
	// only holds the first number that can be read with this mark and not with the other.
	only [2]example
	// twoWays is the first number that has a value under each.
	twoWays, coded, withUnit, otherUnit example
	unit                                string
}

func (p *numberProfile) add(n *spelling.Number, text []byte, kind record.Kind, line int64) bool {
	const marked = spelling.Fractional | spelling.Punctuated
	withPoint := n.Read(text, '.')
	if withPoint && (n.Traits&marked == 0 || kind == record.Literal) {
		if kind == record.Literal && n.Traits&spelling.Lettered != 0 {
			n.Traits ^= spelling.Lettered | spelling.Scientific
		}
		p.take(&p.plain, n, text, line)
		return true
	}
	if withPoint {
		if p.take(&p.marked[point], n, text, line); p.only[point].exists() && !p.only[comma].exists() {
			return true
		}
	} else if bytes.IndexByte(text, ',') < 0 && bytes.IndexByte(text, '.') < 0 {
		return false
	}
	withComma := n.Read(text, ',')
	if withComma {
		p.take(&p.marked[comma], n, text, line)
	}
	switch {
	case withPoint && withComma:
		p.twoWays.note(line, text)
	case withPoint:
		p.only[point].note(line, text)
	case withComma:
		p.only[comma].note(line, text)
	}
	return withPoint || withComma
}

func (p *numberProfile) take(e *extent, n *spelling.Number, text []byte, line int64) {
	if e.add(n); n.Traits&spelling.Coded != 0 {
		p.coded.note(line, text)
	}
	if len(n.Unit) == 0 {
		return
	}
	if !p.withUnit.exists() {
		p.unit = string(n.Unit)
		p.withUnit.note(line, text)
	} else if p.unit != string(n.Unit) {
		p.otherUnit.note(line, text)
	}
}

func (p *numberProfile) extent(mark int) extent { return p.plain.union(p.marked[mark]) }

// marksInUse tells which decimal marks the file's columns of numbers prove.
func (s *Survey) marksInUse() (used [2]bool) {
	for _, p := range s.columns {
		n := &p.numbers
		for mark := range marks {
			if p.count[word] == 0 && !n.coded.exists() && n.only[mark].exists() && !n.only[1-mark].exists() &&
				(mark == point || n.marked[mark].traits&spelling.Fractional != 0) {
				used[mark] = true
			}
		}
	}
	return used
}

// markOf decides a column's decimal mark. If the column has both, the first wins and the other fails in its line.
func (s *Survey) markOf(p *numberProfile) (int, error) {
	switch {
	case s.options.DecimalMark != 0:
		return bytes.IndexByte(marks[:], s.options.DecimalMark), nil
	case p.only[comma].exists() && (!p.only[point].exists() || p.only[comma].line < p.only[point].line):
		return comma, nil
	case p.only[point].exists() || !p.twoWays.exists():
		return point, nil
	}
	used := s.marksInUse()
	switch {
	case used[comma] && !used[point]:
		return comma, nil
	case used[point] && !used[comma]:
		return point, nil
	case !used[comma] && !s.Semicolons && p.marked[point].traits&spelling.Punctuated == 0:
		return point, nil
	}
	return 0, fmt.Errorf("%s may have decimals or thousands; name the decimal mark with --decimal point or --decimal comma", p.twoWays)
}

// doubtAbout tells why a column whose values all read as numbers should stay text, if it should.
func (s *Survey) doubtAbout(p *profile) string {
	n := &p.numbers
	traits := n.extent(point).traits | n.marked[comma].traits
	const advice = "; --type makes it a number"
	switch flagged := bytes.IndexByte(marks[:], s.options.DecimalMark); {
	case n.coded.exists():
		return fmt.Sprintf("codes such as %s would lose their first character as numbers", n.coded)
	case n.otherUnit.exists():
		return fmt.Sprintf("the units differ: %s, %s", n.withUnit, n.otherUnit)
	case traits&spelling.Measured != 0:
		return fmt.Sprintf("numbers have a unit, as in %s; --type drops it", n.withUnit)
	case !p.undeclared:
		return fmt.Sprintf("the file marks numbers such as %s as strings%s", p.first[number], advice)
	case n.only[point].exists() && n.only[comma].exists():
		return fmt.Sprintf("the decimal marks differ: %s, %s", n.only[point], n.only[comma])
	case flagged >= 0 && n.only[1-flagged].exists():
		return fmt.Sprintf("%s does not go with --decimal", n.only[1-flagged])
	case traits&spelling.Lettered != 0 && traits&(spelling.Scientific|spelling.Fractional) == 0:
		return "an E between digits may be part of a code" + advice
	case traits&spelling.Spaced != 0 && traits&spelling.Fractional == 0:
		return "digits in groups may be codes or telephone numbers" + advice
	case flagged < 0 && n.only[comma].exists() && !s.Semicolons:
		if used := s.marksInUse(); used[point] || !used[comma] {
			return fmt.Sprintf("%s may be a list or a code, given the other columns%s", n.only[comma], advice)
		}
	}
	return ""
}
