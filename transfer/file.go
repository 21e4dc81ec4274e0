package transfer

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"ankerdb/transfer/delimited"
	"ankerdb/transfer/infer"
	"ankerdb/transfer/jsonl"
	"ankerdb/transfer/parquetfile"
	"ankerdb/transfer/record"
	"ankerdb/transfer/source"
)

// Format is a kind of file, by the name that users give it.
type Format string

const (
	CSV       Format = "csv"
	TSV       Format = "tsv"
	JSONLines Format = "jsonl"
	Parquet   Format = "parquet"
)

var formatsByExtension = map[string]Format{
	".csv": CSV, ".tsv": TSV, ".tab": TSV, ".jsonl": JSONLines, ".ndjson": JSONLines, ".json": JSONLines, ".parquet": Parquet,
}

// file is an input and what the first pass has found in it.
type file struct {
	*source.Input
	options *ImportOptions
	parquet bool
	// positional means that the file does not name its columns.
	positional bool
	survey     *infer.Survey
	rows       int64
	columns    []*fileColumn
	notes      []string
}

// fileColumn is a column of a file that is to be loaded.
type fileColumn struct {
	record.Column
	// index is its place in the file's rows.
	index int
	// plain is the name that a new table gives it.
	plain     string
	target    *tableColumn
	converter *infer.Converter
}

func (f *file) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", f.Name, fmt.Errorf(format, args...))
}

// read makes one pass over the file.
func (f *file) read(pass func(record.Reader) error) error {
	if f.parquet {
		return f.readParquet(pass)
	}
	text, err := f.Text()
	if err != nil {
		return err
	}
	defer text.Close()
	window, err := record.NewWindow(text)
	if err != nil {
		return err
	}
	format, layout := f.options.Format, f.options.Layout
	if format == JSONLines || format == "" && (formatsByExtension[f.Extension] == JSONLines || jsonl.Recognise(window.Data)) {
		return pass(jsonl.NewReader(window, layout.Skip))
	}
	if format == TSV && layout.Delimiter == 0 {
		layout.Delimiter = '\t'
	}
	reader, err := delimited.NewReader(window, layout)
	if err != nil {
		return err
	}
	return pass(reader)
}

func (f *file) readParquet(pass func(record.Reader) error) error {
	stored, err := f.Seekable()
	if err != nil {
		return err
	}
	reader, err := parquetfile.NewReader(stored)
	if err != nil {
		return err
	}
	return pass(reader)
}

// examine is the first pass.
func (f *file) examine() (err error) {
	if f.parquet, err = f.StartsWith("PAR1"); err != nil {
		return err
	}
	f.parquet = f.options.Format == Parquet || f.options.Format == "" && (f.parquet || formatsByExtension[f.Extension] == Parquet)
	if f.parquet && len(f.options.Layout.Skip) > 0 {
		return errors.New("--skip names lines, which Parquet does not have")
	}
	f.SetEncoding(f.options.Encoding)
	if err = f.read(f.surveyRows); errors.Is(err, source.ErrEncoding) {
		if western, failure := f.TryWindows1252(); failure != nil {
			return failure
		} else if western {
			f.notes = append(f.notes, "not UTF-8, so read as Windows-1252; --encoding names another code page")
			return f.read(f.surveyRows)
		}
	}
	return err
}

func (f *file) surveyRows(reader record.Reader) error {
	// Parquet declares its types, and nobody has typed its text by hand.
	values := f.options.Values
	values.Verbatim = values.Verbatim || f.parquet
	f.survey, f.rows = infer.NewSurvey(values), 0
	for !f.parquet {
		fields, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		f.survey.Add(fields, reader.Line())
		f.rows++
	}
	if len(reader.Columns()) == 0 {
		return record.ErrEmpty
	}
	text, isDelimited := reader.(*delimited.Reader)
	if isDelimited {
		f.survey.Semicolons, f.survey.QuotesAll = text.Delimiter() == ';', text.QuotesAll()
		f.positional = f.options.Layout.Header == delimited.NoHeader
	}
	f.notes = append(f.notes, reader.Notes()...)
	f.nameColumns(reader.Columns(), isDelimited && !f.positional)
	return nil
}

// nameColumns lists the columns. Under a header, one with neither a name nor values is just a delimiter too many.
func (f *file) nameColumns(columns []record.Column, hasHeader bool) {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = plainName(c.Name)
	}
	for i, name := range distinct(names) {
		if !hasHeader || columns[i].Name != "" || f.survey.HasValues(i) {
			f.columns = append(f.columns, &fileColumn{Column: columns[i], index: i, plain: name})
		}
	}
}

// isCalled reports whether a flag means this column, by its header or by its name in the table.
func (c *fileColumn) isCalled(name string) bool { return name == c.Name || name == c.plain }

func (f *file) has(name string) bool {
	return slices.ContainsFunc(f.columns, func(c *fileColumn) bool { return c.isCalled(name) })
}
