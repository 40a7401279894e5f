package interop

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"testing"
	"time"

	"github.com/DataDog/datadog-go/v5/statsd"
)

// The client does not escape bars in a message, which is free text and changes no series.
func TestDatadogGoCheckMessages(t *testing.T) {
	t.Parallel()
	graphite := startRecorder(t)
	messages := []string{"no route|#a:b", "tried|h:db2", "down since|d:1700000000", "down since|d:noon"}
	end := flushOnce(t, graphite.addr, 2*time.Second, "", func(to netip.AddrPort) {
		client, err := statsd.New(to.String())
		must(t, err)
		for i, message := range messages {
			err = errors.Join(err, client.ServiceCheck(&statsd.ServiceCheck{
				Name: fmt.Sprint("up", i), Status: statsd.Critical, Hostname: "db1", Tags: []string{"role:primary"}, Message: message,
			}))
		}
		must(t, errors.Join(err, client.Close()))
	})

	// The recorder reads one connection at a time, so this line comes after all of the agent's.
	last, err := net.Dial("tcp", graphite.addr.String())
	must(t, err)
	fmt.Fprintf(last, "last 1 %d\n", end.Unix())
	must(t, last.Close())
	var got points
	for deadline := time.Now().Add(patience); got["last"] == 0 && time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		got = graphite.stamped()[end.Unix()]
	}
	for i, message := range messages {
		if name := fmt.Sprintf("stats.gauges.up%d;host=db1;role=primary", i); got[name] != 2 {
			t.Errorf("with the message %q, want %s = 2, but the flush has %q", message, name, got.find(fmt.Sprint("gauges.up", i)))
		}
	}
}
