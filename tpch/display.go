package tpch

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"ankerdb/tpch/mixed"
)

// terminalSize returns zeros unless w is a terminal that can move its cursor.
func terminalSize(w io.Writer) (columns, rows int) {
	file, isFile := w.(*os.File)
	if !isFile || os.Getenv("TERM") == "dumb" {
		return 0, 0
	}
	columns, rows, err := term.GetSize(int(file.Fd()))
	if err != nil {
		return 0, 0
	}
	return columns, rows
}

const (
	barSteps = 1000
	// plainInterval is the time between progress lines for one table where no bar can be drawn.
	plainInterval = 5 * time.Second
)

// loadMeter shows the progress of one table. Failures to draw are ignored: they must not stop a load.
type loadMeter struct {
	out            io.Writer
	table          string
	bar            *progressbar.ProgressBar // nil unless out is a terminal
	start, printed time.Time
}

func newLoadMeter(out io.Writer, table string) *loadMeter {
	m := &loadMeter{out: out, table: table, start: time.Now(), printed: time.Now()}
	if columns, _ := terminalSize(out); columns > 0 {
		m.bar = progressbar.NewOptions(barSteps,
			progressbar.OptionSetWriter(out),
			progressbar.OptionSetDescription(fmt.Sprintf("%-8s", table)),
			progressbar.OptionSetWidth(max(1, min(40, columns-40))),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionUseANSICodes(true))
	}
	return m
}

func (m *loadMeter) advance(done float64) {
	if m.bar != nil {
		// The last step is the primary key, which finish reports.
		_ = m.bar.Set(int(done * (barSteps - 1)))
	} else if time.Since(m.printed) >= plainInterval {
		m.printed = time.Now()
		fmt.Fprintf(m.out, "%-8s %10.0f%%\n", m.table, 100*done)
	}
}

func (m *loadMeter) clear() {
	if m.bar != nil {
		_ = m.bar.Clear()
		m.bar = nil
	}
}

func (m *loadMeter) finish(rows int64) {
	m.clear()
	fmt.Fprintf(m.out, "%-8s %11d rows %7.1f s\n", m.table, rows, time.Since(m.start).Seconds())
}

// liveView shows a running workload: its table redrawn in place on a terminal, or else one line a second.
type liveView struct {
	out     io.Writer
	inPlace bool
	lines   int // of the table now on the screen
}

// watchLive makes a run report to a new view.
func watchLive(out io.Writer, options *mixed.Options) *liveView {
	// A table that wraps or scrolls off the top cannot be drawn over.
	columns, rows := terminalSize(out)
	view := &liveView{out: out, inPlace: columns >= 80 && rows >= 24}
	options.Watch, options.WatchEvery = view.show, time.Second
	if view.inPlace {
		options.WatchEvery = time.Second / 4
	}
	return view
}

func (v *liveView) show(report mixed.Report) {
	if v.inPlace {
		v.replace(report.Table())
	} else {
		fmt.Fprint(v.out, report.Line())
	}
}

func (v *liveView) clear() { v.replace("") }

// replace draws over the last table in one write, so that it does not flicker.
func (v *liveView) replace(table string) {
	var erase string
	if v.lines > 0 {
		erase = fmt.Sprintf("\r\x1b[%dA\x1b[J", v.lines) // cursor up, then erase to the end of the screen
	}
	fmt.Fprint(v.out, erase+table)
	v.lines = strings.Count(table, "\n")
}
