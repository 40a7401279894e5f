package interop

import (
	"io"
	"net/http"
	"os/exec"
	"strings"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

func TestPromtoolAcceptsOwnMetrics(t *testing.T) {
	t.Parallel()
	needProgram(t, "promtool", "prometheus")
	file := t.TempDir() + `/a "quoted\ name`
	agent := startAgent(t, ports.TCP(t), time.Second, "[[sink]]\ntype = 'json'\naddress = '"+file+"'")
	response, err := http.Get("http://" + agent.api.String() + "/metrics")
	must(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(t, err)
	check := exec.Command("promtool", "check", "metrics")
	check.Stdin = strings.NewReader(string(text))
	if out, err := check.CombinedOutput(); err != nil || len(out) > 0 || strings.Count(string(text), "\nweir_sink_up{") != 2 {
		t.Errorf("%v: %s\n%s", err, out, text)
	}
}
