package infer

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"ankerdb/transfer/record"
	"ankerdb/transfer/spelling"
)

// Target is the column that values go to.
type Target struct {
	// Type is spelled as format_type does.
	Type    string
	NotNull bool
	// Asked means that the user chose the type for this file, knowing its values.
	Asked bool
}

// Converter writes the fields of one column in COPY's text format. It refuses what the server would silently
// round, cut or read in an order of its own, and leaves all other checks to the server.
type Converter struct {
	// Notes tells how the values are read, where that is not as they are written.
	Notes   []string
	options Options
	target  Target
	// convert takes a text that is trimmed and not empty. It is nil for text columns.
	convert func(out, text []byte, kind record.Kind) ([]byte, error)
	// emptyIsNull is about "" in a text column.
	emptyIsNull bool
	composes    bool
	// mark is 0 and order is spelling.Orders if the values were not surveyed.
	mark    byte
	order   spelling.Order
	unit    string
	scale   int
	scaled  bool
	serials bool
	number  spelling.Number
	moment  spelling.Moment
}

var (
	typeModifier  = regexp.MustCompile(`\((\d+)(?:,(-?\d+))?\)`)
	errMixedZones = errors.New("some times have an offset from UTC and some have none; name the zone of those with --timezone")
)

// Converter settles how a column is read into a target.
func (s *Survey) Converter(column int, target Target) (c *Converter, err error) {
	p := s.column(column)
	c = &Converter{options: s.options, target: target, order: spelling.Orders}
	switch base := typeModifier.ReplaceAllString(target.Type, ""); base {
	case "text", "character varying", "character", "name":
		c.emptyIsNull = s.QuotesAll && !target.NotNull && !s.options.Verbatim
		c.noteText(p)
		return c, nil
	case "json", "jsonb":
		c.convert = appendJSON
		return c, nil
	case "smallint", "integer", "bigint":
		c.scaled = true
		err = c.prepareNumbers(s, p)
	case "numeric", "real", "double precision":
		if modifier := typeModifier.FindStringSubmatch(target.Type); modifier != nil {
			c.scale, _ = strconv.Atoi(modifier[2]) // without one, the scale is 0
			c.scaled = true
		}
		err = c.prepareNumbers(s, p)
	case "date", "timestamp without time zone", "timestamp with time zone":
		err = c.prepareMoments(s, p, base)
	case "time without time zone":
		c.convert = c.appendClock
	case "boolean", "uuid":
		c.convert = appendUnlessMissing
	default:
		c.convert = appendOther
		if strings.HasSuffix(base, "[]") {
			c.convert = arrayConverter(strings.HasPrefix(base, "json"))
		}
		return c, nil
	}
	if p.count[missing] > 0 {
		c.notef("%s such as %s read as NULL", record.Count(p.count[missing], "value"), p.first[missing])
	}
	return c, err
}

func (c *Converter) notef(format string, args ...any) {
	c.Notes = append(c.Notes, fmt.Sprintf(format, args...))
}

const null = `\N`

// Append writes one field.
func (c *Converter) Append(out []byte, f record.Field) ([]byte, error) {
	text := spelling.Trim(f.Text)
	switch {
	case c.options.isNull(f, text):
		return append(out, null...), nil
	case f.Kind == record.Binary && c.target.Type == "bytea":
		return hex.AppendEncode(append(out, `\\x`...), f.Text), nil
	case c.convert == nil:
		return c.appendText(out, f, text)
	case f.Kind == record.String && strings.HasPrefix(c.target.Type, "json"):
		return c.convert(out, f.Text, f.Kind)
	case len(text) == 0:
		return append(out, null...), nil
	}
	return c.convert(out, text, f.Kind)
}

func appendOther(out, text []byte, _ record.Kind) ([]byte, error) { return appendEscaped(out, text) }

func appendUnlessMissing(out, text []byte, _ record.Kind) ([]byte, error) {
	if spelling.IsMissing(text) {
		return append(out, null...), nil
	}
	return appendEscaped(out, text)
}

func (c *Converter) prepareNumbers(s *Survey, p *profile) error {
	c.convert, c.mark = c.appendNumber, s.options.DecimalMark
	if p.count[number] == 0 {
		return nil
	}
	mark, err := s.markOf(&p.numbers)
	c.mark = marks[mark]
	traits := p.numbers.extent(mark).traits
	if traits&spelling.Measured == 0 || c.target.Asked {
		c.unit = p.numbers.unit
	}
	if mark == comma && p.numbers.marked[comma].traits&spelling.Fractional != 0 {
		c.notef("decimal commas")
	}
	if traits&spelling.Punctuated != 0 {
		c.notef("%q separates thousands", marks[1-mark])
	}
	if traits&spelling.Accounted != 0 {
		c.notef("brackets or a trailing minus mean a negative number")
	}
	if c.unit != "" {
		c.notef("without the unit %q", c.unit)
	}
	return err
}

