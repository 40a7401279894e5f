package exporter

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"

	"weir/internal/testkit/ports"
)

// patience bounds every wait. Only a failing test uses it up.
const patience = 30 * time.Second

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func buildAgent(t *testing.T) string {
	binary := filepath.Join(t.TempDir(), "weir")
	out, err := exec.CommandContext(t.Context(), "go", "build", "-C", "../..", "-o", binary, "./cmd/agent").CombinedOutput()
	if err != nil {
		t.Fatalf("build the agent: %v\n%s", err, out)
	}
	return binary
}

// An agent is weir exporter, running until its test ends.
type agent struct {
	web    string
	statsd map[string]string // by network
}

func startAgent(t *testing.T, binary string, s scenario) agent {
	var flags []string
	if s.mapping != "" {
		path := filepath.Join(t.TempDir(), "mapping.yml")
		must(t, os.WriteFile(path, []byte(s.mapping), 0o600))
		flags = append(flags, "--statsd.mapping-config="+path)
	}
	for dialect, isOff := range s.isOff {
		if isOff {
			flags = append(flags, "--no-statsd.parse-"+dialect+"-tags")
		}
	}
	a := agent{web: ports.TCP(t).String(), statsd: map[string]string{"udp": ports.UDP(t).String(), "tcp": ports.TCP(t).String()}}
	args := append([]string{"exporter", "--weir.http=off", "--web.listen-address=" + a.web, "--statsd.listen-udp=" + a.statsd["udp"], "--statsd.listen-tcp=" + a.statsd["tcp"]}, flags...)
	if s.flushesOften {
		args = []string{"-interval", "1s", "-config", printedSettings(t, binary, args)}
	}
	err := a.start(t, binary, args)
	if err != nil {
		t.Fatalf("%v\n%s", err, s.mapping)
	}
	return a
}

// printedSettings returns the path of an agent.toml that stands for the exporter's flags.
func printedSettings(t *testing.T, binary string, args []string) string {
	text, err := exec.CommandContext(t.Context(), binary, append(args, "--weir.print-config")...).Output()
	must(t, err)
	path := filepath.Join(t.TempDir(), "agent.toml")
	must(t, os.WriteFile(path, text, 0o600))
	return path
}

func (a agent) start(t *testing.T, binary string, args []string) error {
	cmd := exec.CommandContext(t.Context(), binary, args...)
	var log bytes.Buffer
	cmd.Stderr = &log
	must(t, cmd.Start())
	exited := make(chan struct{})
	go func() {
		defer close(exited)
		_ = cmd.Wait() // The end of the test kills it.
	}()
	t.Cleanup(func() { <-exited })
	for timeout := time.After(patience); ; {
		select {
		case <-exited:
			return fmt.Errorf("the agent exited: %s", &log)
		case <-timeout:
			return errors.New("the agent serves no page")
		case <-time.After(20 * time.Millisecond):
		}
		_, err := a.scrape(expfmt.TypeTextPlain)
		if err == nil {
			return nil
		}
	}
}

// scrape reads the page with Prometheus's own parser.
func (a agent) scrape(format expfmt.FormatType) (page, error) {
	request, err := http.NewRequest(http.MethodGet, "http://"+a.web+"/metrics", nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Accept", string(expfmt.NewFormat(format)))
	response, err := (&http.Client{Timeout: patience}).Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	served := expfmt.ResponseFormat(response.Header)
	if response.StatusCode != http.StatusOK || served.FormatType() != format {
		return nil, fmt.Errorf("%s, as %s", response.Status, served)
	}
	var families []*dto.MetricFamily
	for decoder := expfmt.NewDecoder(response.Body, served); ; {
		f := new(dto.MetricFamily)
		err := decoder.Decode(f)
		if errors.Is(err, io.EOF) {
			return newPage(families, format == expfmt.TypeProtoDelim), nil
		} else if err != nil {
			return nil, err
		}
		families = append(families, f)
	}
}
