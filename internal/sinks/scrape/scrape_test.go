package scrape

import (
	"fmt"
	"log/slog"
	"reflect"
	"testing"

	"weir/internal/config"
	"weir/internal/sinks/kind"
	"weir/metric"
)

func TestSettings(t *testing.T) {
	for keys, want := range map[string]string{
		``:                           "<nil>",
		`address = ":9102"`:          "<nil>",
		`address = "9102"`:           `a.toml:3: sink.address: "9102" is not HOST:PORT; put a host before the port, as in "localhost:9102"`,
		`address = "127.0.0.1:8127"`: `a.toml:3: sink.address: "127.0.0.1:8127" is also the address of http`,
		`path = "metrics"`:           `a.toml:3: sink.path: must start with a slash, as in "/metrics"`,
		`token = "a b"`:              `a.toml:3: sink.token: has a space or a control character`,
		`formats = []`:               `a.toml:3: sink.formats: needs at least one of text, openmetrics, protobuf`,
		`spool_size = "1GiB"`:        `a.toml:3: sink.spool_size: does not apply to a scrape sink, which sends nothing and so has no queue`,
	} {
		_, err := config.Parse("a.toml", []byte("[[sink]]\ntype = 'scrape'\n"+keys), kind.Table(Kind{}))
		if got := fmt.Sprint(err); got != want {
			t.Errorf("%s:\n got %s\nwant %s", keys, got, want)
		}
	}
	if s := kind.Table(Kind{}).DefaultSink("scrape"); s.Address != "127.0.0.1:9102" || s.Path != "/metrics" {
		t.Errorf("the default is %s%s", s.Address, s.Path)
	}
}

func TestPreview(t *testing.T) {
	var snapshot metric.Snapshot
	snapshot.Add(&metric.Point{Kind: metric.Counter, ID: "shop.hits;name=a", Value: 2})
	snapshot.Add(&metric.Point{Kind: metric.Timer, ID: "t", Flags: metric.Millis, Summary: &metric.Summary{Samples: []float64{250}, Weight: 1}})
	snapshot.Add(&metric.Point{Kind: metric.Text, ID: "version"})
	setup := kind.Setup{Sink: kind.Table(Kind{}).DefaultSink("scrape"), Log: slog.New(slog.DiscardHandler)}
	want := []kind.Row{
		{Name: `shop_hits_total{name="a"}`, Value: "2"}, {Name: "t_seconds", Value: "histogram of 1, sum 0.25"},
		{Name: "(left out: Prometheus has no texts)", IsLeftOut: true},
	}
	if got := (Kind{}).Preview(setup, snapshot.Blocks(metric.Period{})).Rows; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}
