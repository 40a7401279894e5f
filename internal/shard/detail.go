package shard

import (
	"time"

	"weir/internal/memory/borrow"
	"weir/metric"
	"weir/tags"
)

// A series' detail field is 0, or a place with these marks.
const (
	onlyShared = 1 << 31 // the place is that of a shared descriptor, and the series has no detail
	withTTL    = 1 << 30
	placeMask  = withTTL - 1
)

// detail is what few series have: meta tags, a TTL, or a descriptor that is not simply a mapping's.
type detail struct {
	descriptor *metric.Descriptor
	latest     int64 // the time of the latest sample, with a TTL
	start      int64 // of a cumulative series or one with a TTL, in Unix nanoseconds
	replaced   int64 // the time of the latest value that a document has set
	// Its total at the latest flush. See cumulative.go.
	flushed    float64
	flushedInt int64

	list []byte // the meta tags
	// The alias that last merged its tags in. Its samples can skip that until
	// other tags come.
	aliases *aliases
	index   int32

	charged int32 // to the budget
}

// release makes the next sample of the alias that last merged its tags go through shard.find. If the index
// has been given to another series since, that only costs one look-up.
func (d *detail) release() {
	if d.aliases != nil {
		d.aliases.recheck(int(d.index))
	}
}

func (v *series) hasDetail() bool { return v.detail != 0 && v.detail&onlyShared == 0 }

// detailOf makes the detail if need be. It is valid until another is made.
func (s *store) detailOf(v *series) *detail {
	if !v.hasDetail() {
		s.addDetail(v)
	}
	return &s.details[v.detail&placeMask-1]
}

func (s *store) addDetail(v *series) {
	d := detail{descriptor: s.descriptorOf(v)}
	v.detail = 0
	put(&s.details, &v.detail, d)
}

func (s *store) descriptorOf(v *series) *metric.Descriptor {
	switch {
	case v.detail == 0:
		return nil
	case v.detail&onlyShared != 0:
		return s.shared.places[v.detail&placeMask-1].descriptor
	}
	return s.details[v.detail&placeMask-1].descriptor
}

// describe gives a series a descriptor, or none.
func (s *shard) describe(v *series, d *metric.Descriptor) {
	var shared *sharedDescriptor
	if isMapped(d) {
		shared = s.retain(d)
		d = shared.descriptor
	}
	hadTTL, hasTTL := v.hasTTL(), shared != nil && d.Mapping.TTL > 0
	s.releaseMapping(v)
	if shared != nil && v.detail == 0 && !hasTTL && !d.Cumulative {
		v.detail = onlyShared | shared.place
		return
	}
	own := s.detailOf(v)
	own.descriptor = d
	s.charge(own)
	if hasTTL {
		v.detail |= withTTL
		s.hasHadTTL = true
	}
	if hasTTL && !hadTTL {
		own.latest = time.Now().UnixNano()
	}
}

// releaseMapping gives up a series' descriptor, if it is a shared one.
func (s *shard) releaseMapping(v *series) {
	d := s.descriptorOf(v)
	if !isMapped(d) {
		return
	}
	s.release(d)
	if v.hasDetail() {
		v.detail &= placeMask
		s.detailOf(v).descriptor = nil
	} else {
		v.detail = 0
	}
}

// begin starts a running total.
func (d *detail) begin() { d.start, d.flushed, d.flushedInt = time.Now().UnixNano(), 0, 0 }

func isCumulative(d *metric.Descriptor) bool { return d != nil && d.Cumulative }

// mergeMeta keeps the latest value of each meta tag. If the merged list would be too long, or memory is
// short, it keeps only the latest sample's tags.
func (s *shard) mergeMeta(v *series, latest string, from *aliases, index int) {
	d := s.detailOf(v)
	d.release()
	d.aliases, d.index = from, int32(index)
	if string(d.list) == latest {
		return
	}
	most := tags.MaxLength
	if s.budget.Used >= s.budget.Limit {
		most = cap(d.list)
	}
	s.changes = s.changes[:0]
	for key, value := range tags.All(latest) {
		s.changes = append(s.changes, tags.Tag{Key: key, Value: value})
	}
	s.merged = tags.AppendWith(s.merged[:0], borrow.String(d.list), s.changes...)
	if len(s.merged) <= most {
		latest = borrow.String(s.merged)
	}
	if len(latest) <= most {
		d.list = append(d.list[:0], latest...)
	}
	s.charge(d)
}
