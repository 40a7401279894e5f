package agent

import (
	"bytes"
	stdjson "encoding/json"
	"slices"
	"time"

	"weir/flush"
	"weir/flush/json"
	"weir/internal/admin"
	"weir/metric"
	"weir/parser"
)

// maxRows bounds the rows of one answer.
const maxRows = 100_000

// viewData returns the view with a title, or all of them for "".
func (p *pipeline) viewData(title string) []admin.ViewData {
	// Held so that the open interval stays the same.
	p.flushing.Lock()
	defer p.flushing.Unlock()
	period := metric.Period{Start: p.opened, End: latest(time.Now(), p.opened), Interval: p.clock.interval}
	all, room := []admin.ViewData{}, maxRows
	for _, view := range p.views {
		seen := slices.ContainsFunc(all, func(d admin.ViewData) bool { return d.Name == view.Title() })
		if !seen && (title == "" || title == view.Title()) {
			all = append(all, p.look(&view, period, room))
			room -= len(all[len(all)-1].Rows)
		}
	}
	return all
}

func (p *pipeline) look(view *parser.View, period metric.Period, limit int) admin.ViewData {
	data := admin.ViewData{Name: view.Title(), Description: view.Description, Rows: []stdjson.RawMessage{}}
	var blocks []*metric.Block
	blocks, data.Truncated = p.shards.Look(data.Name, period, limit)
	encoder, start := json.New(flush.Options{Percentiles: p.config.Load().Timers.Percentiles}), period.Start
	for _, b := range blocks {
		text, _ := encoder.Append(nil, b)
		for row := range bytes.Lines(text) {
			data.Rows = append(data.Rows, row)
		}
		for point := range b.Points() {
			if point.Start != 0 && point.Start < start.UnixNano() {
				start = time.Unix(0, point.Start)
			}
		}
	}
	slices.SortFunc(data.Rows, func(a, b stdjson.RawMessage) int { return bytes.Compare(a, b) })
	data.Start, data.End = start.UTC(), period.End.UTC()
	return data
}
