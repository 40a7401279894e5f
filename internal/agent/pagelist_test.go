package agent

import (
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"
)

type pageList struct {
	Senders, Own, Names int
	IsOwn               bool `json:"is_own"`
	IsApproximate       bool `json:"is_approximate"`
	IsPartial           bool `json:"is_partial"`
	Previous, Next      string
	Groups              []struct {
		ID             string
		Series         int
		Kinds, Varying []string
	}
	Rows []struct{ ID string }
}

func (r *rig) list(t *testing.T, query string) (l pageList) {
	t.Helper()
	err := json.Unmarshal([]byte(r.browse(t, "/page/list?"+query)), &l)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func (l pageList) groupIDs() (ids []string) {
	for _, g := range l.Groups {
		ids = append(ids, g.ID)
	}
	return ids
}

func (l pageList) rowIDs() (ids []string) {
	for _, r := range l.Rows {
		ids = append(ids, r.ID)
	}
	return ids
}

func TestPageGroupsByName(t *testing.T) {
	withRig(t, "shards = 3", func(t *testing.T, r *rig) {
		r.page = r.newPage()
		// Each is counted once, though it is live or waiting, and in up to three flushes.
		for flushes := range 4 {
			r.send("hits:1|c|#env:prod,route:a", "hits:1|c|#env:prod,route:b,canary:1", "hits:1|g|#env:prod,route:a",
				"zone:1|g|#k:v", "path 1 1700000000", "path 2 1700000010")
			l := r.list(t, "")
			same(t, fmt.Sprint(l.Senders, l.Groups, l.Rows),
				"5 [{hits;env=prod 3 [counter gauge] [canary route]} {path 1 [gauge] []} {zone;k=v 1 [gauge] []}] [{path} {zone;k=v}]")
			if (l.Own > 0) != (flushes > 0) {
				t.Errorf("%d own series after %d flushes", l.Own, flushes)
			}
			r.next()
		}
		same(t, fmt.Sprint(r.list(t, "name=hits&q=route:b").Rows), "[{hits;canary=1;env=prod;route=b}]")
		own := r.list(t, "own=1").groupIDs()
		isSenders := func(id string) bool { return !strings.HasPrefix(id, "weir.") && !strings.HasPrefix(id, "statsd.") }
		if slices.ContainsFunc(own, isSenders) || !slices.Contains(own, "statsd.packets_received") {
			t.Errorf("the agent's own are %v", own)
		}
		if l := r.list(t, "q=stats_counts.statsd.packets_received"); !l.IsOwn || l.Own != 1 {
			t.Errorf("a search for one of the agent's own gives %+v", l)
		}
	})
}

func TestPageListsARelayedCounterWithEtsysNameAsASenders(t *testing.T) {
	withRig(t, "", func(t *testing.T, r *rig) {
		r.page = r.newPage()
		r.send("statsd.bad_lines_seen:7|c|T1700000000", "statsd.bad_lines_seen:8|c|#from:relay|T1700000000")
		r.next()
		senders, own := r.list(t, "name=statsd.bad_lines_seen"), r.list(t, "name=statsd.bad_lines_seen&own=1")
		same(t, fmt.Sprint(senders.Senders, senders.Rows), "2 [{statsd.bad_lines_seen} {statsd.bad_lines_seen;from=relay}]")
		same(t, fmt.Sprint(own.Own, own.Rows), "1 [{statsd.bad_lines_seen}]")
	})
}

// expectPages follows the cursors through want, and back to the first page.
func (r *rig) expectPages(t *testing.T, query string, items func(pageList) []string, want []string) (last pageList) {
	t.Helper()
	pages := slices.Collect(slices.Chunk(want, 50))
	at := ""
	for _, page := range pages {
		last = r.list(t, query+"&after="+url.QueryEscape(at))
		same(t, fmt.Sprint(items(last)), fmt.Sprint(page))
		at = last.Next
	}
	at = last.Previous
	for _, page := range slices.Backward(pages[:len(pages)-1]) {
		l := r.list(t, query+"&before="+url.QueryEscape(at))
		same(t, fmt.Sprint(items(l)), fmt.Sprint(page))
		at = l.Previous
	}
	same(t, at, "")
	return last
}

func TestPagePagesThroughNamesAndSeries(t *testing.T) {
	for _, count := range []int{120, 2120} { // more than a table returns
		withRig(t, "shards = 3", func(t *testing.T, r *rig) {
			r.page = r.newPage()
			var names, series []string
			for i := range count {
				names = append(names, fmt.Sprintf("n%04d", i))
				r.send(names[i] + ":1|g")
			}
			for i := range 130 {
				series = append(series, fmt.Sprintf("wide;user=%03d", i))
				r.send(series[i] + ":1|g")
			}
			same(t, r.expectPages(t, "", pageList.groupIDs, append(names, "wide")).Next, "")
			same(t, r.expectPages(t, "name=wide", pageList.rowIDs, series).Next, "")
			if count == 120 {
				r.expectPages(t, "sort=series", pageList.groupIDs, append([]string{"wide"}, names...))
			}
			same(t, fmt.Sprint(r.list(t, "sort=series").Groups[0]), "{wide 130 [gauge] [user]}")
			for _, cursor := range []string{"after=x", "before=+", "name=wide&before=x+y", "sort=series&after=-1+z"} {
				same(t, fmt.Sprint(r.list(t, cursor).Names > 0), "true")
			}
		})
	}
}
