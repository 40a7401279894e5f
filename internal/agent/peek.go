package agent

import "weir/internal/sinks/kind"

// ExtendScrapes adds routes and families to every scrape sink. Call it before Run.
func (a *Agent) ExtendScrapes(extras kind.Extras) { a.extras = extras }
