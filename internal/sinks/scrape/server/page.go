package server

import (
	"compress/gzip"
	"context"
	"errors"
	"io"
	"net/http"
	"strconv"
	"time"

	"weir/internal/sinks/prometheus/exposition"
)

const (
	timeoutHeader = "X-Prometheus-Scrape-Timeout-Seconds"
	// maxScrapeTime bounds a scrape that states no shorter timeout.
	maxScrapeTime = 5 * time.Minute
	// maxWait is how long a scrape waits for its turn.
	maxWait = 10 * time.Second
)

var errBusy = errors.New("too many scrapes are in progress")

func (s *Server) servePage(w http.ResponseWriter, r *http.Request, allowed []exposition.Format) {
	code, leftOut := http.StatusInternalServerError, 0
	s.begin()
	defer func() { s.finish(code, leftOut) }()

	ctx, cancel := context.WithTimeout(r.Context(), timeoutOf(r))
	defer cancel()
	format := chooseFormat(r.Header.Values("Accept"), allowed)
	body := &response{ctx: ctx, to: w}
	w.Header().Set("Content-Type", format.ContentType())
	w.Header().Set("Vary", "Accept, Accept-Encoding")
	isGzip := acceptsGzip(r.Header.Values("Accept-Encoding"))
	if isGzip {
		w.Header().Set("Content-Encoding", "gzip")
	}
	var err error
	if r.Method != http.MethodHead {
		leftOut, err = s.writePage(body, format, isGzip, r.URL.Query()["name[]"])
	}
	if err == nil {
		code = http.StatusOK
		return
	}

	if r.Context().Err() == nil { // a probe that reads only the start of the page is no fault
		s.log.Warn("a scrape failed", "client", r.RemoteAddr, "error", err)
	}
	if body.hasBegun {
		panic(http.ErrAbortHandler) // text that is cut at the end of a line would pass for a whole page
	}
	if errors.Is(err, errBusy) || ctx.Err() != nil {
		code = http.StatusServiceUnavailable
	}
	w.Header().Del("Content-Encoding")
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(stallTimeout)) // fails only if the client has gone
	http.Error(w, err.Error(), code)
}

func (s *Server) writePage(body *response, format exposition.Format, isGzip bool, names []string) (leftOut int, err error) {
	select {
	case s.turns <- struct{}{}:
		defer func() { <-s.turns }()
	case <-body.ctx.Done():
		return 0, errBusy
	case <-time.After(maxWait):
		return 0, errBusy
	}
	var out io.Writer = body
	var compressor *gzip.Writer
	if isGzip {
		compressor = s.takeCompressor(body)
		defer s.gzips.Put(compressor)
		out = compressor
	}
	page := exposition.NewEncoder(out, format, names...)
	err = s.collect(body.ctx, page)
	if err == nil {
		err = page.Close()
	}
	if err == nil && isGzip {
		err = compressor.Close()
	}
	return page.LeftOut(), err
}

func (s *Server) takeCompressor(to io.Writer) *gzip.Writer {
	compressor, ok := s.gzips.Get().(*gzip.Writer)
	if !ok {
		compressor, _ = gzip.NewWriterLevel(nil, gzip.BestSpeed) // fails only for an unknown level
	}
	compressor.Reset(to)
	return compressor
}

func timeoutOf(r *http.Request) time.Duration {
	seconds, err := strconv.ParseFloat(r.Header.Get(timeoutHeader), 64)
	if err == nil && seconds > 0 && seconds < maxScrapeTime.Seconds() {
		return time.Duration(seconds * float64(time.Second))
	}
	return maxScrapeTime
}

func (s *Server) begin() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stats.InFlight++
}

func (s *Server) finish(code, leftOut int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stats.InFlight--
	s.stats.ByCode[code]++
	s.stats.LeftOut += uint64(leftOut)
}

// A response lets a slow scraper go on for as long as it keeps reading, up to its timeout.
type response struct {
	ctx      context.Context
	to       http.ResponseWriter
	hasBegun bool
	extended time.Time // when the deadline last moved
}

func (r *response) Write(part []byte) (int, error) {
	err := r.ctx.Err()
	if err != nil {
		return 0, err
	}
	// The compressor writes a few hundred bytes at a time.
	if now := time.Now(); now.Sub(r.extended) >= time.Second {
		deadline, _ := r.ctx.Deadline()
		r.extended = now
		_ = http.NewResponseController(r.to).SetWriteDeadline(now.Add(min(stallTimeout, deadline.Sub(now)))) // the write reports a lost client
	}
	r.hasBegun = true
	return r.to.Write(part)
}
