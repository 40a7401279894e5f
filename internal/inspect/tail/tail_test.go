package tail

import (
	"strings"
	"testing"
)

func sender() string { return "127.0.0.1:5000" }

func TestPatterns(t *testing.T) {
	const payload = "api.hits:1|c|#env:prod\r\n\nweb.api:2|ms\nbad\x1b[2J"
	for pattern, want := range map[string]string{
		"":          `api.hits:1|c|#env:prod web.api:2|ms bad\x1b[2J`,
		"api":       "api.hits:1|c|#env:prod web.api:2|ms",
		"api.*":     "api.hits:1|c|#env:prod",
		"*.api":     "web.api:2|ms",
		"*env:pro?": "api.hits:1|c|#env:prod",
	} {
		var hub Hub
		w, _ := hub.Watch(pattern)
		hub.Offer([]byte(payload), sender)
		var got []string
		for _, e := range w.Next(t.Context()) {
			got = append(got, e.Line)
		}
		w.Close()
		if strings.Join(got, " ") != want || hub.IsWatched() {
			t.Errorf("%q shows %q", pattern, got)
		}
	}
}

func TestRefusalsFollowThePattern(t *testing.T) {
	var hub Hub
	w, _ := hub.Watch("api.*")
	hub.Refuse("web:x|c", "no number")
	hub.Refuse("api.hits:\x1b|c", "no number")
	if got := w.Next(t.Context()); len(got) != 1 || got[0] != (Event{Refused: `api.hits:\x1b|c`, Cause: "no number"}) {
		t.Errorf("got %+v", got)
	}
}

func TestASlowWatcherIsToldWhatItMissed(t *testing.T) {
	var hub Hub
	w, _ := hub.Watch("")
	const sent = 50_000
	for range sent {
		hub.Offer([]byte("a:1|c"), sender)
	}
	events := w.Next(t.Context())
	if shown := len(events) - 1; shown > sent/2 || uint64(shown)+events[shown].Skipped != sent {
		t.Errorf("%d shown, then %+v", shown, events[shown])
	}
}

func TestWatchersAreLimited(t *testing.T) {
	var hub Hub
	for i := range maxWatchers + 1 {
		if _, err := hub.Watch(""); (err != nil) != (i == maxWatchers) {
			t.Errorf("watcher %d: %v", i+1, err)
		}
	}
}