func (c *Converter) appendNumber(out, text []byte, kind record.Kind) ([]byte, error) {
	n, mark := &c.number, c.mark
	if kind == record.Literal || mark == 0 {
		mark = '.'
	}
	switch {
	case n.Read(text, mark):
	case spelling.IsNonFinite(text) || spelling.IsMissing(text):
		return appendUnlessMissing(out, text, kind)
	case n.Read(text, '.'+','-mark):
		return nil, fmt.Errorf("%s is no number if the decimal mark is %q; --decimal names the mark", record.Show(text), mark)
	default:
		return nil, fmt.Errorf("%s is not a number; if it stands for NULL, pass it to --null", record.Show(text))
	}
	if len(n.Unit) > 0 && string(n.Unit) != c.unit {
		return nil, fmt.Errorf("%s has a unit, which a column of type %s would lose", record.Show(text), c.target.Type)
	}
	if c.mark == 0 && n.Traits&spelling.Punctuated != 0 {
		return nil, fmt.Errorf("%s may have decimals or thousands; name the decimal mark with --decimal", record.Show(text))
	}
	if c.scaled {
		if !c.options.Round && !n.FitsScale(c.scale) {
			return nil, fmt.Errorf("%s has more decimals than the type %s keeps; --round allows that", record.Show(text), c.target.Type)
		}
		n.Round(c.scale)
	}
	return n.Append(out), nil
}

func (o *Options) zone() *time.Location { return cmp.Or(o.Zone, o.SessionZone) }

var orderNames = [spelling.Orders]string{"day first", "month first", "year first"}

func (c *Converter) prepareMoments(s *Survey, p *profile, base string) (err error) {
	m := &p.moments
	dateOnly, keepsZone := base == "date", base == "timestamp with time zone"
	c.convert = func(out, text []byte, kind record.Kind) ([]byte, error) {
		return c.appendMoment(out, text, kind, dateOnly, keepsZone)
	}
	if m.open.exists() || s.options.DateOrder != nil {
		if c.order, err = s.orderOf(m); err != nil {
			return err
		}
	}
	if m.zoned.exists() && m.local.exists() && s.options.Zone == nil && !dateOnly {
		return fmt.Errorf("%s, %s: %w", m.zoned, m.local, errMixedZones)
	}
	if m.open.exists() {
		c.notef("%s", orderNames[c.order])
	}
	if m.traits&spelling.ShortYear != 0 {
		c.notef("years of two digits are 1970 to 2069")
	}
	if m.traits&spelling.Submicro != 0 {
		c.notef("rounded to microseconds")
	}
	if c.serials = p.count[number] > 0; c.serials {
		c.notef("numbers of five digits are a spreadsheet's serial dates")
	}
	if zone := s.options.zone(); keepsZone && m.local.exists() {
		c.notef("times without an offset are in %s (--timezone)", zone)
	} else if !keepsZone && !dateOnly && m.zoned.exists() {
		c.notef("times with an offset are converted to %s (--timezone)", zone)
	}
	return nil
}

// The server reads these further spellings in one way only. It would drop a zone, unless the column has zones.
var (
	serverMoment = regexp.MustCompile(`^(\d{4,}-\d\d-\d\d( [\d:.]+)?( BC)?|\d{8}(T\d{6})?|(?i:-?infinity))$`)
	serverZoned  = regexp.MustCompile(`^(\d{4,}-\d\d-\d\d|\d{8})[T ]`)
)

func (c *Converter) appendMoment(out, text []byte, kind record.Kind, dateOnly, keepsZone bool) ([]byte, error) {
	m, order := &c.moment, c.order
	switch {
	case m.Read(text) || c.serials && m.ReadSerial(text):
	case spelling.IsMissing(text) || serverMoment.Match(text) || keepsZone && serverZoned.Match(text):
		return appendUnlessMissing(out, text, kind)
	default:
		return nil, fmt.Errorf("%s is not a date in a known spelling; if it stands for NULL, pass it to --null", record.Show(text))
	}
	if m.IsSettled() {
		order = spelling.YearFirst
	} else if order == spelling.Orders {
		return nil, fmt.Errorf("name the order of day, month and year in %s with --date-order", record.Show(text))
	} else if m.Dates[order] == (spelling.Date{}) {
		return nil, fmt.Errorf("%s is no date with the %s; --date-order names the order", record.Show(text), orderNames[order])
	}
	if dateOnly && !m.IsMidnight() && !c.options.Round {
		return nil, fmt.Errorf("%s has a time of day, which a column of type date would lose; --round allows that", record.Show(text))
	}
	if m.Traits&spelling.Zoned != 0 && !keepsZone && !dateOnly {
		m.MoveTo(c.options.zone(), order)
	}
	if out = m.Dates[order].Append(out); dateOnly {
		return out, nil
	}
	return m.AppendClock(append(out, ' ')), nil
}

func (c *Converter) appendClock(out, text []byte, kind record.Kind) ([]byte, error) {
	if c.moment.ReadClock(text) {
		return c.moment.AppendClock(out), nil
	}
	// The server would drop a date or an offset.
	if !spelling.IsMissing(text) && len(bytes.Trim(text, "0123456789:.")) > 0 {
		return nil, fmt.Errorf("%s is not a time of day alone", record.Show(text))
	}
	return appendUnlessMissing(out, text, kind)
}
