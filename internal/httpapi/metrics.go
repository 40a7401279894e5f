package httpapi

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"unicode/utf8"

	"weir/internal/ingest"
	"weir/internal/ingest/fleet"
	"weir/internal/shard"
	"weir/internal/text/header"
	"weir/parser/document"
)

// A statusError is a fault of a request, before its body is parsed.
type statusError struct {
	status int
	text   string
}

func (e *statusError) Error() string { return e.text }

func notRead(status int, cause string) error {
	return fmt.Errorf("%w: %w", ingest.ErrNotRead, &statusError{status, cause})
}

func (s *Server) postMetrics(w http.ResponseWriter, r *http.Request) {
	if s.listener.IsOverHalfFull() {
		// Hosts post too often to go idle, so the first to connect would keep all others out for good.
		w.Header().Set("Connection", "close")
	}
	if s.agent.BodyMemory != nil {
		s.bodies.resize(s.agent.BodyMemory())
	}
	origin, err := originOf(r.Header)
	var body []byte
	release := func() {}
	if err == nil {
		body, release, err = s.bodies.read(w, r)
	}
	if err != nil { // or net/http would wait for the rest of the body before it answers
		w.Header().Set("Connection", "close")
	}
	err = s.agent.Ingest(origin, body, err) // which counts and logs every refusal
	release()
	if err != nil {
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

// refuseAtGuard is refuse for the guard. It counts and logs a POST of metrics, whose sender may lose them.
func (s *Server) refuseAtGuard(w http.ResponseWriter, r *http.Request, err error) {
	if r.Method == http.MethodPost && r.URL.Path == "/v1/metrics" && s.agent.Ingest != nil {
		origin, _ := originOf(r.Header)      // only to name the sender in the log
		_ = s.agent.Ingest(origin, nil, err) // it returns err
	}
	refuse(w, err)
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
	} else if errors.Is(err, ingest.ErrTooLarge) {
		status = http.StatusRequestEntityTooLarge
	} else if errors.Is(err, shard.ErrFull) || errors.Is(err, shard.ErrStopped) {
		status = http.StatusServiceUnavailable
	}
	if status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "5")
	}
	writeJSON(w, status, answer)
}
