package memory

// The most that a limit left at "auto" becomes.
const (
	defaultMaxMemory  = 2 << 30
	defaultMaxRelayed = 64 * mib
	defaultQueue      = 128 * mib
	defaultTotals     = 512 * mib
)

// streamBytes is for the goroutine and the socket of one connection.
const streamBytes = 8 << 10

// StreamsFor returns how many connections fit in a sixteenth of the budget that a setting, or else the host, gives.
func StreamsFor(host Host, budget int64) int {
	if budget == 0 {
		budget, _ = host.budget()
	}
	return int(max(budget, MinBudget) / 16 / streamBytes)
}

// Settings are the limits that a user has set, in bytes. Zero is "auto".
type Settings struct {
	Budget, MaxMemory, MaxRelayed int64
	Sinks                         []SinkSettings
	// Streams is the most connections that the stream sockets take between them.
	Streams int
}

// A Plan divides a budget. The shares are bytes of live heap: the executable and the
// collector's room have been taken off already.
type Plan struct {
	// Budget bounds the resident memory of the process.
	Budget int64
	Source Source
	// Needed is the budget that the user's own limits would take, if Budget is too small for them.
	Needed int64
	// SoftLimit is for Go's collector.
	SoftLimit int64

	// Series is for the tables, roll-ups, a flush's copy, the saved copy and each
	// series' SinkCost. At a centre it also holds all the open intervals.
	Series int64
	// Caches is for all readers' spelling caches, aliases and lanes.
	Caches int64
	// Requests is for HTTP bodies and their parsing, senders' totals, the ledger and the journal's queue.
	Requests int64
	// Connections is for stream buffers and repeaters' queues.
	Connections int64
	// Inspection is for the page's history, and the answers of views, the admin port and tail.
	Inspection int64
	// Relayed bounds one interval's relayed points and events.
	Relayed int64
	// Sinks are in the order of the settings.
	Sinks []SinkPlan

	fixed               int64      // the sum of the sizes that are set
	streams, forStreams int64      // connections, and the bytes that are kept for them
	prometheus          []SinkPlan // for their costs
	lineCopies          int64      // of each line, over all clusters
}

// NewPlan divides the budget that the settings, or else the host, give.
func NewPlan(host Host, s Settings) Plan {
	p := Plan{Budget: min(s.Budget, maxBytes), Source: FromSetting, Sinks: make([]SinkPlan, len(s.Sinks))}
	if s.Budget == 0 {
		p.Budget, p.Source = host.budget()
	}
	parts := p.parts(s)
	p.fixed = parts.fixed()
	nominal := liveHeap(p.Budget)
	wanted := budgetFor(parts.total(nominal))
	if p.Source == FromMachine && p.fixed > 0 && wanted > p.Budget {
		p.Budget = wanted
		if ceiling, source := host.ceiling(); ceiling < wanted {
			p.Budget, p.Source = ceiling, source
		}
	}
	p.SoftLimit = softLimit(p.Budget)

	// The unset shares shrink to a quarter at most. If that is not enough, shrinking is of no use.
	least := parts.total(nominal / 4)
	if least <= liveHeap(p.Budget) {
		parts.divide(liveHeap(p.Budget))
	} else {
		parts.assign(nominal)
		p.Needed = budgetFor(least)
		if p.Source == FromSetting { // nothing enforces it, so collecting all the time would gain nothing
			p.SoftLimit = softLimit(wanted)
		}
	}
	if p.Budget < MinBudget {
		p.Needed = max(p.Needed, MinBudget)
	}
	return p
}

// parts lists what shares the budget, with weights that add up to about 1.
func (p *Plan) parts(s Settings) parts {
	all := parts{
		{to: &p.Caches, weight: 0.08},
		{to: &p.Requests, weight: 0.07},
		{to: &p.Connections, weight: 0.015},
		{to: &p.Inspection, weight: 0.015},
		{to: &p.Relayed, weight: 0.015, limit: defaultMaxRelayed, fixed: s.MaxRelayed},
	}
	if s.Streams > 0 { // a quarter at most, since a high max_connections is seldom reached
		p.streams = int64(s.Streams)
		all = append(all, part{to: &p.forStreams, floor: min(p.streams*streamBytes, liveHeap(p.Budget)/4)})
	}
	all = append(all, p.sinkParts(s.Sinks)...)
	// What the sinks need for each series comes on top of max_memory.
	forSinks := (int64(len(p.prometheus)) + p.lineCopies) * 2 * defaultTotals
	if s.MaxMemory == 0 {
		return append(all, part{to: &p.Series, weight: 0.79, limit: defaultMaxMemory + forSinks})
	}
	all = append(all, part{to: &p.Series, fixed: s.MaxMemory})
	if forSinks > 0 {
		all = append(all, part{to: &p.Series, weight: 0.4, limit: forSinks})
	}
	return all
}
