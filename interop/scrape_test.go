package interop

import (
	"fmt"
	"math"
	"net/netip"
	"net/url"
	"slices"
	"testing"

	"weir/internal/testkit/ports"
)

// A scrapedAgent is Weir with one scrape sink. It keeps its addresses across a restart.
type scrapedAgent struct {
	promAgent
	page  netip.AddrPort
	flags []string
}

func startScrapedAgent(t *testing.T, settings, inSink string, flags ...string) *scrapedAgent {
	t.Helper()
	a := &scrapedAgent{promAgent: promAgent{tcp: ports.TCP(t), api: ports.TCP(t)}, page: ports.TCP(t), flags: flags}
	a.file = writeFile(t, t.TempDir(), "agent.toml", fmt.Sprintf("%s\n[[sink]]\ntype = 'scrape'\naddress = '%s'\n%s", settings, a.page, inSink))
	a.start(t)
	return a
}

func (a *scrapedAgent) start(t *testing.T) {
	t.Helper()
	flags := []string{"-config", a.file, "-udp", anyLoopbackPort, "-tcp", a.tcp.String(), "-http", a.api.String()}
	a.process = start(t, agentBinary, append(flags, a.flags...)...)
	a.await(t, accepts(a.api))
	a.await(t, accepts(a.page))
}

// startScraper has Prometheus scrape an agent four times a second, with the token "secret".
func startScraper(t *testing.T, agent *scrapedAgent) *promStore {
	t.Helper()
	return startPrometheusWith(t, fmt.Sprintf(`scrape_configs:
- job_name: weir
  scrape_interval: 250ms
  authorization: {credentials: secret}
  static_configs: [{targets: ['%s']}]
`, agent.page), promFeatures)
}

// valueAtLatestScrape takes an expression with a verb for that time. A range that ends there, and
// starts with a zero, is not extrapolated.
func (s *promStore) valueAtLatestScrape(expression string) (float64, error) {
	latest, err := s.query("timestamp(up)")
	if err != nil {
		return 0, err
	}
	got, err := s.query(fmt.Sprintf(expression, latest.Value[1]))
	return got.Value[1], err
}

func (s *promStore) awaitNear(t *testing.T, expression string, want, tolerance float64) {
	t.Helper()
	s.await(t, func() error {
		got, err := s.valueAtLatestScrape(expression)
		if err == nil && !(math.Abs(got-want) <= tolerance*want) {
			err = fmt.Errorf("%s is %v, want %v", expression, got, want)
		}
		return err
	})
}

// latencies returns a line for each whole number of milliseconds in a range.
func latencies(from, to int) (lines []string) {
	for ms := from; ms <= to; ms++ {
		lines = append(lines, fmt.Sprintf("api.time:%d|ms", ms))
	}
	return lines
}

func TestPrometheusScrapesAcrossARestart(t *testing.T) {
	t.Parallel()
	for _, format := range []string{"text", "openmetrics", "protobuf"} {
		t.Run(format, func(t *testing.T) {
			t.Parallel()
			inSink := fmt.Sprintf("token = 'secret'\nformats = [%q]\nbuckets = [0.1, 0.2, 0.4, 0.8]", format)
			agent := startScrapedAgent(t, "interval = '2s'", inSink, "-state", t.TempDir())
			store := startScraper(t, agent)
			count, buckets, tolerance := "api_time_seconds_count", "api_time_seconds_bucket", 1e-9
			if format == "protobuf" {
				count, buckets, tolerance = "histogram_count(api_time_seconds)", "api_time_seconds", 0.02
			}

			agent.send(t, "shop.hits:0|c|#env:prod", "api.time:5000|ms") // so that both series exist
			store.awaitValues(t, map[string]float64{`shop_hits_total{env="prod"}`: 0, count: 1})
			agent.send(t, append(latencies(1, 400), "shop.hits:3|c|#env:prod", "shop_hits:1|c|@0.1|#env:prod", "queue.depth:7|g")...)
			store.awaitValues(t, map[string]float64{"shop_hits_total": 13, count: 401, "queue_depth": 7})

			agent.send(t, "shop.hits:100|c|#env:prod") // which may be neither scraped nor flushed before the stop
			agent.awaitAccounts(t, "lines", func(got promAccounts) bool { return got.Lines.Aggregated == 406 })
			agent.stop(t)
			store.awaitValues(t, map[string]float64{"up": 0})
			agent.start(t)
			agent.send(t, append(latencies(401, 800), "shop.hits:2|c|#env:prod")...)

			store.awaitValues(t, map[string]float64{"shop_hits_total": 115, "resets(shop_hits_total[5m])": 0, count: 801, "queue_depth": 7})
			store.awaitNear(t, "increase(shop_hits_total[5m] @ %.3f)", 115, 1e-9)
			for _, rank := range []float64{0.25, 0.5, 0.9} { // of 1 to 800 ms, and the one above
				store.awaitNear(t, fmt.Sprint("histogram_quantile(", rank, ", increase(", buckets, "[5m] @ %.3f))"), 0.801*rank, tolerance)
			}
		})
	}
}

func TestATraceIDIsScrapedAsAnExemplar(t *testing.T) {
	t.Parallel()
	for _, format := range []string{"openmetrics", "protobuf"} {
		t.Run(format, func(t *testing.T) {
			t.Parallel()
			agent := startScrapedAgent(t, "", fmt.Sprintf("formats = [%q]", format))
			agent.send(t, "api.time:700|ms|#trace_id:4bf92f3577b34da6,span_id:1")
			store := startScraper(t, agent)
			store.awaitExemplars(t, `{job="weir"}`, map[string][]string{
				"openmetrics": {"1.0 0.7 map[span_id:1 trace_id:4bf92f3577b34da6]"},
				"protobuf":    {" 0.7 map[span_id:1 trace_id:4bf92f3577b34da6]"},
			}[format])
		})
	}
}

// awaitExemplars takes each as the bucket's bound, if any, the value and the labels, in order.
func (s *promStore) awaitExemplars(t *testing.T, selector string, want []string) {
	t.Helper()
	s.await(t, func() error {
		var answer struct {
			Data []struct {
				SeriesLabels map[string]string
				Exemplars    []struct {
					Labels map[string]string
					Value  string
				}
			}
		}
		err := fetchJSON(s.address, "/api/v1/query_exemplars?query="+url.QueryEscape(selector), &answer)
		var got []string
		for _, series := range answer.Data {
			for _, e := range series.Exemplars {
				got = append(got, fmt.Sprintf("%s %s %v", series.SeriesLabels["le"], e.Value, e.Labels))
			}
		}
		slices.Sort(got)
		if err == nil && !slices.Equal(got, want) {
			err = fmt.Errorf("got the exemplars %q, want %q", got, want)
		}
		return err
	})
}
