// Package memory finds how much memory the agent may use, and divides it among
// the parts that grow.
package memory

import "math"

// A Source is where a budget came from.
type Source string

// The sources, as the log and the API name them.
const (
	FromSetting Source = "limits.memory"
	FromCgroup  Source = "cgroup"
	FromGoLimit Source = "GOMEMLIMIT"
	FromMachine Source = "machine"
)

const (
	mib = 1 << 20

	// MinBudget is the least that the agent can work in.
	MinBudget = 32 * mib
	// maxBytes keeps the arithmetic on sizes from overflowing.
	maxBytes = 1 << 46
	// assumedMachine stands in for the memory of a machine that is not known.
	assumedMachine = 32 << 30

	// binaryBytes is the resident part of the executable, which Go's soft limit leaves out.
	binaryBytes = 12 * mib
	// runtimeBytes is for stacks, the collector's own tables and the agent's fixed heap.
	runtimeBytes = 13 * mib
	// runtimeShare takes the place of runtimeBytes in a small budget, whose heap needs smaller tables.
	runtimeShare = 0.22
	// heapShare is the part of the budget from which the shares of series, sinks and the rest are worked out.
	heapShare = 0.94
	// softShare gives Go's soft limit, and leaves room for what is allocated while a collection runs.
	// It is below heapShare because a flood of counters can otherwise pass the budget.
	softShare = 0.92
	// liveShare leaves little room for garbage, since the shares are seldom full together,
	// and that of the series only at the peak of a flush.
	liveShare = 0.975
)

// Host is what limits the process from outside, in bytes. Zero is no limit, or not known.
type Host struct {
	Cgroup, GoLimit, Machine int64
}

// ceiling returns the lowest of the limits that are enforced.
func (h Host) ceiling() (int64, Source) {
	least, source := h.machine(), FromMachine
	if h.Cgroup > 0 && h.Cgroup < least {
		least, source = h.Cgroup, FromCgroup
	}
	if h.GoLimit > 0 && h.GoLimit < least {
		least, source = h.GoLimit, FromGoLimit
	}
	return least, source
}

// budget returns the default budget. The agent takes a quarter of a machine, or up to half of a small one.
func (h Host) budget() (int64, Source) {
	share := max(h.machine()/4, min(h.machine()/2, 256*mib)) / mib * mib
	if ceiling, source := h.ceiling(); ceiling <= share {
		return ceiling, source
	}
	return share, FromMachine
}

func (h Host) machine() int64 {
	if h.Machine > 0 {
		return min(h.Machine, maxBytes)
	}
	return assumedMachine
}

func softLimit(budget int64) int64 {
	return int64(float64(max(budget, MinBudget))*softShare) - binaryBytes
}

// liveHeap returns the bytes that the parts may hold between them.
func liveHeap(budget int64) int64 {
	forRuntime := min(runtimeBytes, runtimeShare*float64(max(budget, MinBudget)))
	heap := int64(float64(max(budget, MinBudget))*heapShare) - binaryBytes
	return int64((float64(heap) - forRuntime) * liveShare)
}

// budgetFor is the inverse of liveHeap, rounded up to whole MiB.
func budgetFor(live int64) int64 {
	besideRuntime := float64(live)/liveShare + binaryBytes
	budget := min((besideRuntime+runtimeBytes)/heapShare, besideRuntime/(heapShare-runtimeShare))
	return int64(math.Ceil(budget/mib)) * mib
}
