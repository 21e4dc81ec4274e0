// Package copyformat reads and writes the text, CSV and binary formats of COPY as PostgreSQL 15 does.
//
// Text is cut into blocks at row boundaries, and blocks are parsed in parallel. Rows and errors
// still reach the caller in input order, on the caller's goroutine, which alone touches the reader.
package copyformat

import (
	"slices"
	"strings"

	"ankerdb/engine/setting"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

type headerMode uint8

const (
	noHeader headerMode = iota
	withHeader
	matchHeader
)

// Options is the checked format of one COPY.
type Options struct {
	// lineByLine turns the columnwise parser off, so that tests can compare the two.
	lineByLine bool

	csv, binary              bool
	delimiter, quote, escape byte
	null                     string
	header                   headerMode
	names                    []string
	// These have an entry for each column.
	forceQuote, forceNotNull, forceNull []bool
}

// optionRule says what an option takes and where it is allowed.
type optionRule struct {
	takesText bool
	// csvLabel is set for an option of CSV alone, and names it in errors.
	csvLabel string
	// direction is "FROM" or "TO" for an option that works one way only.
	direction string
}

var optionRules = map[string]optionRule{
	"format":         {takesText: true},
	"delimiter":      {takesText: true},
	"null":           {takesText: true},
	"encoding":       {takesText: true},
	"freeze":         {},
	"header":         {},
	"quote":          {takesText: true, csvLabel: "quote"},
	"escape":         {takesText: true, csvLabel: "escape"},
	"force_quote":    {csvLabel: "force quote", direction: "TO"},
	"force_not_null": {csvLabel: "force not null", direction: "FROM"},
	"force_null":     {csvLabel: "force null", direction: "FROM"},
}

// givenOptions holds a statement's options by name.
type givenOptions map[string]ast.CopyOption

// NewOptions checks the options of a COPY of the named columns.
func NewOptions(options []ast.CopyOption, columns []string, from bool) (*Options, error) {
	given, err := collect(options)
	if err != nil {
		return nil, err
	}
	o := &Options{names: columns}
	switch format := given.text("format", "text"); format {
	case "text", "csv", "binary":
		o.csv, o.binary = format == "csv", format == "binary"
	default:
		return nil, invalidOption(`COPY format "%s" not recognized`, format)
	}
	for _, option := range options {
		if err := o.checkAllowed(option, from); err != nil {
			return nil, err
		}
	}
	if err := given.checkIneffective(); err != nil {
		return nil, err
	}
	if o.header, err = given.header(from); err != nil {
		return nil, err
	}
	if o.binary && o.header != noHeader {
		return nil, refusedOption("cannot specify HEADER in BINARY mode")
	}
	if err := o.setCharacters(given); err != nil {
		return nil, err
	}
	if o.forceQuote, err = given.columnSet("force_quote", columns); err != nil {
		return nil, err
	}
	if o.forceNotNull, err = given.columnSet("force_not_null", columns); err != nil {
		return nil, err
	}
	if o.forceNull, err = given.columnSet("force_null", columns); err != nil {
		return nil, err
	}
	return o, nil
}

// Binary reports whether the format is the binary one.
func (o *Options) Binary() bool { return o.binary }

func collect(options []ast.CopyOption) (givenOptions, error) {
	given := givenOptions{}
	for _, option := range options {
		rule, known := optionRules[option.Name]
		_, repeated := given[option.Name]
		switch {
		case !known:
			return nil, sqlstate.Errorf(sqlstate.SyntaxError, `option "%s" not recognized`, option.Name)
		case repeated:
			return nil, sqlstate.Errorf(sqlstate.SyntaxError, "conflicting or redundant options")
		case rule.takesText && !option.HasValue:
			return nil, sqlstate.Errorf(sqlstate.SyntaxError, "%s requires a parameter", option.Name)
		}
		given[option.Name] = option
	}
	return given, nil
}

func (o *Options) checkAllowed(option ast.CopyOption, from bool) error {
	rule := optionRules[option.Name]
	if o.binary && (option.Name == "delimiter" || option.Name == "null") {
		return sqlstate.Errorf(sqlstate.SyntaxError, "cannot specify %s in BINARY mode", strings.ToUpper(option.Name))
	}
	if rule.csvLabel != "" && !o.csv {
		return refusedOption("COPY %s available only in CSV mode", rule.csvLabel)
	}
	if rule.direction != "" && (rule.direction == "FROM") != from {
		return refusedOption("COPY %s only available using COPY %s", rule.csvLabel, rule.direction)
	}
	return nil
}

func (o *Options) setCharacters(given givenOptions) error {
	delimiter, null := "\t", `\N`
	if o.csv {
		delimiter, null = ",", ""
	}
	delimiter, o.null = given.text("delimiter", delimiter), given.text("null", null)
	quote := given.text("quote", `"`)
	escape := given.text("escape", quote)
	switch {
	case len(delimiter) != 1:
		return refusedOption("COPY delimiter must be a single one-byte character")
	case strings.ContainsAny(delimiter, "\r\n"):
		return invalidOption("COPY delimiter cannot be newline or carriage return")
	case strings.ContainsAny(o.null, "\r\n"):
		return invalidOption("COPY null representation cannot use newline or carriage return")
	case !o.csv && strings.ContainsAny(delimiter, `\.abcdefghijklmnopqrstuvwxyz0123456789`):
		return invalidOption(`COPY delimiter cannot be "%s"`, delimiter)
	case len(quote) != 1:
		return refusedOption("COPY quote must be a single one-byte character")
	case o.csv && delimiter == quote:
		return invalidOption("COPY delimiter and quote must be different")
	case len(escape) != 1:
		return refusedOption("COPY escape must be a single one-byte character")
	case strings.ContainsAny(quote+escape, "\r\n"):
		return sqlstate.Unsupported("a newline or carriage return as COPY quote or escape")
	case strings.Contains(o.null, delimiter):
		return refusedOption("COPY delimiter must not appear in the NULL specification")
	case o.csv && strings.Contains(o.null, quote):
		return refusedOption("CSV quote character must not appear in the NULL specification")
	}
	o.delimiter, o.quote, o.escape = delimiter[0], quote[0], escape[0]
	return nil
}

func (g givenOptions) text(name, fallback string) string {
	if option, ok := g[name]; ok {
		return option.Value
	}
	return fallback
}

var booleans = map[string]bool{"true": true, "on": true, "1": true, "false": false, "off": false, "0": false}

// boolean reads an option that is true when named without a value, and false when absent.
func (g givenOptions) boolean(name string) (value, valid bool) {
	option, present := g[name]
	if !option.HasValue {
		return present, true
	}
	value, valid = booleans[strings.ToLower(option.Value)]
	return value, valid
}

// checkIneffective checks the options whose accepted values leave the format as it is.
func (g givenOptions) checkIneffective() error {
	if _, valid := g.boolean("freeze"); !valid {
		return sqlstate.Errorf(sqlstate.SyntaxError, "freeze requires a Boolean value")
	}
	_, err := setting.Encoding(g.text("encoding", "UTF8"))
	if sqlstate.Is(err, sqlstate.InvalidParameterValue) {
		return invalidOption(`argument to option "encoding" must be a valid encoding name`)
	}
	return err
}

func (g givenOptions) header(from bool) (headerMode, error) {
	wanted, valid := g.boolean("header")
	switch {
	case valid && wanted:
		return withHeader, nil
	case valid:
		return noHeader, nil
	case !strings.EqualFold(g["header"].Value, "match"):
		return 0, sqlstate.Errorf(sqlstate.SyntaxError, `header requires a Boolean value or "match"`)
	case !from:
		return 0, refusedOption(`cannot use "%s" with HEADER in COPY TO`, g["header"].Value)
	}
	return matchHeader, nil
}

func (g givenOptions) columnSet(name string, columns []string) ([]bool, error) {
	option, present := g[name]
	if option.Star && name == "force_quote" {
		return slices.Repeat([]bool{true}, len(columns)), nil
	}
	if present && len(option.Columns) == 0 {
		return nil, invalidOption(`argument to option "%s" must be a list of column names`, name)
	}
	set := make([]bool, len(columns))
	for _, column := range option.Columns {
		i := slices.Index(columns, column)
		if i < 0 {
			return nil, sqlstate.Errorf(sqlstate.InvalidColumnReference, `%s column "%s" not referenced by COPY`, strings.ToUpper(name), column)
		}
		if set[i] {
			return nil, sqlstate.Errorf(sqlstate.DuplicateColumn, `column "%s" specified more than once`, column)
		}
		set[i] = true
	}
	return set, nil
}

func invalidOption(format string, args ...any) error {
	return sqlstate.Errorf(sqlstate.InvalidParameterValue, format, args...)
}

func refusedOption(format string, args ...any) error {
	return sqlstate.Errorf(sqlstate.FeatureNotSupported, format, args...)
}
