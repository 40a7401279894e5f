package graphite

import (
	"weir/flush"
	"weir/metric"
	"weir/tags"
)

// NewForRouting is New for lines that will become routed points. A value that has
// overflowed gets a line without numbers, so that its node can count it. The
// naming cannot be Carbon2.
func NewForRouting(o flush.Options, namespace Namespace, naming Naming) flush.Encoder {
	e := newEncoder(o, namespace, naming)
	e.isRouting = true
	return e
}

// routed writes a line that has its name already.
func (e *encoder) routed(p *metric.Point) {
	switch {
	case p.Text == "" && !e.isRouting:
		e.skipped++
		return
	case e.naming == Carbon2: // it has taken over a cluster's backlog
		path, list := tags.Split(p.ID)
		e.out = appendCarbon2(e.out, path, list, "")
	default:
		e.out = append(append(e.out, p.ID...), ' ')
	}
	e.out = append(append(e.out, p.Text...), '\n')
}
