package store

import (
	"slices"
	"strings"

	"weir/internal/sinks/prometheus/exposition"
)

// A Recorder is an exposition.Writer that keeps a copy of a small page.
type Recorder struct {
	As       exposition.Format
	Families []*Recorded
}

// Recorded is a family with its series.
type Recorded struct {
	exposition.Family
	Metrics []exposition.Metric
}

// Format implements exposition.Writer.
func (r *Recorder) Format() exposition.Format { return r.As }

// IsFull implements exposition.Writer.
func (r *Recorder) IsFull() bool { return false }

// Flush implements exposition.Writer.
func (r *Recorder) Flush() error { return nil }

// Family implements exposition.Writer.
func (r *Recorder) Family(f *exposition.Family) bool {
	r.Families = append(r.Families, &Recorded{Family: *f})
	return true
}

// Metric implements exposition.Writer.
func (r *Recorder) Metric(m *exposition.Metric) {
	c := *m
	c.Labels, c.Quantiles, c.Exemplars = strings.Clone(m.Labels), slices.Clone(m.Quantiles), slices.Clone(m.Exemplars)
	c.Bounds, c.Bins = slices.Clone(m.Bounds), slices.Clone(m.Bins)
	if m.Native != nil {
		c.Native = new(*m.Native)
		c.Native.Negative, c.Native.Positive = slices.Clone(m.Native.Negative), slices.Clone(m.Native.Positive)
	}
	f := r.Families[len(r.Families)-1]
	f.Metrics = append(f.Metrics, c)
}

func (f *Recorded) write(to exposition.Writer) {
	if f == nil || !to.Family(&f.Family) {
		return
	}
	for i := range f.Metrics {
		to.Metric(&f.Metrics[i])
	}
}

// recordExtras returns the extra families by name. From then on their names are the agent's own.
func (s *Store) recordExtras(extra func(exposition.Writer), format exposition.Format) map[string]*Recorded {
	if extra == nil {
		return nil
	}
	recorder := Recorder{As: format}
	extra(&recorder)
	byName := map[string]*Recorded{}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, f := range recorder.Families {
		byName[f.Name] = f
		s.evictClashing(f.Name, f.Type)
		if s.families[f.Name] == nil && s.clashing(f.Name, f.Type, true) == nil {
			s.addFamily(f.Name, f.Type, true).isExtra = true
		}
	}
	s.sortFamilies()
	return byName
}
