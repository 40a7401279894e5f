package agent

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"weir/internal/sinks/kind"
)

const plainScrape = "sink = [{type = 'scrape', address = '127.0.0.1:0', buckets = [1]}]\n"

// expectLastPage is expectPage on virtual time, which stands still once a server waits for its socket.
func (r *rig) expectLastPage(t *testing.T, want ...string) {
	t.Helper()
	r.serveScrapes(kind.Extras{})
	r.expectPage(t, r.listening()+"/metrics", want...)
}

// killAndStart undoes what the stop writes.
func (r *rig) killAndStart(t *testing.T, dir, config string) {
	t.Helper()
	left := filepath.Join(t.TempDir(), "state")
	mustWork(t, os.CopyFS(left, os.DirFS(dir)))
	r.stop()
	mustWork(t, os.RemoveAll(dir))
	mustWork(t, os.Rename(left, dir))
	time.Sleep(time.Second)
	r.start(t, config)
}

// secondsOf is the histogram of so many samples of a second.
func secondsOf(name string, n int) []string {
	const format = `%[1]s_bucket{le="1"} %[2]d,%[1]s_bucket{le="+Inf"} %[2]d,%[1]s_sum %[2]d,%[1]s_count %[2]d`
	return strings.Split(fmt.Sprintf(format, name+"_seconds", n), ",")
}

func TestAScrapeHasTheRestoredGaugesAtOnceAfterAKill(t *testing.T) {
	dir := t.TempDir()
	config := withState(dir) + plainScrape + "rollup = [{match = 'xr', across = ['k'], avg = false}]\n"
	withRig(t, config, func(t *testing.T, r *rig) {
		r.send("xg:7|g", "xr:3|g|#k:a", "xc:5|c")
		r.next()
		r.killAndStart(t, dir, config)
		r.expectLastPage(t, "xg 7", `xr{k="a"} 3`, `xr{k="_sum_"} 3`)
	})
}

func TestCumulativeViewsAreScrapedFromZeroAfterAKill(t *testing.T) {
	dir := t.TempDir()
	config := withState(dir) + plainScrape + "view = [{match = 'x*', cumulative = true}]\n"
	withRig(t, config, func(t *testing.T, r *rig) {
		r.send("xc:5|c", "xt:1000:1000:1000|ms")
		r.next()
		r.killAndStart(t, dir, config)
		r.send("xc:1|c", "xt:1000|ms")
		r.expectLastPage(t, append([]string{"xc_total 1"}, secondsOf("xt", 1)...)...)
	})
}

func TestIdleRunningTotalsStayWithTheirOldNames(t *testing.T) {
	rules := func(a, b string) string {
		return fmt.Sprintf("upgrade = [{match = 'a.{k}', key = %q}, {match = 'b.{k}', key = %q}]\n", a, b) +
			plainScrape + "view = [{match = 'x*', cumulative = true}]\n"
	}
	for _, change := range []string{"reload", "restart"} {
		for name, want := range map[string][3]int{"xc": {3, 2, 1}, "xb": {3, 3}} {
			t.Run(change+" to "+name, func(t *testing.T) {
				state := withState(t.TempDir()) + "tags.drop = ['k']\n"
				withRig(t, state+rules("xa", "xb"), func(t *testing.T, r *rig) {
					r.send("a.k:1000:1000:1000|ms", "b.k:1000:1000|ms", "a.k:3|c", "b.k:2|c")
					r.next()
					time.Sleep(time.Second)
					if change == "reload" {
						r.mustReload(t, state+rules(name, "xb"))
					} else {
						r.stop()
						r.start(t, state+rules(name, "xb"))
					}
					r.send("a.k:1000|ms", "a.k:1|c")
					r.next()
					var page []string
					for i, name := range []string{"xa", "xb", "xc"} {
						if want[i] > 0 {
							page = append(append(page, secondsOf(name, want[i])...), fmt.Sprint(name, "_total ", want[i]))
						}
					}
					r.expectLastPage(t, page...)
				})
			})
		}
	}
}
