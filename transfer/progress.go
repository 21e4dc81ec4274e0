package transfer

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"ankerdb/transfer/source"
)

// ShowLoading shows the one pass over a dump until stop is called.
func ShowLoading(out io.Writer, set *source.Set) (stop func()) { return showBytes(out, "Loading", set) }

// showBytes shows one pass over the files until stop is called.
func showBytes(out io.Writer, label string, set *source.Set) (stop func()) {
	total, before := int64(1), set.BytesRead()
	for _, input := range set.Inputs {
		total += input.Size
	}
	return showProgress(out, label, total, func() int64 { return min(total-1, set.BytesRead()-before) })
}

// unknownTotal is the total of progress that counts rows.
const unknownTotal = -1

// showProgress draws a bar on a terminal, and elsewhere prints a line now and then. Failures to draw are ignored.
func showProgress(out io.Writer, label string, total int64, done func() int64) (stop func()) {
	interval, erase := 5*time.Second, func() {}
	draw := func() {
		if total == unknownTotal {
			fmt.Fprintf(out, "%s: %d rows\n", label, done())
		} else {
			fmt.Fprintf(out, "%s: %d%%\n", label, 100*done()/total)
		}
	}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		bar := progressbar.NewOptions64(total, progressbar.OptionSetWriter(out), progressbar.OptionSetDescription(label),
			progressbar.OptionSetWidth(20), progressbar.OptionShowCount(), progressbar.OptionShowBytes(total != unknownTotal),
			progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionUseANSICodes(true))
		interval, draw, erase = 100*time.Millisecond, func() { _ = bar.Set64(done()) }, func() { _ = bar.Clear() }
	}
	stopped := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		defer erase()
		for ticks := time.Tick(interval); ; {
			select {
			case <-ticks:
				draw()
			case <-stopped:
				return
			}
		}
	})
	return func() {
		close(stopped)
		drawing.Wait()
	}
}
