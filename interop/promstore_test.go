package interop

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

// A promStore takes remote write and answers PromQL.
type promStore struct {
	*process
	address netip.AddrPort
	command []string
	ready   string // a path
}

const promFeatures = "--enable-feature=native-histograms,exemplar-storage"

func startPrometheus(t *testing.T, flags ...string) *promStore {
	t.Helper()
	return startPrometheusWith(t, "scrape_configs: []\n", flags...)
}

func startPrometheusWith(t *testing.T, settings string, flags ...string) *promStore {
	t.Helper()
	needProgram(t, "prometheus", "prometheus")
	s, dir := &promStore{address: ports.TCP(t), ready: "/-/ready"}, t.TempDir()
	s.command = append([]string{
		"prometheus", "--config.file=" + writeFile(t, dir, "prometheus.yml", settings), "--storage.tsdb.path=" + dir + "/data",
		"--web.listen-address=" + s.address.String(), "--web.enable-remote-write-receiver",
	}, flags...)
	s.start(t)
	return s
}

func startVictoriaMetrics(t *testing.T) *promStore {
	t.Helper()
	needProgram(t, "victoria-metrics", "victoria-metrics")
	s := &promStore{address: ports.TCP(t), ready: "/health"}
	s.command = []string{
		"victoria-metrics", "-storageDataPath=" + t.TempDir(), "-httpListenAddr=" + s.address.String(),
		"-search.latencyOffset=1ms", "-search.disableCache", "-memory.allowedBytes=128MiB",
	}
	s.start(t)
	return s
}

func (s *promStore) start(t *testing.T) {
	t.Helper()
	s.process = start(t, s.command[0], s.command[1:]...)
	s.await(t, func() error { return fetchJSON(s.address, s.ready, nil) })
}

// fetchJSON only checks the status if there is nowhere to put the answer.
func fetchJSON(from netip.AddrPort, path string, to any) error {
	response, err := (&http.Client{Timeout: patience}).Get("http://" + from.String() + path)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	switch {
	case err != nil:
		return err
	case response.StatusCode != http.StatusOK:
		return fmt.Errorf("%s: %s: %s", path, response.Status, body)
	case to == nil:
		return nil
	}
	return json.Unmarshal(body, to)
}

// A promSample is a time in seconds, and a value.
type promSample [2]float64

func (s *promSample) UnmarshalJSON(data []byte) (err error) {
	for i, field := range strings.SplitN(string(data), ",", 2) {
		s[i], err = strconv.ParseFloat(strings.Trim(field, `[]" `), 64)
		if err != nil {
			return err
		}
	}
	return nil
}

type promSeries struct {
	Value  promSample
	Values []promSample
}

// query expects one series.
func (s *promStore) query(expression string) (promSeries, error) {
	var answer struct{ Data struct{ Result []promSeries } }
	// VictoriaMetrics looks back only as far as the step or the gap between samples.
	at := url.Values{"query": {expression}, "step": {"5m"}, "time": {fmt.Sprintf("%.3f", float64(time.Now().UnixMilli())/1000)}}
	if err := fetchJSON(s.address, "/api/v1/query?"+at.Encode(), &answer); err != nil {
		return promSeries{}, err
	}
	if n := len(answer.Data.Result); n != 1 {
		return promSeries{}, fmt.Errorf("%s gives %d series", expression, n)
	}
	return answer.Data.Result[0], nil
}

func (s *promStore) awaitValues(t *testing.T, want map[string]float64) {
	t.Helper()
	for expression, value := range want {
		s.await(t, func() error {
			got, err := s.query(expression)
			if err == nil && !(math.Abs(got.Value[1]-value) <= 1e-9*math.Abs(value)) {
				err = fmt.Errorf("%s is %v, want %v", expression, got.Value[1], value)
			}
			return err
		})
	}
}

// A promAgent is Weir with one Prometheus sink, and lines over TCP so that none is lost.
type promAgent struct {
	*process
	file     string
	tcp, api netip.AddrPort
}

// promSettings puts more keys before the sink's table, and into it.
func promSettings(to *promStore, host, before, inSink string) string {
	return fmt.Sprintf("interval = '1s'\nhostname = %q\n%s\n[[sink]]\ntype = 'prometheus'\naddress = 'http://%s/api/v1/write'\n%s",
		host, before, to.address, inSink)
}

func startPromAgent(t *testing.T, settings string) promAgent {
	t.Helper()
	a := promAgent{file: writeFile(t, t.TempDir(), "agent.toml", settings), tcp: ports.TCP(t), api: ports.TCP(t)}
	a.process = start(t, agentBinary, "-config", a.file, "-udp", anyLoopbackPort, "-tcp", a.tcp.String(), "-http", a.api.String())
	a.await(t, accepts(a.api))
	return a
}

func (a promAgent) send(t *testing.T, lines ...string) {
	t.Helper()
	c, err := net.Dial("tcp", a.tcp.String())
	must(t, err)
	defer c.Close()
	_, err = io.WriteString(c, strings.Join(lines, "\n")+"\n")
	must(t, err)
}

type promAccounts struct {
	Lines struct{ Aggregated int }
	Sinks [1]struct {
		Points, Discarded int
		LastError         string `json:"last_error"`
	}
}

func (a promAgent) awaitAccounts(t *testing.T, what string, ok func(promAccounts) bool) (got promAccounts) {
	t.Helper()
	a.await(t, func() error {
		got = promAccounts{}
		err := fetchJSON(a.api, "/stats", &got)
		if err == nil && !ok(got) {
			err = fmt.Errorf("%s: %+v", what, got)
		}
		return err
	})
	return got
}

// awaitFlushOf returns once the agent's first n lines are in its sink's queue.
func (a promAgent) awaitFlushOf(t *testing.T, n int) {
	t.Helper()
	last := a.awaitAccounts(t, "lines", func(got promAccounts) bool { return got.Lines.Aggregated >= n })
	for range 3 { // the first may have begun before them, and the third follows the second's write
		points := last.Sinks[0].Points
		last = a.awaitAccounts(t, "a flush", func(got promAccounts) bool { return got.Sinks[0].Points > points })
	}
}

func (a promAgent) expectNoDiscards(t *testing.T) {
	t.Helper()
	if got := a.awaitAccounts(t, "", func(promAccounts) bool { return true }); got.Sinks[0].Discarded > 0 {
		t.Errorf("the store refused samples: %+v", got)
	}
}
