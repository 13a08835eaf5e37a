package reports

import (
	"fmt"
	"math"
	"strconv"

	"github.com/fedrig/fedrig/internal/text/phrase"
)

// A plot's frame in SVG units, which are about pixels on a phone.
const (
	plotLeft, plotRight                = 46.0, 326.0
	plotTop, plotBottom                = 10.0, 180.0
	titleHeight, legendTop, legendStep = 22.0, 228.0, 14.0
	// seriesStyles is how many colours and marker shapes the page defines.
	seriesStyles = 6
)

// plot is some series on two linear axes that start at zero, so that a straight line means proportional growth.
type plot struct {
	File, Title, Unit, XLabel string
	Left, Right, Top, Bottom  float64
	// Height has room for a title and a legend.
	Height         float64
	XTicks, YTicks []tick
	Lines          []line
	// Categories, if set, each take one unit of the x axis, and no line joins them.
	Categories []string
	// OwnLegend means that its series are not those of the page's legend.
	OwnLegend bool
}

type series struct {
	name string
	data []datum
}

// datum has a y of NaN where nothing was measured. Its margin is half of its confidence interval.
type datum struct {
	x, y, margin float64
	failed       bool
	label        string
}

type tick struct {
	At    float64
	Label string
}

type line struct {
	Style                int
	Name, Path, Whiskers string
	// KeyY is its place in the legend.
	KeyY float64
	Dots []dot
}

type dot struct {
	X, Y   float64
	Label  string
	Failed bool
}

// newPlot draws the series that have something to show. Each has the style of its place in the list.
func newPlot(p plot, leastStep float64, all []series) plot {
	var widest, highest float64
	for _, s := range all {
		for _, d := range s.data {
			widest = max(widest, d.x)
			if finite(d.y) {
				highest = max(highest, d.y+d.errorBar())
			}
		}
	}
	x, y := newAxis(widest, leastStep, plotLeft, plotRight), newAxis(highest, 1e-6, plotBottom, plotTop)
	p.Left, p.Right, p.Top, p.Bottom, p.XTicks, p.YTicks = plotLeft, plotRight, plotTop, plotBottom, x.ticks(), y.ticks()
	if len(p.Categories) > 0 {
		x, p.XTicks = axis{step: 1, steps: len(p.Categories), from: plotLeft, to: plotRight}, nil
		for i, name := range p.Categories {
			p.XTicks = append(p.XTicks, tick{x.at(float64(i) + 0.5), phrase.Shorten(oneLine(name), 50/len(p.Categories))})
		}
	}
	key := legendTop
	for i, s := range all {
		if l := newLine(s, x, y); len(l.Dots) > 0 {
			if len(p.Categories) > 0 {
				l.Path = ""
			}
			l.Style, l.KeyY, key = i%seriesStyles, key, key+legendStep
			p.Lines = append(p.Lines, l)
		}
	}
	p.Height = key + titleHeight
	return p
}

func (d datum) errorBar() float64 {
	if finite(d.margin) {
		return d.margin
	}
	return 0
}

// newLine breaks where a figure is missing, rather than dropping to zero or bridging the gap.
func newLine(s series, x, y axis) line {
	l := line{Name: s.name}
	pen := "M"
	for _, d := range s.data {
		if !finite(d.y) {
			pen = "M"
			continue
		}
		at := dot{X: x.at(d.x), Y: y.at(d.y), Failed: d.failed, Label: d.label}
		l.Dots = append(l.Dots, at)
		l.Path += fmt.Sprintf("%s%g %g", pen, at.X, at.Y)
		pen = "L"
		if d.errorBar() > 0 {
			l.Whiskers += fmt.Sprintf("M%g %gh6h-3V%gh-3h6", at.X-3, y.at(max(0, d.y-d.margin)), y.at(d.y+d.margin))
		}
	}
	return l
}

// axis maps zero to from, and steps times step to to.
type axis struct {
	step     float64
	steps    int
	from, to float64
}

// newAxis reaches highest in at most six steps of 1, 2 or 5 times a power of ten.
func newAxis(highest, leastStep, from, to float64) axis {
	if highest <= 0 {
		highest = 1
	}
	least := max(highest/6, leastStep)
	power := math.Pow10(int(math.Floor(math.Log10(least))))
	step := 10 * power
	for _, factor := range []float64{5, 2, 1} {
		if factor*power >= least {
			step = factor * power
		}
	}
	return axis{step: step, steps: int(math.Ceil(highest / step)), from: from, to: to}
}

func (a axis) at(v float64) float64 {
	return math.Round(10*(a.from+(a.to-a.from)*v/(a.step*float64(a.steps)))) / 10
}

func (a axis) ticks() []tick {
	decimals := max(0, -int(math.Floor(math.Log10(a.step)+1e-9)))
	ticks := []tick{{a.from, "0"}}
	for i := 1; i <= a.steps; i++ {
		v := a.step * float64(i)
		ticks = append(ticks, tick{a.at(v), strconv.FormatFloat(v, 'f', decimals, 64)})
	}
	return ticks
}
