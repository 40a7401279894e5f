package agent

import (
	"time"

	"weir/internal/fleet"
	"weir/internal/sinks"
	"weir/metric"
)

// ingest takes a request's body, or the reason why it could not be read.
func (p *pipeline) ingest(origin fleet.Origin, body []byte, readErr error) error {
	err := p.ingester.Ingest(origin, body, readErr)
	switch {
	case err != nil && origin.Sender == "":
		p.log.Warn("refused a request", "error", err)
	case err != nil:
		p.log.Warn("refused a request", "error", err, "sender", origin.Sender)
	case origin.Sender != "" && p.config.Load().Fleet.Wait == 0 && !p.toldOfFleet.Swap(true):
		p.log.Info("another agent sends its flushes here; to merge those of several, set fleet.wait", "sender", origin.Sender)
	}
	return err
}

// flushFleet passes on the intervals whose wait for the hosts is over, and has
// itself called for the next. A stop takes them all, and returns what to save.
// The caller holds p.flushing.
func (p *pipeline) flushFleet(isStop bool) (out []sinks.Flush, saved [][]byte) {
	var intervals []*fleet.Interval
	p.ingester.Between(func() {
		if isStop {
			intervals = p.centre.TakeAll()
		} else {
			intervals = p.centre.TakeDue(time.Now(), p.opened) // the centre's own flush must come first
		}
		if saved = p.centre.Save(); p.nextFleet != nil {
			p.nextFleet.Stop()
		}
		if due, ok := p.centre.Next(p.opened); ok {
			p.nextFleet = time.AfterFunc(time.Until(due), p.onFleetDue)
		}
	})
	for _, in := range intervals {
		whole, part, chunks := in.Flush(isStop && p.state != nil, p.logClash)
		p.page.Record(whole)
		out, saved = append(out, sinks.Flush{Whole: whole, Part: part}), append(saved, chunks...)
	}
	return out, saved
}

func (p *pipeline) logClash(id, problem string) {
	p.log.Warn("cannot merge all of a series", "series", id, "problem", problem)
}

func (p *pipeline) onFleetDue() {
	p.flushing.Lock()
	defer p.flushing.Unlock()
	if p.stopped {
		return
	}
	due, _ := p.flushFleet(false)
	for _, out := range due {
		p.sinks.Enqueue(out)
	}
}

// holdForFleet returns what of the agent's own series can go at once: at a centre, none.
func (p *pipeline) holdForFleet(period metric.Period, whole, part []*metric.Block) (_, _ []*metric.Block) {
	p.ingester.Between(func() {
		if p.centre.Hold(period, whole, part) {
			whole, part = nil, nil
		}
	})
	return whole, part
}
