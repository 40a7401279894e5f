package flush

import "reflect"

// A route is what a sink can change while it runs.
type route struct {
	encoder   Encoder
	transport Transport
	options   SinkOptions
}

// Reconfigure gives a sink another encoder, transport and options, from its next
// attempt on. The queue, the spool's directory and the totals stay. Do not call
// it after Stop.
func (s *Sink) Reconfigure(e Encoder, t Transport, o SinkOptions) {
	o = o.withDefaults()
	s.logger.Store(o.Log)
	s.queue.Configure(o.forQueue())
	if unused := s.next.Swap(&route{e, t, o}); unused != nil {
		s.close(unused.transport)
	}
	s.rerouted.Ring()
}

// reroute takes up a new route, and reports whether it leads to another place.
func (s *Sink) reroute() (moved bool) {
	next := s.next.Swap(nil)
	if next == nil {
		return false
	}
	moved = !samePlace(s.transport, next.transport)
	if _, isTCP := next.transport.(*tcp); isTCP && reflect.TypeOf(s.encoder) != reflect.TypeOf(next.encoder) {
		moved = true // another protocol can share neither the connection nor the chunk in hand
	}
	if _, stateless := next.transport.(*poster); !moved && !stateless {
		// The old transport knows how much of the chunk in hand has gone out.
		s.close(next.transport)
		s.encoder, s.options = next.encoder, next.options
		return false
	}
	s.close(s.transport)
	s.route, s.chunk, s.doubt, s.flow = *next, nil, doubt{}, flow{}
	// The new place gets none of what the old one is known to have.
	for len(s.hand) > 0 && s.hand[0].safe {
		s.drop(1)
	}
	if moved {
		s.queue.SetRepeats(nil)
	}
	return moved
}

func samePlace(a, b Transport) bool {
	type placed interface{ place() any }
	x, ok := a.(placed)
	y, alike := b.(placed)
	return ok && alike && x.place() == y.place()
}

func (s *Sink) close(t Transport) {
	if err := t.Close(); err != nil {
		s.log().Error("cannot close the sink", "error", err)
	}
}
