package mysqldump

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// batchBytes is how much is gathered for one COPY.
const batchBytes = 4 << 20

// batch holds rows that are yet to be sent, and the line of each.
type batch struct {
	table   *table
	columns []*column
	data    []byte
	lines   []int
}

// insertion is an INSERT or a REPLACE with VALUES.
type insertion struct {
	table *table
	// verb is all before the table's name, and tail all after the rows.
	verb, tail string
	// columns leaves out the generated ones, whose values a dump may hold. cells has one for each, row by row.
	columns []*column
	cells   []cell
	lines   []int
}

func (l *loader) insert(s tokens) error {
	start := 1
	for s.at(start).is("low_priority", "high_priority", "delayed", "ignore", "into") {
		start++
	}
	n, rest := l.nameAt(s.from(start))
	t, err := l.table(n)
	if err != nil {
		return err
	}
	names, rest, hasNames := rest.bracketed()
	if !rest.at(0).is("values", "value") || hasNames && len(names) == 0 {
		return l.insertBySQL(t, l.legible(s.String()))
	}
	given := t.columns
	if hasNames {
		if given, err = l.listed(t, names); err != nil {
			return err
		}
	}
	in := &insertion{table: t, verb: strings.ToUpper(s[0].text), columns: slices.DeleteFunc(slices.Clone(given), func(c *column) bool { return c.generated })}
	if s[:start].has("ignore") {
		in.verb += " IGNORE"
	}
	if err := l.readRows(in, given, rest[1:]); err != nil {
		return err
	}
	if !in.suitsCopy() {
		return l.insertBySQL(t, in.sql())
	}
	return l.gather(in)
}

func (l *loader) readRows(in *insertion, given []*column, rest tokens) error {
	var values []tokens
	for more := true; more; rest, more = rest.after(",") {
		row, after, ok := rest.bracketed()
		if !ok {
			return errors.New("expected a row in brackets")
		}
		here := place{l.place.file, rest[0].line}
		if values = row.items(values[:0]); len(values) != len(given) || slices.ContainsFunc(values, func(v tokens) bool { return len(v) == 0 }) {
			return here.locate(fmt.Errorf("a row for %s has %d values, where %d are wanted", in.table.name, len(values), len(given)))
		}
		for i, c := range given {
			if c.generated {
				continue
			}
			v := l.cell(values[i], c)
			if c.kind == dateColumn && isZeroDate(v.text) {
				if err := l.admitZeroDate(in.table, c, v.text); err != nil {
					return here.locate(err)
				}
				v = cell{}
			}
			in.cells = append(in.cells, v)
		}
		in.lines, rest = append(in.lines, here.line), after
	}
	in.tail = l.legible(rest.String())
	return nil
}

func (l *loader) admitZeroDate(t *table, c *column, date string) error {
	if !l.ZeroDatesAsNull {
		return zeroDateError(date, c.name)
	}
	if l.zeroDates++; !c.notNull {
		return nil
	}
	c.notNull = false
	l.note("%s.%s allows NULL, which stands for its zero dates", t.name, c.name)
	return l.run(postgres, "ALTER TABLE "+t.name.postgres()+" ALTER "+doubleQuoted(c.name)+" DROP NOT NULL")
}

// suitsCopy reports whether the rows need nothing of the dialect: no expression, no counter and no way with duplicates.
func (in *insertion) suitsCopy() bool {
	isCounted := func(c *column) bool { return c.sequence != "" && !slices.Contains(in.columns, c) }
	if in.verb != "INSERT" || in.tail != "" || len(in.columns) == 0 || slices.ContainsFunc(in.table.columns, isCounted) {
		return false
	}
	for i, v := range in.cells {
		if v.form > plainCell || v.form == nullCell && in.columns[i%len(in.columns)].sequence != "" {
			return false
		}
	}
	return true
}

func nameList(columns []*column, quote func(string) string) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = quote(c.name)
	}
	return "(" + strings.Join(names, ", ") + ")"
}

func (in *insertion) sql() string {
	rows, values := make([]string, len(in.lines)), make([]string, len(in.columns))
	for r := range rows {
		for i, c := range in.columns {
			values[i] = in.cells[r*len(values)+i].sql(c)
		}
		rows[r] = "(" + strings.Join(values, ",") + ")"
	}
	return in.verb + " INTO " + in.table.name.mysql() + " " + nameList(in.columns, backticked) + " VALUES " + strings.Join(rows, ",") + " " + in.tail
}

func (l *loader) insertBySQL(t *table, sql string) error {
	for _, step := range []func() error{l.flush, func() error { return l.catchUp(t) }, func() error { return l.speak(mysql) }} {
		if err := step(); err != nil {
			return err
		}
	}
	result := l.send(sql)
	l.rows += result.CommandTag.RowsAffected()
	return result.Err
}

func (l *loader) gather(in *insertion) error {
	b := &l.batch
	if b.table != in.table || !slices.Equal(b.columns, in.columns) || len(b.data) > batchBytes {
		if err := l.flush(); err != nil {
			return err
		}
	}
	b.table, b.columns, b.lines = in.table, in.columns, append(b.lines, in.lines...)
	for row := range slices.Chunk(in.cells, len(in.columns)) {
		for i, v := range row {
			b.data = append(v.appendCopy(b.data, in.columns[i]), '\t')
		}
		b.data[len(b.data)-1] = '\n'
	}
	return nil
}

var copyContext = regexp.MustCompile(`(?s)^COPY .*?, line (\d+)(, column [^:]*)?`)

// flush sends the batch.
func (l *loader) flush() error {
	b := l.batch
	if l.batch = (batch{data: b.data[:0], lines: b.lines[:0]}); len(b.lines) == 0 {
		return nil
	}
	b.table.behind = true
	tag, err := l.conn.CopyFrom(l.ctx, bytes.NewReader(b.data), "COPY "+b.table.name.postgres()+" "+nameList(b.columns, doubleQuoted)+" FROM STDIN")
	if l.rows += tag.RowsAffected(); err == nil {
		return nil
	}
	err = explained(err)
	if cause, ok := errors.AsType[refusal](err); ok {
		if m := copyContext.FindStringSubmatch(cause.Where); m != nil {
			if row, _ := strconv.Atoi(m[1]); row >= 1 && row <= len(b.lines) {
				return place{l.place.file, b.lines[row-1]}.locate(fmt.Errorf("table %s%s: %w", b.table.name, m[2], err))
			}
		}
	}
	return locatedError{fmt.Errorf("%s, lines %d to %d: table %s: %w", l.place.file, b.lines[0], b.lines[len(b.lines)-1], b.table.name, err)}
}
