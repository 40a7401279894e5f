package shard

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"weir/metric"
)

// rig is a running group with its routers.
type rig struct {
	*Group
	hasher  metric.Hasher
	routers []*Router
	own     *Router
}

func start(t testing.TB, routers int, change func(*Options)) *rig {
	o := Options{
		Shards: 1, MaxSeries: 1 << 30, ExactSamples: 1024, ExactMembers: 1000,
		KeepIdle: [...]uint32{Forever, Forever, Forever, Forever}, OnFull: func(string) {},
	}
	change(&o)
	r := &rig{Group: NewGroup(o), hasher: metric.NewHasher()}
	for range routers {
		r.routers = append(r.routers, r.Router())
	}
	r.own = r.OwnRouter()
	r.Start()
	t.Cleanup(r.Stop)
	return r
}

func (r *rig) sample(kind metric.Kind, id string, value float64) *metric.Sample {
	return &metric.Sample{
		ID: id, Hash: r.hasher.Sum(kind, id), Kind: kind, Lead: true,
		Op:    [...]metric.Op{metric.Add, metric.Replace, metric.Observe, metric.Include}[kind],
		Value: value, Weight: 1, Member: uint64(value),
	}
}

func (r *rig) send(samples ...*metric.Sample) {
	for _, s := range samples {
		r.routers[0].Add(s)
	}
	r.routers[0].Publish()
}

func (r *rig) each(visit func(*metric.Point)) {
	for _, b := range r.Flush(metric.Period{}) {
		for p := range b.Points() {
			visit(p)
		}
	}
}

// expect flushes, and compares the points in the order of their text.
func (r *rig) expect(t *testing.T, want string) {
	t.Helper()
	var got []string
	r.each(func(p *metric.Point) {
		text := fmt.Sprint(p.Kind, " ", p.ID, " ", p.Value)
		if p.Kind == metric.Timer {
			text = fmt.Sprint(p.Kind, " ", p.ID, " ", p.Summary.Samples, p.Summary.Bins)
		}
		got = append(got, strings.TrimSpace(text+" "+p.Meta))
	})
	if slices.Sort(got); strings.Join(got, ", ") != want {
		t.Errorf("\n got %s\nwant %s", strings.Join(got, ", "), want)
	}
}
