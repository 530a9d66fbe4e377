package harness

import (
	"fmt"
	"html"
	"math"
	"strings"
)

// The chart's measures, in pixels. Its scale is logarithmic, from 1/10 to 1000.
const (
	chartWidth = 760
	labelWidth = 190
	decade     = 130
	barHeight  = 9
	rowGap     = 9
	legendStep = 18
)

var chartColours = []string{"#1f6fb2", "#8fbfe3", "#d9822b"}

// series has one rival's time for each query, as a multiple of the first engine's.
type series struct {
	name   string
	ratios []float64
}

func (m *measurements) series() []series {
	var all []series
	for _, r := range m.rounds {
		for i, rival := range r.engines[1:] {
			s := series{name: rival.Name() + ", both " + string(r.way)}
			for _, query := range r.queries {
				s.ratios = append(s.ratios, float64(query.medians[i+1])/float64(query.medians[0]))
			}
			all = append(all, s)
		}
	}
	return all
}

func chartX(ratio float64) float64 {
	return labelWidth + decade*(1+math.Log10(min(max(ratio, 0.1), 1000)))
}

// chart draws the ratios as SVG. A bar to the left is a loss.
func (m *measurements) chart() string {
	var body strings.Builder
	text := func(x, y float64, anchor, content string) {
		fmt.Fprintf(&body, `<text x="%.0f" y="%.0f" text-anchor="%s">%s</text>`+"\n",
			x, y, anchor, html.EscapeString(content))
	}
	bar := func(from, to, y float64, number int) {
		fmt.Fprintf(&body, `<rect x="%.1f" y="%.0f" width="%.1f" height="%d" fill="%s"/>`+"\n",
			min(from, to), y, math.Abs(to-from), barHeight, chartColours[number%len(chartColours)])
	}
	all, queries := m.series(), m.rounds[0].queries
	text(labelWidth, legendStep, "start", "How many times as fast "+m.engines[0].Name()+" is as")
	for number, s := range all {
		y := float64(legendStep * (number + 2))
		bar(labelWidth, labelWidth+barHeight, y-barHeight, number)
		text(labelWidth+2*barHeight, y, "start", s.name)
	}
	top, rowHeight := float64(legendStep*(len(all)+2)), float64(len(all)*barHeight+rowGap)
	bottom := top + rowHeight*float64(len(queries))
	for _, tick := range []float64{0.1, 1, 10, 100, 1000} {
		fmt.Fprintf(&body, `<path d="M%.0f %.0fV%.0f" stroke="#bbb"/>`+"\n", chartX(tick), top, bottom)
		text(chartX(tick), bottom+legendStep, "middle", fmt.Sprintf("%gx", tick))
	}
	for row, query := range queries {
		y := top + rowHeight*float64(row) + rowGap/2
		text(labelWidth-rowGap, y+rowHeight/2, "end", query.Name)
		for number, s := range all {
			bar(chartX(1), chartX(s.ratios[row]), y+float64(number*barHeight), number)
		}
	}
	const frame = `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%.0f" font-family="sans-serif"` +
		` font-size="12">` + "\n" + `<rect width="100%%" height="100%%" fill="#fff"/>` + "\n%s</svg>\n"
	return fmt.Sprintf(frame, chartWidth, bottom+2*legendStep, body.String())
}
