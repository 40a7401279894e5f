package graphite_test

import (
	"bytes"
	"reflect"
	"testing"
	"time"

	"weir/internal/sinks/graphite"
	"weir/internal/sinks/graphite/cluster"
	"weir/internal/sinks/kind"
	"weir/internal/sinks/kind/kindtest"
	"weir/metric"
)

func TestRelaySafeRefusesCarbon2(t *testing.T) {
	kindtest.Refused(t, [][2]string{
		{graphiteSink + "naming = 'carbon2'\nrelay_safe = true", `f:4: sink.relay_safe: carbon relays cannot read Carbon 2.0 lines; use naming = "tagged" or "dotted"`},
	})
}

func TestAClusterAndItsPreviewPlaceTheRelaySafeName(t *testing.T) {
	cfg, err := kindtest.Parse(clusterSink + "addresses = ['a:1', 'b:1', 'c:1', 'd:1']\nprotocol = 'pickle'\nrelay_safe = true")
	if err != nil {
		t.Fatal(err)
	}
	const name = "lag._;mtype=gauge;unit=us"
	var snapshot metric.Snapshot
	snapshot.Add(&metric.Point{Kind: metric.Gauge, ID: "lag;mtype=gauge;unit=μs", Value: 4})
	blocks := snapshot.Blocks(metric.Period{Stamp: time.Unix(10, 0), Interval: time.Second})
	k, setup := graphite.Kind{}, kind.Setup{Sink: cfg.Sinks[0], Agent: cfg}

	if got, _ := k.NewRoutingEncoder(setup).Append(nil, blocks[0]); string(got) != name+" 4 10\n" {
		t.Errorf("the ring is given %q", got)
	}
	if got, _ := k.NewEncoder(setup).Append(nil, blocks[0]); !bytes.Contains(got, []byte(name)) {
		t.Errorf("the pickle is %q", got)
	}
	ring := cluster.NewRing(setup.Addresses, 1, true)
	want := []kind.Row{{Name: name, Value: "4", Nodes: []string{ring.Nodes[ring.Owners([]byte(name))[0]].Name}}}
	if got := k.Preview(setup, blocks).Rows; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
