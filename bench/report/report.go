// Package report records benchmark results: as JSON with the hardware they came from, as Markdown tables and as
// SVG charts.
//
// Everything shown is derived from a Result, so no figure is typed by hand. Publishing a Result replaces its own
// files and its own block of the performance page, and nothing else.
package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// Result is the outcome of one experiment.
type Result struct {
	// Name is that of the JSON file and of the block in the performance page.
	Name     string    `json:"name"`
	Date     time.Time `json:"date"`
	Hardware Hardware  `json:"hardware"`
	// Notes are sentences on the settings and the peers' versions.
	Notes  []string `json:"notes,omitempty"`
	Checks []Check  `json:"checks,omitempty"`
	Tables []Table  `json:"tables,omitempty"`
	Charts []Chart  `json:"charts,omitempty"`
}

// New returns an empty result, dated now and describing this machine.
func New(name string) *Result {
	return &Result{Name: name, Date: time.Now().UTC().Truncate(time.Second), Hardware: ThisMachine()}
}

// Note adds a sentence to the notes.
func (r *Result) Note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

// Markdown returns the checks, the tables and the notes.
func (r *Result) Markdown() string {
	var parts []string
	if len(r.Checks) > 0 {
		parts = append(parts, checkTable(r.Checks).Markdown())
	}
	for _, table := range r.Tables {
		parts = append(parts, table.Markdown())
	}
	origin := fmt.Sprintf("Measured on %s with %s.\n", r.Date.Format(time.DateOnly), r.Hardware)
	return strings.Join(append(parts, strings.TrimLeft(strings.Join(r.Notes, " ")+" "+origin, " ")), "\n")
}

// Publish prints the result to out, writes figures/NAME.json and the charts under docs, and fills the result's
// block in docs/performance.md. A missing page or block is mentioned on out and is no error.
func (r *Result) Publish(docs string, out io.Writer) error {
	fmt.Fprintf(out, "## %s\n\n%s\n", r.Name, r.Markdown())
	figures := filepath.Join(docs, "figures")
	if err := os.MkdirAll(figures, 0o755); err != nil {
		return err
	}
	encoded, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return fmt.Errorf("saving %s: %w", r.Name, err)
	}
	if err := os.WriteFile(filepath.Join(figures, r.Name+".json"), append(encoded, '\n'), 0o644); err != nil {
		return err
	}
	for _, chart := range r.Charts {
		svg, err := chart.SVG()
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(figures, chart.Name+".svg"), svg, 0o644); err != nil {
			return err
		}
	}
	err = ReplaceBlock(filepath.Join(docs, "performance.md"), r.Name, r.Markdown())
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, ErrNoBlock) {
		_, err = fmt.Fprintf(out, "The performance page is unchanged: %v\n\n", err)
	}
	return err
}
