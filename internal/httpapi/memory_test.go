package httpapi

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"

	"weir/internal/ingest/fleet"
	"weir/internal/inspect/views"
)

func TestBodiesAreHeldToTheMemory(t *testing.T) {
	sizes := make(chan int, 1)
	s := serve(t, Agent{Ingest: func(_ fleet.Origin, body []byte, err error) error {
		sizes <- len(body)
		return err
	}}, io.Discard)
	s.SetMemory(Memory{Bodies: 128 << 10})
	most := strings.Repeat(" ", 64<<10)
	for _, c := range []struct{ encoding, body, want string }{
		{"", most, "200 65536"},
		{"", most + " ", "413 0"},
		{"gzip", zipped(t, most), "200 65536"},
		{"gzip", zipped(t, most[1:]) + zipped(t, " "), "200 65536"},
		{"gzip", zipped(t, most) + zipped(t, " "), "413 0"},
	} {
		request, _ := http.NewRequestWithContext(t.Context(), http.MethodPost, "http://"+s.Addr()+"/v1/metrics", strings.NewReader(c.body))
		request.Header.Set("Content-Encoding", c.encoding)
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		response.Body.Close()
		if got := fmt.Sprint(response.StatusCode, <-sizes); got != c.want {
			t.Errorf("%d bytes of %q give %s, want %s", len(c.body), c.encoding, got, c.want)
		}
	}
}

func TestSilentConnectionsAreClosedForNewOnes(t *testing.T) {
	s := serve(t, Agent{Stats: func() any { return 1 }}, io.Discard)
	s.listener.SetLimit(1)
	silent, err := net.Dial("tcp", s.Addr())
	if err != nil {
		t.Fatal(err)
	}
	defer silent.Close()
	status, _, body, err := ask(t, s, http.MethodGet, "/stats")
	if got := fmt.Sprint(status, body, err); got != "2001\n<nil>" {
		t.Errorf("got %q", got)
	}
	_, err = silent.Read(make([]byte, 1))
	if err == nil {
		t.Error("the silent connection got an answer")
	}
}

func TestViewsAreStreamedAsIndentedJSON(t *testing.T) {
	view := views.Data{Name: "<a>", Rows: []json.RawMessage{[]byte("{\"a\":1}\n")}, More: slices.Values([]json.RawMessage{[]byte("{}")}), Truncated: true}
	s := serve(t, Agent{Views: func(string) []views.Data { return []views.Data{view, {}} }}, io.Discard)
	const times = `"description":"","start":"0001-01-01T00:00:00Z","end":"0001-01-01T00:00:00Z"`
	want, _ := json.MarshalIndent(json.RawMessage(
		`{"views":[{"name":"<a>",`+times+`,"rows":[{"a":1},{}],"truncated":true},{"name":"",`+times+`,"rows":[]}]}`), "", "  ")
	_, _, got, err := ask(t, s, http.MethodGet, "/v1/views")
	if err != nil || got != string(want)+"\n" {
		t.Errorf("got %v and\n%s\nwant\n%s", err, got, want)
	}
}
