package page

const (
	maxHistory, maxWork = 8 << 20, 8 << 20
	// The page is of no use with less than these. The budget's allowance for the agent's fixed heap covers them.
	minHistory, minWork = 128 << 10, 256 << 10
)

// limits divide the page's memory, in bytes. Queries run one at a time. A search divides
// work between its three sets of shapes, and afterwards among the last three.
type limits struct {
	history                 int // the flushes that are kept
	work                    int // for a query
	shapes                  int
	counted, groups, sketch int
}

func limitsOf(bytes int) limits {
	work := min(max(bytes/3, minWork), maxWork)
	return limits{
		history: min(max(bytes-work, minHistory), maxHistory),
		work:    work, shapes: work / 4, counted: work / 2, groups: work / 8 * 3, sketch: work / 8,
	}
}

// SetMemory bounds the bytes of the flushes that are kept, from the next on, and of a query. A nil page ignores it.
func (p *Page) SetMemory(bytes int) {
	if p != nil {
		p.memory.Store(int64(bytes))
	}
}

func (p *Page) limits() limits { return limitsOf(int(p.memory.Load())) }
