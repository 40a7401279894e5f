package admin

import (
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"runtime"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"weir/internal/fleet"
	"weir/internal/header"
	"weir/internal/shard"
	"weir/parser/document"
)

// maxReading is the number of bodies that are held in memory at a time: enough for a centre to parse on every core.
func maxReading() int { return min(max(4, runtime.GOMAXPROCS(0)), 16) }

// A statusError is a fault of a request, before its body is parsed.
type statusError struct {
	status int
	text   string
}

func (e *statusError) Error() string { return e.text }

func (s *Server) postMetrics(w http.ResponseWriter, r *http.Request) {
	if s.open.Load() > maxConnections/2 {
		// Hosts post too often to go idle, so the first would keep all others out for good.
		w.Header().Set("Connection", "close")
	}
	select {
	case s.reading <- struct{}{}:
		defer func() { <-s.reading }()
	case <-time.After(timeout / 2):
		refuse(w, &statusError{http.StatusServiceUnavailable, "too many requests are in progress"})
		return
	}
	var body []byte
	origin, err := originOf(r.Header)
	if err == nil {
		body, err = readBody(r)
	}
	if err := s.agent.Ingest(origin, body, err); err != nil {
		refuse(w, err)
		return
	}
	writeJSON(w, http.StatusOK, struct{}{})
}

func originOf(h http.Header) (fleet.Origin, error) {
	const longest = 255
	if h.Get(header.Sender)+h.Get(header.Boot)+h.Get(header.Sequence) == "" {
		return fleet.Origin{}, nil
	}
	sender, errSender := url.PathUnescape(h.Get(header.Sender))
	sequence, errSequence := strconv.ParseUint(h.Get(header.Sequence), 10, 64)
	boot := h.Get(header.Boot)
	if cmp.Or(errSender, errSequence) != nil || sender == "" || boot == "" || max(len(sender), len(boot)) > longest || !utf8.ValidString(sender) {
		return fleet.Origin{}, &statusError{http.StatusBadRequest, fmt.Sprintf(
			"a report needs %s and %s, each of up to %d bytes of UTF-8, and a whole number in %s", header.Sender, header.Boot, longest, header.Sequence)}
	}
	return fleet.Origin{Sender: sender, Boot: boot, Sequence: sequence}, nil
}

func readBody(r *http.Request) ([]byte, error) {
	tooLarge := &statusError{http.StatusRequestEntityTooLarge, fmt.Sprintf("a body may have %d MiB, also after gunzip", document.MaxSize>>20)}
	if r.ContentLength > document.MaxSize {
		return nil, tooLarge
	}
	// The limit is on both sides of gunzip, since empty members inflate to nothing.
	var from io.Reader = http.MaxBytesReader(nil, r.Body, document.MaxSize)
	var err error
	switch encoding := strings.ToLower(r.Header.Get("Content-Encoding")); encoding {
	case "gzip", "x-gzip":
		from, err = gzip.NewReader(from)
	case "", "identity":
	default:
		return nil, &statusError{http.StatusUnsupportedMediaType, fmt.Sprintf("the Content-Encoding %.40q is not gzip", encoding)}
	}
	var body []byte
	if err == nil {
		body, err = io.ReadAll(io.LimitReader(from, document.MaxSize+1))
	}
	if _, cut := errors.AsType[*http.MaxBytesError](err); cut || len(body) > document.MaxSize {
		return nil, tooLarge
	} else if errors.Is(err, os.ErrDeadlineExceeded) {
		return nil, &statusError{http.StatusRequestTimeout, "the body took too long to arrive"}
	} else if err != nil {
		return nil, &statusError{http.StatusBadRequest, "cannot read the body: " + err.Error()}
	}
	return body, nil
}

func refuse(w http.ResponseWriter, err error) {
	answer := struct {
		Error string `json:"error"`
		Path  string `json:"path,omitempty"`
	}{Error: err.Error()}
	status := http.StatusBadRequest
	if e, ok := errors.AsType[*document.Error](err); ok {
		answer.Path = e.Path
	} else if e, ok := errors.AsType[*statusError](err); ok {
		status = e.status
	} else if errors.Is(err, shard.ErrFull) || errors.Is(err, shard.ErrStopped) {
		status = http.StatusServiceUnavailable
	}
	if status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "5")
	}
	writeJSON(w, status, answer)
}
