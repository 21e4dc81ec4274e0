package report

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Chart is grouped bars if it has Categories, and lines otherwise.
type Chart struct {
	// Name is that of the SVG file, without its ending.
	Name       string   `json:"name"`
	Title      string   `json:"title"`
	X          Axis     `json:"x"`
	Y          Axis     `json:"y"`
	Categories []string `json:"categories,omitempty"`
	Series     []Series `json:"series"`
}

// Axis has a label that names its unit.
type Axis struct {
	Label string `json:"label,omitempty"`
	Log   bool   `json:"log,omitempty"`
}

// Series has one Y for each category of a bar chart, or for each X of a line chart.
type Series struct {
	Name string    `json:"name"`
	X    []float64 `json:"x,omitempty"`
	Y    []float64 `json:"y"`
}

const chartWidth, chartHeight, margin, headHeight vg.Length = 720, 330, 14, 46

// palette stays distinct under the common kinds of colour blindness.
var palette = []color.RGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff},
	{0xcc, 0x79, 0xa7, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff},
}

// SVG draws the chart on white, so that it reads on a dark page too.
func (c Chart) SVG() ([]byte, error) {
	canvas := vgsvg.New(chartWidth, chartHeight)
	if err := c.draw(draw.New(canvas)); err != nil {
		return nil, fmt.Errorf("chart %s: %w", c.Name, err)
	}
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil {
		return nil, err
	}
	// Arial has the same metrics, for readers without the font that the layout was made with.
	return bytes.ReplaceAll(out.Bytes(), []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,sans-serif")), nil
}

func (c Chart) validate() error {
	if len(c.Series) == 0 || len(c.Series) > len(palette) {
		return fmt.Errorf("it needs from 1 to %d series", len(palette))
	}
	for _, s := range c.Series {
		if len(s.Y) == 0 || len(s.Y) != len(c.Categories)+len(s.X) || len(c.Categories)*len(s.X) > 0 {
			return fmt.Errorf("%s needs one Y for each category or for each X", s.Name)
		}
		if slices.ContainsFunc(s.X, c.X.cannotShow) || slices.ContainsFunc(s.Y, c.Y.cannotShow) {
			return errors.New(s.Name + " has a value that its axis cannot show")
		}
	}
	return nil
}

func (c Chart) draw(canvas draw.Canvas) error {
	if err := c.validate(); err != nil {
		return err
	}
	p := plot.New()
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = nil, color.Gray{Y: 0xe0}
	p.Add(grid)
	var xs, ys []float64
	for i, s := range c.Series {
		xs, ys = append(xs, s.X...), append(ys, s.Y...)
		if len(c.Categories) > 0 {
			p.Add(bars{values: s.Y, position: i, groupSize: len(c.Series)})
		} else if err := addLine(p, s, palette[i]); err != nil {
			return err
		}
	}
	if len(c.Categories) > 0 {
		p.NominalX(c.Categories...)
		p.X.Min, p.X.Max = -0.5, float64(len(c.Categories))-0.5
	} else {
		c.X.fit(&p.X, xs, 0)
	}
	c.Y.fit(&p.Y, ys, 0.08)
	c.X.style(&p.X)
	c.Y.style(&p.Y)

	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	inner := draw.Crop(canvas, margin, -margin, margin, -margin)
	c.drawHead(inner)
	p.Draw(draw.Crop(inner, 0, 0, 0, -headHeight))
	return nil
}

// drawHead puts the title and the legend above the plot, where they cover no data.
func (c Chart) drawHead(canvas draw.Canvas) {
	title, entry := textStyle(15), textStyle(11)
	title.YAlign, entry.YAlign = draw.YTop, draw.YCenter
	canvas.FillText(title, vg.Point{X: canvas.Min.X, Y: canvas.Max.Y}, c.Title)
	x, y := canvas.Min.X, canvas.Max.Y-29
	for i, s := range c.Series {
		fillBox(canvas, palette[i], x, y-6, x+10, y+4)
		canvas.FillText(entry, vg.Point{X: x + 14, Y: y}, s.Name)
		x += entry.Width(s.Name) + 30
	}
}

func addLine(p *plot.Plot, s Series, shade color.Color) error {
	points := make(plotter.XYs, len(s.X))
	for i := range points {
		points[i] = plotter.XY{X: s.X[i], Y: s.Y[i]}
	}
	line, marks, err := plotter.NewLinePoints(points)
	if err != nil {
		return err
	}
	line.Color, line.Width = shade, 2
	marks.Color, marks.Shape, marks.Radius = shade, draw.CircleGlyph{}, 3
	p.Add(line, marks)
	return nil
}

// bars is one series of a bar chart. Unlike plotter.BarChart it rises from the axis, so it suits a log scale.
type bars struct {
	values              []float64
	position, groupSize int
}

func (b bars) Plot(canvas draw.Canvas, p *plot.Plot) {
	const groupWidth, roomForLabel = 0.8, 30
	x, y := p.Transforms(&canvas)
	width, label := groupWidth/float64(b.groupSize), textStyle(10)
	label.XAlign = draw.XCenter
	for i, value := range b.values {
		start := float64(i) - groupWidth/2 + width*float64(b.position)
		left, right := x(start), x(start+width)
		fillBox(canvas, palette[b.position], left, canvas.Min.Y, right, y(value))
		if right-left >= roomForLabel {
			canvas.FillText(label, vg.Point{X: (left + right) / 2, Y: y(value) + 3}, Number(value))
		}
	}
}

func fillBox(canvas draw.Canvas, shade color.Color, left, bottom, right, top vg.Length) {
	canvas.FillPolygon(shade, []vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}})
}
