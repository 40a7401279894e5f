package owners

// yielding says which types may take a name from its owner, until the owner claims it again.
type yielding uint8

const (
	toNone yielding = iota
	toObservers
	toAny
)

func (y yielding) to(t Type) bool { return y == toAny || y == toObservers && t >= Summary }

// ReopenObservers lets the next claim decide whether a name is a summary or a histogram, since the rules have changed.
func (r *Registry) ReopenObservers() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for hash, o := range r.names {
		if o.typ >= Summary && o.yields == toNone {
			o.yields = toObservers
			r.names[hash] = o
		}
	}
}

// TakeReplaced reports whether a name has gone to another type since the last call.
func (r *Registry) TakeReplaced() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	hasReplaced := r.hasReplaced
	r.hasReplaced = false
	return hasReplaced
}

// HasLost reports whether a name belongs to another type than t.
func (r *Registry) HasLost(name string, t Type) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	now := r.typeOf(name, "")
	return now != None && now != t
}

// Version changes whenever a type loses a name, so that a claim that has failed may now hold. The registry may be nil.
func (r *Registry) Version() uint64 {
	if r == nil {
		return 0
	}
	return r.version.Load()
}
