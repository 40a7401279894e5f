package otlp

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync"
	"sync/atomic"
	"testing"

	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/receiver/otlpreceiver"
	"go.opentelemetry.io/collector/receiver/receivertest"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"
)

// The states of a collector.
const (
	up          = iota
	overloaded  // Its pipeline refuses data, which the receiver answers with 503.
	unreachable // Connections break before the receiver sees a request.
	losesAnswer // One request is stored and its connection breaks. Then it is up.
)

// A collector is the Collector's receiver behind a proxy, which measures requests and
// keeps the port through an outage.
type collector struct {
	url   string
	state atomic.Int32

	mu             sync.Mutex
	requests       []pmetric.Metrics
	largestRequest int // in bytes, before compression
}

func startCollector(t *testing.T) *collector {
	c := new(collector)
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: c.startReceiver(t)})
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		err := c.measure(r)
		if err != nil {
			t.Errorf("read a request: %v", err)
		}
		if c.state.CompareAndSwap(losesAnswer, up) {
			proxy.ServeHTTP(httptest.NewRecorder(), r)
			panic(http.ErrAbortHandler)
		}
		if c.state.Load() == unreachable {
			panic(http.ErrAbortHandler)
		}
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(front.Close)
	c.url = front.URL + "/v1/metrics"
	return c
}

// startReceiver serves HTTP alone, and returns its address.
func (c *collector) startReceiver(t *testing.T) string {
	factory := otlpreceiver.NewFactory()
	config := factory.CreateDefaultConfig().(*otlpreceiver.Config)
	config.Protocols.HTTP.GetOrInsertDefault().ServerConfig.NetAddr.Endpoint = "127.0.0.1:0"
	settings := receivertest.NewNopSettings(factory.Type())
	core, log := observer.New(zap.InfoLevel)
	settings.Logger = zap.New(core)
	pipeline, err := consumer.NewMetrics(c.consume)
	must(t, err)
	receiver, err := factory.CreateMetrics(t.Context(), settings, config, pipeline)
	must(t, err)
	must(t, receiver.Start(t.Context(), componenttest.NewNopHost()))
	t.Cleanup(func() { must(t, receiver.Shutdown(context.Background())) })
	// Only its log tells which port it got.
	return log.FilterMessage("Starting HTTP server").All()[0].ContextMap()["endpoint"].(string)
}

func (c *collector) consume(_ context.Context, request pmetric.Metrics) error {
	if c.state.Load() == overloaded {
		return errors.New("the pipeline is full")
	}
	kept := pmetric.NewMetrics()
	request.CopyTo(kept)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.requests = append(c.requests, kept)
	return nil
}

// measure notes the size of a request, whose body can then be read again.
func (c *collector) measure(r *http.Request) error {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return err
	}
	r.Body = io.NopCloser(bytes.NewReader(body))
	plain, err := gzip.NewReader(bytes.NewReader(body))
	if err != nil {
		return err
	}
	size, err := io.Copy(io.Discard, plain)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.largestRequest = max(c.largestRequest, int(size))
	return err
}
