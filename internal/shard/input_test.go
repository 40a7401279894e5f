package shard

import (
	"testing"

	"weir/metric"
)

func TestALineWidensASeriesThatADocumentHasRemade(t *testing.T) {
	r := start(t, 1, func(*Options) {})
	l := sample(metric.Counter, "a", 0.25)
	l.Alias = r.routers[0].Alias(&l.Series)
	send := func() {
		r.routers[0].Add([]metric.Sample{l.Sample})
		r.routers[0].Publish()
	}
	send()
	r.Delete(metric.Counter, []string{"a"}, 0)
	whole := sample(metric.Counter, "a", 2)
	whole.Descriptor = &metric.Descriptor{Type: metric.Int64}
	if _, err := Apply([]Delivery{{To: r.Group, Inputs: []Input{{Series: whole.Series, Sample: whole.Sample}}}}); err != nil {
		t.Fatal(err)
	}
	send()
	r.expect(t, "counter a 2.25")
}
