package preflight

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"weir/internal/testkit"
)

const prometheusSink = "\n[[sink]]\ntype = 'prometheus'\naddress = 'http://127.0.0.1:1'\n"

func TestRemoteWriteToOTLPsPath(t *testing.T) {
	found := Run(testkit.Settings(t, "[[sink]]\ntype = 'prometheus'\naddress = 'http://localhost:8428/opentelemetry/v1/metrics'"))
	want := `[{[sink 0 address]  the URL has OTLP's path; if the store expects that there, set type = "otlp" true}]`
	if got := fmt.Sprint(found); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestAPrometheusSink(t *testing.T) {
	found := Run(testkit.Settings(t, strings.Replace(prometheusSink, "http:", "https:", 1)+"ca_file = 'no such file'"))
	_, missing := os.ReadFile("no such file")
	want := "[{[sink 0 address]  the URL has no path; Prometheus and VictoriaMetrics take /api/v1/write, Mimir /api/v1/push and Thanos /api/v1/receive true} " +
		"{[sink 0 ca_file]  cannot read the CA file: " + missing.Error() + " false}]"
	if got := fmt.Sprint(found); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestACentreThatWaitsTooLongForPrometheus(t *testing.T) {
	sink := strings.Replace(prometheusSink, ":1'", ":1/api/v1/write'", 1)
	const warning = "[{[fleet wait]  a wait of over 50 minutes may lose the fleet's samples, since Prometheus refuses those an hour behind its newest true}]"
	for config, want := range map[string]string{"'51m'" + sink: warning, "'50m'" + sink: "[]", "'1h'": "[]"} {
		found := Run(testkit.Settings(t, "interval = '1m'\nfleet.wait = "+config))
		if fmt.Sprint(found) != want {
			t.Errorf("%s: found %v", config, found)
		}
	}
}
