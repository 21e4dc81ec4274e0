package delimited

import (
	"slices"
	"strconv"
	"strings"

	"ankerdb/transfer/record"
	"ankerdb/transfer/spelling"
)

// usedColumns counts the columns in which some row of the table has a value.
func (s sample) usedColumns() (used int) {
	for column := range s.width {
		if slices.ContainsFunc(s.rows, func(r row) bool { return len(r.cells) == s.width && r.cells[column] != "" }) {
			used++
		}
	}
	return used
}

// isWord recognises a cell that could be a name or a unit.
func isWord(cell string) bool {
	return cell != "" && !isValue(cell) && !spelling.IsMissing([]byte(cell)) && !spelling.IsNonFinite([]byte(cell))
}

// contrast compares a row with those below. Of its cells above columns of numbers, dates and the like,
// it counts the words and the values.
func (s sample) contrast(index int) (words, values int) {
	for column, cell := range s.rows[index].cells {
		balance := 0
		for _, r := range s.rows[index+1:] {
			if column < len(r.cells) && isValue(r.cells[column]) {
				balance++
			} else if column < len(r.cells) && isWord(r.cells[column]) {
				balance--
			}
		}
		if balance > 0 && isValue(cell) {
			values++
		} else if balance > 0 && isWord(cell) {
			words++
		}
	}
	return words, values
}

// looksLikeData is true of a row that has values and no name above a column of values, unless they are a series of years.
func (s sample) looksLikeData(index int) bool {
	words, values := s.contrast(index)
	if index == len(s.rows)-1 {
		values = len(slices.DeleteFunc(slices.Clone(s.rows[index].cells), func(cell string) bool { return !isValue(cell) }))
	}
	var years []int
	for _, cell := range s.rows[index].cells {
		if year, err := strconv.Atoi(cell); err == nil && year >= 1800 && year <= 2200 && (years == nil || year > years[len(years)-1]) {
			years = append(years, year)
		}
	}
	if len(years) > 1 && len(years) >= values && !s.holdsYears(index+1) {
		return false
	}
	return values > 0 && words == 0
}

// holdsYears reports whether a row has years in all the places where the row above has them.
func (s sample) holdsYears(index int) bool {
	if index == len(s.rows) {
		return false
	}
	isYear := func(cell string) bool { return len(cell) == 4 && cell >= "1800" && cell <= "2200" }
	for column, cell := range s.rows[index-1].cells {
		if below := s.rows[index].cells; isYear(cell) && (column >= len(below) || !isYear(below[column])) {
			return false
		}
	}
	return true
}

// isPreamble recognises a title, a comment, a detail of the export, or a row that names groups of columns.
func (s sample) isPreamble(index, used int) bool {
	r := s.rows[index]
	switch {
	case r.isComment() && (len(r.cells) != s.width || r.filled == 1 && r.cells[0] != "#"):
		return true
	case len(r.cells) < used || 2*r.filled <= used && (used > 2 || r.cells[0] != ""):
		return true
	case index+2 >= len(s.rows):
		return false
	}
	next := s.rows[index+1]
	isLabel := r.filled <= 2 && strings.HasSuffix(r.cells[0], ":") && !strings.HasSuffix(r.cells[r.filled-1], ":")
	// A header may well leave out the name of a first column of row labels.
	if complete := r.filled >= next.filled || r.filled == next.filled-1 && r.cells[0] == ""; complete && !strings.HasPrefix(r.cells[0], "# ") {
		return isLabel
	}
	words, values := s.contrast(index + 1)
	return isLabel || words > 0 && values == 0 && next.filled >= used
}

// findHeader returns the index of the row of names.
func (s sample) findHeader() (int, error) {
	const advice = "pass --header with the number of the line that names the columns, or --header none"
	used, header := s.usedColumns(), 0
	for header < len(s.rows) && s.isPreamble(header, used) {
		header++
	}
	if header == len(s.rows) || header > 0 && s.looksLikeData(header) && !s.rows[0].isComment() && s.rows[0].filled > 1 {
		// The first row is a header with gaps, or one that the rows do not match.
		header = 0
	}
	r := s.rows[header]
	if s.looksLikeData(header) {
		return 0, record.Errorf(r.line, "%s looks like data, not like the names of columns; %s", s.show(r), advice)
	}
	words, _ := s.contrast(header)
	isDoubtful := func(above row) bool {
		return !above.isComment() && (above.filled > 1 || used < 3)
	}
	if words == 0 && !r.afterGap && slices.ContainsFunc(s.rows[:header], isDoubtful) {
		return 0, record.Errorf(s.rows[0].line, "%s may be a title or the header; %s", s.show(s.rows[0]), advice)
	}
	if other := s.otherHeader(header); other > 0 {
		return 0, record.Errorf(s.rows[other].line, "%s looks like a header, as does line %d; %s", s.show(s.rows[other]), r.line, advice)
	}
	return header, nil
}

// otherHeader finds a different row of names shortly below, after a gap. What is above it may be details or a table.
func (s sample) otherHeader(header int) int {
	const near = 30
	names := s.rows[header]
	for index := header + 1; index < min(len(s.rows), header+near); index++ {
		r := s.rows[index]
		if !r.afterGap || r.broken || r.filled < names.filled || slices.ContainsFunc(r.cells, isValue) || r.repeats(names) {
			continue
		}
		if words, _ := s.contrast(index); words > 0 {
			return index
		}
	}
	return 0
}

// repeats allows for the byte-order mark of a file that was appended.
func (r row) repeats(o row) bool {
	return strings.Trim(r.cells[0], "\ufeff\"") == o.cells[0] && slices.Equal(r.cells[1:], o.cells[1:])
}

func (s sample) show(r row) string { return record.Show(strings.Join(r.cells, string(s.Delimiter))) }

// checkUnits stops at a first row that has no values where the others have them, but words or dashes.
func (s sample) checkUnits(first int) error {
	if first+1 >= len(s.rows) {
		return nil
	}
	r := s.rows[first]
	if r.broken || s.width < 2 || slices.ContainsFunc(r.cells, isValue) || r.repeats(s.rows[first-1]) {
		return nil
	}
	words, _ := s.contrast(first)
	allWords := len(slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return !isWord(cell) }))
	onlyDashes := strings.Trim(strings.Join(r.cells, ""), "-–") == ""
	if onlyDashes || words > 1 || words == 1 && (allWords == 1 || s.hasLoneName(first)) {
		return record.Errorf(r.line, "%s looks like units or a second header; leave it out with --skip %d, take it for the header with --header %[2]d, or load it with --verbatim",
			s.show(r), r.line)
	}
	return nil
}

// hasLoneName finds a word, other than a code or a spreadsheet's error, that is the only word in a column of values.
func (s sample) hasLoneName(index int) bool {
	for column, cell := range s.rows[index].cells {
		below := func(is func(string) bool) bool {
			return slices.ContainsFunc(s.rows[index+1:], func(r row) bool { return column < len(r.cells) && is(r.cells[column]) })
		}
		if isWord(cell) && !strings.ContainsAny(cell, "#0123456789") && below(isValue) && !below(isWord) {
			return true
		}
	}
	return false
}
