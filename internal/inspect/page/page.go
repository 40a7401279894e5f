// Package page is the status page: its files, the JSON that they ask for, and
// the recent past that they show. The routes under /page/ are private to it.
package page

import (
	"embed"
	"encoding/json"
	"hash/maphash"
	"math"
	"net/http"
	"path"
	"strconv"
	"sync/atomic"
	"time"

	"weir/internal/config"
	"weir/internal/inspect/accounts"
	"weir/internal/resolve"
	"weir/internal/series/linecounts"
	"weir/internal/shard"
	"weir/internal/sinks"
	"weir/internal/sinks/cure"
	"weir/listener"
	"weir/metric"
)

//go:embed assets
var assets embed.FS

// Agent is what the page needs from the running agent.
type Agent struct {
	Shards *shard.Group
	Config func() *config.Config
	// Stats is quick, for the charts. FullStats adds what takes time to work out.
	Stats, FullStats func() accounts.Stats
	// Health returns the problems, and Refusals the latest examples of refused lines.
	Health    func() []string
	Refusals  func() []accounts.Refusal
	Endpoints []listener.Endpoint
	// Open returns the open interval, so far.
	Open func() metric.Period
	// Naming returns the options that give series their identities.
	Naming func() resolve.Options
	// Mappings returns nil if no setting renames series.
	Mappings     func() *Mappings
	LineCounts   func() linecounts.Snapshot
	RemovedSinks func() sinks.Removed
}

// Page serves the status page.
type Page struct {
	agent   Agent
	mux     *http.ServeMux
	started time.Time
	seed    maphash.Seed // the same for every cardinality report, so that its estimates are stable
	cures   cure.Table
	trend   trend
	history history
	memory  atomic.Int64 // bytes
}

// New returns a page. Call Run for its charts, and Record at each flush.
func New(agent Agent) *Page {
	p := &Page{agent: agent, mux: http.NewServeMux(), started: time.Now(), seed: maphash.MakeSeed(), cures: cure.For(cure.Carbon)}
	p.SetMemory(math.MaxInt32)
	p.mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) { serveAsset(w, r, "index.html") })
	p.mux.HandleFunc("GET /assets/{name}", func(w http.ResponseWriter, r *http.Request) { serveAsset(w, r, r.PathValue("name")) })
	p.mux.HandleFunc("GET /page/status", p.getStatus)
	p.mux.HandleFunc("GET /page/search", p.serialised(p.getSearch))
	p.mux.HandleFunc("GET /page/list", p.serialised(p.getList))
	p.mux.HandleFunc("GET /page/census", p.serialised(p.getCensus))
	p.mux.HandleFunc("GET /page/series", p.serialised(p.getSeries))
	p.mux.HandleFunc("GET /page/mappings", p.getMappings)
	return p
}

func (p *Page) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	p.history.noteView()
	p.mux.ServeHTTP(w, r)
}

// serialised runs one handler at a time, and none for a request that has been cancelled.
func (p *Page) serialised(answer func(*http.Request) any) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var body any
		p.agent.Shards.Read(func() {
			if r.Context().Err() == nil {
				body = answer(r)
			}
		})
		writeJSON(w, body)
	}
}

func serveAsset(w http.ResponseWriter, r *http.Request, name string) {
	data, err := assets.ReadFile("assets/" + name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	// Not from package mime, whose answers depend on the machine.
	w.Header().Set("Content-Type", map[string]string{
		".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml",
	}[path.Ext(name)]+"; charset=utf-8")
	_, _ = w.Write(data) // fails only if the client has gone
}

func writeJSON(w http.ResponseWriter, body any) {
	data, err := json.Marshal(body)
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(data) // likewise
}

// number is written as null where JSON has no spelling for it.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(n), 'g', -1, 64), nil
}
