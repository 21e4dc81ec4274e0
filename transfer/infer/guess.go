package infer

import (
	"fmt"
	"regexp"
	"slices"

	"ankerdb/transfer/spelling"
)

// Guess is what some values need of their column. Its zero value stands for no values.
type Guess struct {
	// Remark tells why the type is not the one that the reader might expect.
	Remark    string
	known     bool
	sort      sort
	numbers   extent
	nonFinite bool
	moments   spelling.Traits
	local     bool
}

func textBecause(format string, args ...any) Guess {
	return Guess{known: true, Remark: "text, because " + fmt.Sprintf(format, args...)}
}

var sortNames = [sorts]string{number: "numbers", moment: "dates", clock: "times", boolean: "booleans", uuid: "UUIDs"}

// Guess finds the narrowest type that holds all of a column's values. Its name matters for remarks only.
func (s *Survey) Guess(column int, name string) (Guess, error) {
	p := s.column(column)
	count := p.count
	count[missing] = 0
	if count[number] > 0 {
		count[number], count[nonFinite] = count[number]+count[nonFinite], 0
	}
	if p.sawTrue && p.sawFalse {
		count[boolean], count[letter] = count[boolean]+count[letter], 0
	}
	most := sort(slices.Index(count[:], slices.Max(count[:])))
	switch {
	case count[nested] > 0:
		return Guess{known: true, sort: nested}, nil
	case count[most] == 0:
		return Guess{}, nil
	case sortNames[most] == "":
		return Guess{known: true}, nil
	}
	for other, n := range count {
		if n > 0 && sort(other) != most {
			return textBecause("%s is among its %s; --null makes such a value NULL", p.first[other], sortNames[most]), nil
		}
	}
	switch {
	case most == number:
		return s.guessNumber(p, name)
	case most == moment:
		return s.guessMoment(&p.moments), nil
	case most == boolean && !p.undeclared:
		return Guess{known: true}, nil
	}
	return Guess{known: true, sort: most}, nil
}

var dateName = regexp.MustCompile(`date|datum|(^|_)(day|at|on|time|timestamp)$`)

func (s *Survey) guessNumber(p *profile, name string) (Guess, error) {
	if doubt := s.doubtAbout(p); doubt != "" {
		return textBecause("%s", doubt), nil
	}
	mark, err := s.markOf(&p.numbers)
	g := Guess{known: true, sort: number, numbers: p.numbers.extent(mark), nonFinite: p.count[nonFinite] > 0}
	const serialDigits = 5
	if g.numbers.whole == serialDigits && dateName.MatchString(name) {
		g.Remark = fmt.Sprintf("%s may be a spreadsheet's serial number for a date; --type reads it as date or timestamp", p.first[number])
	} else if g.numbers.scale == 1 && !g.numbers.fractions {
		g.Remark = "whole numbers written with a decimal point; --type makes them bigint"
	}
	return g, err
}

func (s *Survey) guessMoment(p *momentProfile) Guess {
	if len(p.orders()) == 0 && s.options.DateOrder == nil {
		return textBecause("no order of day and month fits both %s and %s", p.against[spelling.MonthFirst], p.against[spelling.DayFirst])
	}
	return Guess{known: true, sort: moment, moments: p.traits, local: p.local.exists()}
}

// Union is the guess for the values of two files together.
func (g Guess) Union(o Guess) Guess {
	switch {
	case !g.known || o.sort == nested:
		return o
	case !o.known || g.sort == nested || g.sort == word:
		return g
	case o.sort == word && o.Remark != "":
		return o
	case g.sort != o.sort:
		return textBecause("only some of the files have %s in it", sortNames[g.sort])
	}
	g.numbers, g.nonFinite = g.numbers.union(o.numbers), g.nonFinite || o.nonFinite
	g.moments, g.local = g.moments|o.moments, g.local || o.local
	if g.Remark != o.Remark && (g.Remark == "" || o.Remark == "") {
		g.Remark = ""
	}
	return g
}

// Type returns the SQL type.
func (g Guess) Type(o Options) (string, error) {
	switch {
	case g.sort == number:
		return g.numbers.sqlType(g.nonFinite), nil
	case g.sort != moment:
		return [sorts]string{word: "text", clock: "time", boolean: "boolean", uuid: "uuid", nested: "jsonb"}[g.sort], nil
	case g.moments&spelling.Timed == 0:
		return "date", nil
	case g.moments&spelling.Zoned != 0 && g.local && o.Zone == nil:
		return "", errMixedZones
	case g.moments&spelling.Zoned != 0 || o.Zone != nil:
		return "timestamptz", nil
	}
	return "timestamp", nil
}
