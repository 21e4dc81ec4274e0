package report

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Table has labels in its first column and figures, aligned right, in the others.
type Table struct {
	Title   string     `json:"title,omitempty"`
	Columns []string   `json:"columns"`
	Rows    [][]string `json:"rows"`
}

// Add appends a row of figures, each formatted by Number.
func (t *Table) Add(label string, figures ...float64) {
	row := []string{label}
	for _, figure := range figures {
		row = append(row, Number(figure))
	}
	t.Rows = append(t.Rows, row)
}

var cellEscapes = strings.NewReplacer("|", `\|`, "\n", " ")

// Markdown pads the cells, so that the table reads on a terminal too.
func (t Table) Markdown() string {
	var lines [][]string
	widths := make([]int, len(t.Columns))
	for _, row := range append([][]string{t.Columns, nil}, t.Rows...) {
		cells := make([]string, len(widths))
		copy(cells, row)
		for i := range cells {
			cells[i] = cellEscapes.Replace(cells[i])
			widths[i] = max(widths[i], utf8.RuneCountInString(cells[i]), 3)
		}
		lines = append(lines, cells)
	}
	for i, width := range widths {
		if lines[1][i] = strings.Repeat("-", width); i > 0 {
			lines[1][i] = lines[1][i][1:] + ":"
		}
	}
	var out strings.Builder
	if t.Title != "" {
		out.WriteString("**" + t.Title + "**\n\n")
	}
	for _, cells := range lines {
		for i, cell := range cells {
			if padding := strings.Repeat(" ", widths[i]-utf8.RuneCountInString(cell)); i == 0 {
				cells[i] = cell + padding
			} else {
				cells[i] = padding + cell
			}
		}
		out.WriteString("| " + strings.Join(cells, " | ") + " |\n")
	}
	return out.String()
}

// Number shows at least three significant digits and groups thousands. What is not finite becomes a dash.
func Number(x float64) string {
	switch {
	case !finite(x):
		return "-"
	case x == 0:
		return "0"
	case x < 0:
		return "-" + Number(-x)
	}
	decimals := max(0, 2-int(math.Floor(math.Log10(x))))
	text := strconv.FormatFloat(x, 'f', decimals, 64)
	for i := len(text) - 3; decimals == 0 && i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
