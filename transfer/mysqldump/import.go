// Package mysqldump loads what mysqldump or mariadb-dump has written: it is "ankerd import --dialect mysql".
//
// It is a plain wire client. Definitions go to the server in its MySQL dialect, and rows through COPY, all in one
// transaction. Foreign keys and views wait for the end, so the order of tables does not matter. Memory grows with the
// longest statement, not with the dump.
package mysqldump

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"ankerdb/dial"
	"ankerdb/transfer/record"
	"ankerdb/transfer/source"
)

// Options describe an import.
type Options struct {
	DSN string
	// Paths may hold "-" for Stdin.
	Paths []string
	Stdin io.Reader
	// ZeroDatesAsNull loads dates such as 0000-00-00 as NULL.
	ZeroDatesAsNull bool
	// SkipUnsupported goes on without the triggers, routines and other objects that the server cannot have.
	SkipUnsupported bool
	// Progress, unless nil, shows how much of the files has been read until stop is called.
	Progress func(files *source.Set) (stop func())
}

// loader holds the state of one import.
type loader struct {
	Options
	server
	// place is where the current statement starts.
	place place
	// schema is the database that the dump has chosen, and latin1 tells whether its strings are in that character set.
	schema string
	latin1 bool

	definitions
	// tables describes those that have got rows since the last change of a definition.
	tables map[name]*table
	batch  batch

	rows, zeroDates int64
	notes, leftOut  []string
}

// place is a line of a file.
type place struct {
	file string
	line int
}

func (p place) String() string { return fmt.Sprintf("%s, line %d", p.file, p.line) }

// locatedError names its place already.
type locatedError struct{ error }

func (e locatedError) Unwrap() error { return e.error }

func (p place) locate(err error) error {
	if err == nil || errors.As(err, &locatedError{}) {
		return err
	}
	return locatedError{fmt.Errorf("%s: %w", p, err)}
}

// Import loads all of the dumps or nothing. It says on stdout what it has changed or left out.
func Import(ctx context.Context, o Options, stdout io.Writer) error {
	conn, err := dial.Connect(ctx, o.DSN, map[string]string{"client_encoding": "UTF8", "timezone": "UTC"})
	if err != nil {
		return err
	}
	defer dial.Close(conn)
	l := &loader{Options: o, server: server{ctx: ctx, conn: conn}, tables: map[name]*table{}, definitions: newDefinitions()}
	if err := l.stage(); err != nil && ctx.Err() != nil {
		return errors.New("nothing was imported: interrupted")
	} else if err != nil {
		return fmt.Errorf("nothing was imported: %w", err)
	}
	// An interrupt must not leave the outcome unknown.
	l.ctx = context.WithoutCancel(ctx)
	if err := l.run(postgres, "COMMIT"); err != nil && conn.IsClosed() {
		return fmt.Errorf("the connection broke during the commit, so either all of the dump was imported or none: %w", err)
	} else if err != nil {
		return fmt.Errorf("nothing was imported: %w", err)
	}
	l.report(stdout)
	return nil
}

// stage does all but commit.
func (l *loader) stage() error {
	files, err := source.Open(l.ctx, l.Paths, l.Stdin)
	if err != nil {
		return err
	}
	defer files.Close()
	if l.Progress != nil {
		defer l.Progress(files)()
	}
	if err := l.begin(); err != nil {
		return err
	}
	before, err := l.dependents()
	for i := 0; i < len(files.Inputs) && err == nil; i++ {
		err = l.loadFile(files.Inputs[i])
	}
	if err == nil {
		err = l.finish(before)
	}
	if err == nil && len(l.leftOut) > 0 && !l.SkipUnsupported {
		return fmt.Errorf("the server cannot have these; --skip-unsupported loads the rest:\n  %s", strings.Join(l.leftOut, "\n  "))
	}
	return err
}

func (l *loader) loadFile(input *source.Input) error {
	stream, err := input.Bytes()
	if err != nil {
		return fmt.Errorf("%s: %w", input.Name, err)
	}
	defer stream.Close()
	s := newScanner(stream.Reader)
	if s.startsWith("\xff\xfe") || s.startsWith("\xfe\xff") {
		return fmt.Errorf("%s is in UTF-16, as PowerShell's > makes it, which damages a dump; write it with mysqldump --result-file", input.Name)
	}
	for statements := 0; ; statements++ {
		statement, err := s.next()
		switch end := (place{input.Name, s.line}); {
		case err == io.EOF && s.unfinished: //nolint:errorlint // a wrapped EOF is a fault
			return end.locate(errors.New(`the dump lacks its last line, "-- Dump completed", so it is probably cut off`))
		case err == io.EOF && statements == 0: //nolint:errorlint // the same
			return fmt.Errorf("%s holds no statement", input.Name)
		case err == io.EOF: //nolint:errorlint // the same
			return l.flush()
		case err != nil:
			return end.locate(err)
		}
		l.place = place{input.Name, statement[0].line}
		if err := l.apply(statement); err != nil {
			return l.place.locate(err)
		}
	}
}

func (l *loader) note(format string, args ...any) {
	l.notes = append(l.notes, l.place.String()+": "+fmt.Sprintf(format, args...))
}

func (l *loader) leaveOut(format string, args ...any) {
	l.leftOut = append(l.leftOut, l.place.String()+": "+fmt.Sprintf(format, args...))
}

func (l *loader) report(stdout io.Writer) {
	for _, note := range l.notes {
		fmt.Fprintln(stdout, note)
	}
	if len(l.leftOut) > 0 {
		fmt.Fprintf(stdout, "Left out:\n  %s\n", strings.Join(l.leftOut, "\n  "))
	}
	if l.zeroDates > 0 {
		fmt.Fprintf(stdout, "Loaded %s as NULL.\n", record.Count(l.zeroDates, "zero date"))
	}
	if l.ignoredCase {
		fmt.Fprintln(stdout, "The dump's collations ignore case. Here comparisons and unique keys tell 'a' from 'A'.")
	}
	fmt.Fprintf(stdout, "Created %s and %s, and imported %s.\n",
		record.Count(int64(len(l.created)), "table"), record.Count(l.createdViews, "view"), record.Count(l.rows, "row"))
}
