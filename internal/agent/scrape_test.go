package agent

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"weir/internal/sinks/kind"
)

func scrapeSink(address, more string) string {
	return fmt.Sprintf("interval = '24h'\nsink = [{type = 'scrape', address = %q, buckets = [1]%s}]\n", address, more)
}

// startScraped runs on real time, since a server waits for its socket. It returns the sink's address.
func startScraped(t *testing.T, config string) (*rig, string) {
	r := new(rig)
	r.start(t, config)
	r.serveScrapes(kind.Extras{})
	return r, r.listening()
}

func (r *rig) listening() string {
	return regexp.MustCompile(`listening=(\S+)`).FindStringSubmatch(r.log.Take())[1]
}

// expectPage compares the samples whose names start with "x".
func (r *rig) expectPage(t *testing.T, url string, want ...string) {
	t.Helper()
	r.lastPeek.mu.Lock()
	r.lastPeek.done = nil // so that it need not wait for the last one to grow old
	r.lastPeek.mu.Unlock()
	answer, err := (&http.Client{Transport: &http.Transport{DisableKeepAlives: true}}).Get("http://" + url)
	if err != nil {
		t.Fatal(err)
	}
	defer answer.Body.Close()
	page, _ := io.ReadAll(answer.Body)
	got := slices.DeleteFunc(strings.Split(string(page), "\n"), func(line string) bool { return !strings.HasPrefix(line, "x") })
	if !slices.Equal(got, want) {
		t.Errorf("got %s and %q, want %q", answer.Status, got, want)
	}
}

func TestScrapedTotalsSurviveRestartsInsideAnInterval(t *testing.T) {
	dir := t.TempDir()
	config := fmt.Sprintf("state = %q\nview = [{match = 'xk', name = 'xk', cumulative = true}]\n", dir) + scrapeSink("127.0.0.1:0", "")
	page := func(n int) []string {
		return []string{
			fmt.Sprint("xc_total ", 2*n), fmt.Sprint("xg ", n), fmt.Sprint("xk_total ", n), fmt.Sprint(`xt_seconds_bucket{le="1"} `, n),
			fmt.Sprint(`xt_seconds_bucket{le="+Inf"} `, n), fmt.Sprint("xt_seconds_sum ", n), fmt.Sprint("xt_seconds_count ", n),
		}
	}
	const lines = "xc:2|c\nxg:+1|g\nxt:1000|ms\nxk:1|c"
	for run := range 3 {
		r, address := startScraped(t, config)
		if run > 0 {
			r.expectPage(t, address+"/metrics", page(2*run)...)
		}
		r.send(lines)
		r.expectPage(t, address+"/metrics", page(2*run+1)...)
		r.send(lines)
		if _, err := os.Stat(filepath.Join(dir, "scrape-1.totals")); err == nil {
			t.Error("a kill would leave totals that are lower than a scraper has seen")
		}
		r.stop()
	}

	err := os.WriteFile(filepath.Join(dir, "scrape-1.totals"), []byte("rubbish"), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	r, address := startScraped(t, config)
	defer r.stop()
	r.send("xc:2|c\nxg:+1|g")
	r.expectPage(t, address+"/metrics", "xc_total 2", "xg 7")
	want := []string{"the scrape sink 127.0.0.1:0: cannot restore all of the totals: the file is damaged"}
	if got := r.health(); !slices.Equal(got, want) {
		t.Errorf("health is %q", got)
	}
}

func TestAScrapeSinkOutlastsReloads(t *testing.T) {
	r, address := startScraped(t, scrapeSink("127.0.0.1:0", ""))
	defer r.stop()
	r.send("x:1|c")
	r.expectPage(t, address+"/metrics", "x_total 1")
	r.mustReload(t, scrapeSink("127.0.0.1:0", ", path = '/m', token = 'secret'"))
	r.expectPage(t, address+"/m")
	r.expectPage(t, "any:secret@"+address+"/m", "x_total 1")

	busy, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer busy.Close()
	err = r.reload(settings(t, scrapeSink(busy.Addr().String(), "")))
	if err == nil || !strings.HasPrefix(err.Error(), "cannot open the scrape sink on "+busy.Addr().String()+": bind: ") {
		t.Errorf("got %v", err)
	}
	r.expectPage(t, "any:secret@"+address+"/m", "x_total 1")

	// Each spelling needs the port that the one before holds.
	for i, spelling := range []string{address, strings.Replace(address, "127.0.0.1", "localhost", 1)} {
		r.mustReload(t, scrapeSink(spelling, ""))
		r.send("x:1|c")
		r.expectPage(t, address+"/metrics", fmt.Sprint("x_total ", i+2))
	}
	r.flush(r.clock.advance(), false)
	r.expectPage(t, address+"/metrics", "x_total 3")
	if s := r.stats().Sinks[0]; s.Scrapes.Served != 6 {
		t.Errorf("got %+v", s.Scrapes)
	}

	r.mustReload(t, "interval = '24h'")
	conn, err := net.Dial("tcp", address)
	if err == nil {
		conn.Close()
		t.Error("a removed sink still listens")
	}
}

func TestAClashWithAnOwnFigureSaysSo(t *testing.T) {
	r, _ := startScraped(t, scrapeSink("127.0.0.1:0", ""))
	defer r.stop()
	r.send("weir.series:1|g")
	r.flush(r.clock.advance(), false)
	if log := r.log.Take(); !strings.Contains(log, "the gauge weir_series clashes with the agent's own gauge weir_series") {
		t.Errorf("got %s", log)
	}
}
