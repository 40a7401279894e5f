package ring

// A Bell lets one side of a ring sleep until the other has made progress:
// look at the ring, and receive from the bell if there is nothing to do. The
// bell remembers one call of Ring, so none is missed in between.
type Bell chan struct{}

// NewBell returns a bell that has not been rung.
func NewBell() Bell { return make(Bell, 1) }

// Ring wakes the sleeper. It never waits.
func (b Bell) Ring() {
	select {
	case b <- struct{}{}:
	default:
	}
}
