package page

import "net/http"

// getSearch lists the first series that match, without groups. The page has no use for
// it, but the route was released.
func (p *Page) getSearch(r *http.Request) any {
	const maxRows = 100
	g := &grouping{filter: p.newFilter(r.FormValue("q"))}
	p.group(g, p.newFirstTable())
	rows := p.findRows(rowRequest{filter: g.filter, limit: maxRows})
	return map[string]any{"rows": rows, "live": g.senders + g.own, "full": len(rows) == maxRows, "too_large": p.history.isTooLarge()}
}
