package report

import (
	"encoding/xml"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestNumbersAndStatistics(t *testing.T) {
	values := []float64{8, 1, 4, 2}
	for _, c := range []struct {
		value float64
		want  string
	}{
		{1234567.8, "1,234,568"}, {-0.01234, "-0.0123"}, {Median(nil), "-"}, {Median(values), "3.00"},
		{Percentile(values, 75), "4.00"}, {Percentile(values, 99), "8.00"}, {GeometricMean(values), "2.83"},
	} {
		if got := Number(c.value); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func writePage(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "performance.md")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestPublishReplacesOnlyItsOwnBlock(t *testing.T) {
	const other = "<!-- figures:ab -->kept<!-- end -->\n"
	path := writePage(t, other+"<!-- figures:a -->stale<!-- end -->\n"+other)
	r := New("a")
	r.AtLeast("x|y", 3, 2.5, "x")
	r.AtMost("time", 3, 2, "x")
	r.AtLeast("rate", math.Inf(1), 2, "x")
	if err := r.Publish(filepath.Dir(path), io.Discard); err != nil {
		t.Fatal(err)
	}
	page, _ := os.ReadFile(path)
	if want := other + "<!-- figures:a -->\n\n" + r.Markdown() + "\n<!-- end -->\n" + other; string(page) != want {
		t.Errorf("got\n%s", page)
	}
	for _, want := range []string{`| x\|y 3.00x at least 2.5x yes |`, "| time 3.00x at most 2x no |", "| rate not measured at least 2x no |"} {
		if !strings.Contains(strings.Join(strings.Fields(strings.ReplaceAll(string(page), " | ", " ")), " "), want) {
			t.Errorf("%q is not in\n%s", want, page)
		}
	}
	if saved, err := os.ReadFile(filepath.Join(filepath.Dir(path), "figures", "a.json")); !strings.Contains(string(saved), `"cores"`) {
		t.Errorf("saved %s, %v", saved, err)
	}
}

func TestBadBlocksAreLeftAlone(t *testing.T) {
	const start, end = "<!-- figures:a -->", "<!-- end -->"
	for _, page := range []string{"", start, start + "<!-- figures:b -->" + end, start + end + start + end} {
		path := writePage(t, page)
		err := ReplaceBlock(path, "a", "new")
		if after, _ := os.ReadFile(path); err == nil || errors.Is(err, ErrNoBlock) != (page == "") || string(after) != page {
			t.Errorf("%q became %q, %v", page, after, err)
		}
	}
}

func TestCharts(t *testing.T) {
	for _, log := range []bool{false, true} {
		axis := Axis{Label: "ms", Log: log}
		for _, c := range []Chart{
			{Title: "a < b", Y: axis, Categories: []string{"p", "q"}, Series: []Series{{Name: "one", Y: []float64{1, 2500}}}},
			{Title: "a < b", X: axis, Y: axis, Series: []Series{{Name: "one", X: []float64{1, 10}, Y: []float64{5, 5}}}},
		} {
			svg, err := c.SVG()
			if err != nil || xml.Unmarshal(svg, new(struct{})) != nil || !strings.Contains(string(svg), "a &lt; b") {
				t.Errorf("%+v gives %s, %v", c, svg, err)
			}
			c.Series[0].Y[0] = 0
			if _, err := c.SVG(); (err != nil) != log {
				t.Errorf("a zero in %+v gives %v", c, err)
			}
		}
	}
}
