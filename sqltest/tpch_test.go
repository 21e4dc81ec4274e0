package sqltest

import (
	"bytes"
	"encoding/json"
	"io"
	"strings"
	"testing"

	"ankerdb/tpch"
	"ankerdb/tpch/mixed"
)

func TestTPCH(t *testing.T) {
	const scale = 0.01
	agreed := map[int]string{}
	for _, config := range configurations {
		t.Run(config.name, func(t *testing.T) {
			dsn := startServer(t, config.engine)
			must(t, tpch.Load(t.Context(), dsn, tpch.LoadOptions{Scale: scale}))
			conn := connect(t, dsn)
			for i, sql := range tpch.Queries(scale) {
				got := answer(t, conn, sql)
				if strings.Count(got, "\n") < 2 {
					t.Errorf("Q%d has no rows: %s", i+1, got)
				}
				if want, ok := agreed[i]; !ok {
					agreed[i] = got
				} else if got != want {
					t.Errorf("Q%d got:\n%s\nan earlier configuration got:\n%s", i+1, got, want)
				}
			}
			runMixedWorkload(t, dsn)
		})
	}
}

func runMixedWorkload(t *testing.T, dsn string) {
	var output bytes.Buffer
	must(t, tpch.Main(t.Context(), []string{"mixed", "--dsn", dsn, "--duration", "1s", "--json"}, &output, io.Discard))
	var report mixed.Report
	must(t, json.Unmarshal(output.Bytes(), &report))
	if report.Writes.Total.Commits == 0 || report.Analytics.Total.Commits == 0 {
		t.Errorf("writes and analytics must both commit:\n%s", &output)
	}
}
