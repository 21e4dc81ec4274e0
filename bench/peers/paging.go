package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"ankerdb/bench/report"
)

const (
	// pagedRowBytes is about what a row of the table takes in memory, with its key.
	pagedRowBytes = 128
	// movedSet is the size of the hot range that moves, as a share of the limit.
	movedSet = 0.5
)

var (
	// workingSets are shares of the memory limit. The last is the size of the table.
	workingSets = []float64{0.5, 0.75, 1, 1.5, 2, 3, 4}
	// pagingScripts get a random :id in the working set.
	pagingScripts = []struct {
		name, sql string
		clients   int
	}{
		{"Lookups", "SELECT n, payload FROM paged WHERE id = :id", pgbenchClients},
		{"Updates", "UPDATE paged SET n = n + 1, payload = reverse(payload) WHERE id = :id", pgbenchClients},
		{"Scans", "SELECT sum(n), max(payload) FROM paged WHERE id > :id::bigint - :scanned AND id <= :id", 1},
	}
)

func (l *lab) pagedRows(share float64) int {
	return int(share * float64(l.pagingMiB<<20) / pagedRowBytes)
}

func (l *lab) paging(ctx context.Context, r *report.Result) error {
	return l.withAnker(ctx, limitedTo(l.pagingMiB), func(a *anker) error {
		sets := workingSets
		if l.quick {
			sets = []float64{movedSet, 1}
		}
		rows := l.pagedRows(sets[len(sets)-1])
		log.Printf("AnKerDB: %d rows in %d MiB", rows, l.pagingMiB)
		peak, err := a.peakGiB(ctx, func() error {
			err := execute(ctx, a.dsn, "CREATE TABLE paged (id bigint PRIMARY KEY, n bigint, payload text)",
				fmt.Sprintf("INSERT INTO paged SELECT g, g, repeat(md5(g::text), 3) FROM generate_series(1, %d) g", rows), "CHECKPOINT")
			if err == nil {
				err = l.growWorkingSet(ctx, a, r, sets)
			}
			if err == nil {
				err = l.moveHotRange(ctx, a, r, rows)
			}
			return err
		})
		r.AtMost("Peak resident memory against the limit", peak*1024/float64(l.pagingMiB), 1.25, "x")
		r.Note("The limit is %d MiB, and a row counts as %d bytes.", l.pagingMiB, pagedRowBytes)
		r.Note("%d clients look up or update random rows of the working set; one client scans ranges of %d rows in it.", pgbenchClients, l.scannedRows())
		r.Note("Each figure is from %s, after as long a warm-up.", l.pagingPhase())
		return err
	})
}

func (l *lab) scannedRows() int { return l.pagedRows(1) / 8 }

func (l *lab) pagingPhase() time.Duration { return max(l.phase/4, time.Second).Truncate(time.Second) }

func (l *lab) pagedRate(ctx context.Context, a *anker, script, first, rows int, length time.Duration) (float64, error) {
	s, path := pagingScripts[script], filepath.Join(l.dir, "paging.sql")
	least := first + 1
	if s.clients == 1 {
		least = first + l.scannedRows()
	}
	if err := os.WriteFile(path, fmt.Appendf(nil, "\\set id random(%d, %d)\n%s\n", least, first+rows, s.sql), 0o600); err != nil {
		return 0, err
	}
	return runPgbench(ctx, a.dsn, s.clients, pgbenchThreads, length, "-M", "prepared", "-f", path, "-D", fmt.Sprint("scanned=", l.scannedRows()))
}

func (l *lab) growWorkingSet(ctx context.Context, a *anker, r *report.Result, sets []float64) error {
	table := report.Table{Columns: []string{"Working set against the limit"}}
	chart := report.Chart{
		Name: "paging", Title: "Throughput as the working set grows (higher is better)",
		X: report.Axis{Label: "working set against the memory limit"}, Y: report.Axis{Label: "% of the rate at half the limit"},
	}
	rates := make([][]float64, len(sets))
	for script, s := range pagingScripts {
		series := report.Series{Name: s.name, X: sets}
		for i, share := range sets {
			var rate float64
			for range 2 {
				var err error
				if rate, err = l.pagedRate(ctx, a, script, 0, l.pagedRows(share), l.pagingPhase()); err != nil {
					return err
				}
			}
			rates[i] = append(rates[i], rate)
			series.Y = append(series.Y, 100*rate/rates[0][script])
		}
		table.Columns, chart.Series = append(table.Columns, s.name+" a second"), append(chart.Series, series)
	}
	for i, share := range sets {
		table.Add(fmt.Sprint(share, "x"), rates[i]...)
	}
	r.Tables, r.Charts = append(r.Tables, table), append(r.Charts, chart)
	return nil
}

// moveHotRange looks up rows at the table's start, and then at its end, a second at a time.
func (l *lab) moveHotRange(ctx context.Context, a *anker, r *report.Result, tableRows int) error {
	hot, shown := l.pagedRows(movedSet), int(l.pagingPhase().Seconds())
	if _, err := l.pagedRate(ctx, a, 0, 0, hot, l.phase); err != nil {
		return err
	}
	series := report.Series{Name: "Lookups"}
	for second := 1 - shown; second <= int(l.phase.Seconds()); second++ {
		first := 0
		if second > 0 {
			first = tableRows - hot
		}
		rate, err := l.pagedRate(ctx, a, 0, first, hot, time.Second)
		if err != nil {
			return err
		}
		series.X, series.Y = append(series.X, float64(second+shown)), append(series.Y, rate)
	}
	table := report.Table{Columns: []string{"When the hot range moves", "Lookups a second"}}
	table.Add("Before", report.Median(series.Y[:shown]))
	table.Add("In the first second after", series.Y[shown])
	table.Add(fmt.Sprint("In the last second, ", l.phase, " after"), series.Y[len(series.Y)-1])
	r.Tables = append(r.Tables, table)
	r.Charts = append(r.Charts, report.Chart{
		Name: "paging-move", Title: fmt.Sprint("A hot range of half the limit moves after second ", shown),
		X: report.Axis{Label: "seconds"}, Y: report.Axis{Label: "lookups a second"}, Series: []report.Series{series},
	})
	return nil
}
