package retention

import (
	"weir/internal/memory"
	"weir/metric"
)

// Limits bound the memory of one sink's totals.
//
// Under a memory budget, the totals have no fixed size. Each series that the agent holds adds its allowance to the
// limit, and the rest comes out of the spare bytes: large histograms, relayed series, and series that the agent has expired.
type Limits struct {
	MaxBytes int64
	// Allowance is nil without a budget. It returns the bytes that the budget sets aside for a series.
	Allowance func(kind metric.Kind, idLen int) int64
}

// LimitsOf returns the limits for a sink's share of memory.
func LimitsOf(share memory.SinkPlan) Limits {
	if !share.IsAutoTotals {
		return Limits{MaxBytes: share.Totals}
	}
	return Limits{MaxBytes: share.Totals, Allowance: share.TotalsCost}
}

// AllowanceOf returns a series' allowance, which may be 0.
func (l *Limits) AllowanceOf(kind metric.Kind, origin metric.Origin, id string) int64 {
	if l.Allowance == nil || origin == metric.Relayed {
		return 0
	}
	return l.Allowance(kind, len(id))
}

// A Budget applies Limits to totals that are updated once a flush. Its methods are told the bytes in use.
type Budget struct {
	Limits
	Spare int64
	// allowed sums the allowances in each origin's latest flush.
	allowed [metric.Relayed + 1]int64
	// granted is the allowances and the spare bytes at the latest Settle, and the allowances of new series since.
	granted int64
}

// BeginFlush forgets the allowances of an origin's last flush. They count until the next Settle.
func (b *Budget) BeginFlush(origin metric.Origin) { b.allowed[origin] = 0 }

// Allow adds the allowance of a series in the current flush, and returns it.
func (b *Budget) Allow(p *metric.Point, id string) int64 {
	allowance := b.AllowanceOf(p.Kind, p.Origin, id)
	b.allowed[p.Origin] += allowance
	return allowance
}

// Allowed returns the allowances of the latest flushes.
func (b *Budget) Allowed() int64 { return b.allowed[metric.Aggregated] + b.allowed[metric.Own] }

// Admit grants a new series its allowance, and reports whether it fits. usedWith includes it.
func (b *Budget) Admit(origin metric.Origin, allowance, usedWith int64) bool {
	b.granted += allowance
	// The agent's own figures are few, and most wanted when there is no room.
	return origin == metric.Own || usedWith <= b.Limit()
}

// Limit returns the bytes that the totals may take during this flush.
func (b *Budget) Limit() int64 {
	if b.Allowance == nil {
		return b.MaxBytes
	}
	return min(b.granted, b.MaxBytes)
}

// Settle sets the limit from the latest flushes and the spare bytes. Call it between flushes.
func (b *Budget) Settle() { b.granted = b.Allowed() + b.Spare }

// MustEvict reports whether the totals take more than the budget grants. MaxBytes alone evicts nothing.
func (b *Budget) MustEvict(used int64) bool { return b.Allowance != nil && used > b.granted }

// SpareUsed returns how many of the spare bytes are in use.
func (b *Budget) SpareUsed(used int64) int64 {
	if b.Allowance == nil {
		return 0
	}
	return max(used-b.Allowed(), 0)
}
