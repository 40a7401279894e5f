package totals

import (
	"log/slog"
	"slices"
	"strings"
	"testing"

	"weir/internal/sinks/labellimit"
	"weir/metric"
	"weir/tags"
)

// limitLabels returns the log.
func (r *rig) limitLabels(limits labellimit.Limits) *strings.Builder {
	log, o := new(strings.Builder), testOptions()
	o.Labels = limits
	o.Log = slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == slog.TimeKey || a.Key == slog.LevelKey {
			return slog.Attr{}
		}
		return a
	}}))
	r.expect(r.totals.Configure(o))
	return log
}

func TestSeriesWithTooManyLabelsAreLeftOut(t *testing.T) {
	r := newRig(t)
	log := r.limitLabels(labellimit.Limits{MaxLabels: 4})
	r.expect(r.flush(
		gauge("fits;a=1;b=2", 1), gauge("over;a=1;b=2;c=3", 1), gauge("has_id;a=1;b=2", 1),
		timer("fits;a=1", 1), timer("over;a=1;b=2", 1, 5), // its buckets have one label more
	), "fits 1 @10000", "fits_seconds histogram: count 0, sum 0 @2", "fits_seconds histogram: count 0, sum 0 @10000")

	if s := r.totals.Stats(); s.Series != 2 || s.LeftOut != (LeftOut{Counts: labellimit.Counts{TooManyLabels: 3}}) || s.OverLimit != `over{a="1",b="2",c="3"}` {
		t.Errorf("got %+v", s)
	}
	r.flush(gauge("fits;a=1;b=2", 1))
	want := `msg="series are left out, since they have more labels than the store takes" points=3 setting=sink.max_labels labels=5` +
		` example="over{a=\"1\",b=\"2\",c=\"3\"}"` + "\n" +
		`msg="weir_id is one label too many for some series; they would fit with naming = \"conventional\"" points=1` + "\n"
	if log.String() != want {
		t.Errorf("got\n%swant\n%s", log, want)
	}
}

func TestSeriesWithALongLabelAreLeftOut(t *testing.T) {
	x := func(n int) string { return strings.Repeat("x", n) }
	for _, c := range []struct {
		point metric.Point
		fits  bool
	}{
		{gauge("g;k="+x(300), 1), true}, {gauge("g;k="+x(301), 1), false},
		{gauge("g;k=\x1a20"+x(299), 1), true}, // an escape is one byte
		{gauge("g;"+x(256)+"=v", 1), true}, {gauge("g;"+x(257)+"=v", 1), false},
		{counter(x(300-len("_total")), 1), true}, {counter(x(301-len("_total")), 1), false},
		{timer(x(300-len("_seconds_bucket")), 1, 5), true}, {timer(x(301-len("_seconds_bucket")), 1, 5), false},
	} {
		r := newRig(t)
		log := r.limitLabels(labellimit.Limits{MaxLength: 300})
		isSent := len(r.flush(c.point)) > 0
		isCounted, isLogged := r.totals.Stats().LeftOut.LabelTooLong == 1, strings.Contains(log.String(), "sink.max_label_length")
		if isSent != c.fits || isCounted == c.fits || isLogged == c.fits {
			t.Errorf("%q: sent %v, counted %v, logged %v", c.point.ID, isSent, isCounted, isLogged)
		}
	}
}

func TestALongIdentityIsCutAndStaysDistinct(t *testing.T) {
	r := newRig(t)
	r.limitLabels(labellimit.Limits{MaxLength: 64})
	name := "x" + strings.Repeat("é", 40)
	var identities []string
	for _, b := range r.flush(gauge(name+"-", 1), gauge(name+"_", 1)) {
		r.reader.Each(b, func(s Sample) {
			i := slices.IndexFunc(s.Labels, func(l tags.Tag) bool { return l.Key == "weir_id" })
			identities = append(identities, strings.Clone(s.Labels[i].Value))
		})
	}
	start := "gauge x" + strings.Repeat("é", 11) + `\#`
	if len(identities) != 2 || identities[0] == identities[1] || len(identities[0]) != len(start)+32 || !strings.HasPrefix(identities[0], start) {
		t.Errorf("got %q", identities)
	}
}

func TestAReloadAppliesLimitsToTheSeriesThatThereAre(t *testing.T) {
	r := newRig(t)
	points := []metric.Point{counter("a", 1), counter("b;k=1;l=2;m=3", 1)}
	r.flush(points...)
	r.limitLabels(labellimit.Limits{MaxLabels: 4})
	r.expect(r.flush(points...), "a_total 2 @20000")
	r.limitLabels(labellimit.Limits{})
	r.expect(r.flush(points...), "a_total 3 @30000", "b_total 0 @20002", "b_total 1 @30000")
}
