package totals

import (
	"cmp"
	"log/slog"

	"weir/internal/sinks/prometheus/naming"
	"weir/metric"
)

// Configure changes the options, and returns stale markers for the series that
// they rename. The series past a lower limit stay until they expire.
func (t *Totals) Configure(o Options) []*metric.Block {
	o.Log, o.Bounds = cmp.Or(o.Log, slog.Default()), appendBounds(nil, o.Bounds, naming.Unscaled())
	o.HasMappings = o.HasMappings || t.hasSentMappings
	old := t.options
	t.options, t.budget.Limits = o, o.Memory
	t.setLabelLimits(o.Labels)
	if old.Instance != o.Instance || old.IsClassic != o.IsClassic {
		t.markRenamed(&old)
	}
	t.namer = naming.NewNamer()
	t.namer.MaxIdentity = o.Labels.MaxLength
	if o.IsConventional {
		t.namer = naming.NewConventionalNamer(true)
	}
	if old.IsConventional != o.IsConventional {
		t.endAll()
	} else if old.merges() != o.merges() {
		t.recountFamilies()
	}
	return t.out.take(metric.Period{Start: t.now, End: t.now, Stamp: t.now})
}

// markRenamed ends the series as a Reader with the old options has them.
func (t *Totals) markRenamed(old *Options) {
	for _, l := range t.origins[:metric.Relayed] {
		for id, s := range l.series {
			h, isMoved := s.histogram, old.Instance != t.options.Instance
			hadNative, hadClassic := h.forms(old.IsClassic)
			hasNative, hasClassic := h.forms(t.options.IsClassic)
			p := metric.Point{ID: id, Meta: old.Instance, Flags: staleBit | oldSettingsBit}
			// A native histogram's marker is a plain sample, which even a store without them takes.
			if isMoved && !hadClassic || hadNative && (isMoved || !hasNative) {
				t.emit(s, l.period.End.UnixMilli(), p)
			}
			if hadClassic && (isMoved || !hasClassic) {
				p.Summary = &metric.Summary{Bounds: h.bounds}
				t.emit(s, l.period.End.UnixMilli(), p)
			}
		}
	}
}

// forms reports how a Reader sends a series: neither, unless it is a histogram.
func (h *histogram) forms(isClassic bool) (hasNative, hasClassic bool) {
	if h == nil || h.recent != nil {
		return false, false
	}
	return formsOf(h.flags, len(h.bounds), isClassic)
}

// noteFinalNames starts to merge at the first series that another agent has mapped.
func (t *Totals) noteFinalNames(flush []*metric.Block) {
	if t.options.merges() {
		return
	}
	for _, b := range flush {
		for p := range b.Points() {
			if naming.HasFinalName(p) {
				t.hasSentMappings, t.options.HasMappings = true, true
				t.recountFamilies()
				return
			}
		}
	}
}

// recountFamilies follows the first mapping file that is added, or the last that is removed.
func (t *Totals) recountFamilies() {
	t.stats.Bytes -= t.families.size()
	t.families.byHash = map[uint64]family{}
	if !t.options.merges() {
		return
	}
	for origin, l := range t.origins {
		for id, s := range l.series {
			t.families.add(id, s.kind, metric.Origin(origin) == metric.Own) // their names were unique
		}
	}
	t.stats.Bytes += t.families.size()
}
