package parse

import "iter"

// Settings yields the start and the end of each statement that begins with SET or RESET and ends with a semicolon.
func Settings(sql string) iter.Seq2[int, int] {
	return func(yield func(start, end int) bool) {
		l := lexer{sql: sql}
		for first := l.next(); first.kind != endToken; first = l.next() {
			last := first
			for last.kind != endToken && l.symbol(last) != ';' {
				last = l.next()
			}
			if last.kind != endToken && (l.is(first, "set") || l.is(first, "reset")) && !yield(first.start, last.end) {
				return
			}
		}
	}
}
