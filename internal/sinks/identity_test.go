package sinks

import (
	"io"
	"log/slog"
	"strings"
	"testing"

	"weir/internal/config"
	"weir/internal/sinks/registry"
)

// The labels are those that the first release stored, and must never change.
func TestLabelsAreThoseOfTheFirstRelease(t *testing.T) {
	const (
		graphite   = "type = 'graphite'\naddress = '127.0.0.1:2003'\n"
		json       = "type = 'json'\naddress = 'https://127.0.0.1/in?a=<1>&b'\n"
		prometheus = "type = 'prometheus'\naddress = 'http://127.0.0.1:9090/api/v1/write'\n"
		cluster    = "type = 'graphite'\nroute = 'carbon_ch'\naddresses = ['127.0.0.1:2004:a', '127.0.0.1:2104:b']\n"
	)
	for _, c := range []struct{ name, sink, want string }{
		{"standard output", "type = 'graphite'", "3973e022e93220f9212c18d0d0c543ae 39988c9d657808647ee61e73dd122ad4"},
		{"graphite", graphite, "586afa5b1367e66d9f13356550541796 218aed5dfdc88b9ce04392ff99b66eee"},
		{"graphite with limits", graphite + "queue_size = '1MiB'\nspool_size = '2MiB'\ntimeout = '3s'", "586afa5b1367e66d9f13356550541796 218aed5dfdc88b9ce04392ff99b66eee"},
		{"graphite without own metrics", graphite + "own_metrics = false", "586afa5b1367e66d9f13356550541796 218aed5dfdc88b9ce04392ff99b66eee"},
		{"graphite with empty lists", graphite + "timer_stats = []\naddresses = []", "586afa5b1367e66d9f13356550541796 218aed5dfdc88b9ce04392ff99b66eee"},
		{"graphite with every key", graphite + "host_in_names = 'tag'\ntimer_stats = ['mean', 'count']\nprotocol = 'pickle'\nnaming = 'dotted'\n" +
			"legacy_namespace = false\nglobal_prefix = 'a'\nglobal_suffix = 'b'\n" +
			"prefix_counter = 'c'\nprefix_timer = 'd'\nprefix_gauge = 'e'\nprefix_set = 'f'", "586afa5b1367e66d9f13356550541796 c0677ad2128c76b90c5b34779fc1ad7f"},
		{"json", json, "7b4ae88f71ea3cf58f1c4dc75e8453ab 2950d627e6bd06216f429e94bec62aa5"},
		{"json with empty headers", json + "headers = {}", "7b4ae88f71ea3cf58f1c4dc75e8453ab 2950d627e6bd06216f429e94bec62aa5"},
		{"json with every key", json + "format = 'servicecontrol'\nproject = 'p'\nheaders = { B = '2', A = '1' }\ngzip = true\n" +
			"ca_file = 'ca'\ncert_file = 'cert'\nkey_file = 'key'", "7b4ae88f71ea3cf58f1c4dc75e8453ab 963b45d6e6be1204164df3ea728cccc6"},
		{"prometheus", prometheus, "43c68be05749e891b11742ba86049bd6 8d0630f66edddff10adfd44de988fd44"},
		{"prometheus with every key", prometheus + "histograms = 'classic'\nbuckets = [0.5, 1e21]\ntotals_size = '64MiB'", "43c68be05749e891b11742ba86049bd6 87e5398bbfd11a313acf153769972293"},
		{"cluster", cluster, "node-5235428c462b9353f4cf0dd91f361ba9 af4d3087e293994a640ae170559dabb6, node-3c02eb69f34fd69c19b02b39b7bdb763 af4d3087e293994a640ae170559dabb6"},
		{"cluster with copies", cluster + "replication = 2\ndiverse_replicas = false", "node-5235428c462b9353f4cf0dd91f361ba9 5b3b50f517e319582be01a25c0493dbc, node-3c02eb69f34fd69c19b02b39b7bdb763 5b3b50f517e319582be01a25c0493dbc"},
	} {
		if got := labelsOf(t, settings(t, "[[sink]]\n"+c.sink)); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestEmptyListsAreLabelledAsInTheFirstRelease(t *testing.T) {
	c := withForeignDefaults(registry.Kinds().DefaultSink("json"))
	c.TimerStats, c.Headers, c.Buckets, c.Addresses = []string{}, map[string]string{}, nil, []string{}
	if got, want := digest(labelledSettings(c)), "4b36b5d2f76f877ce5e779e4dc8a5edb"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

// labelsOf returns the place and the settings in the labels of the first sink's spools.
func labelsOf(t *testing.T, cfg config.Config) string {
	t.Helper()
	if !cfg.Sinks[0].IsCluster() {
		id := identify(cfg.Sinks[0])
		return id.place + " " + id.settings
	}
	set := &Set{stdout: io.Discard, log: slog.New(slog.DiscardHandler)}
	plans, err := set.planGroup(newGroup(cfg, 0, "web1"))
	if err != nil {
		t.Fatal(err)
	}
	var labels []string
	for _, p := range plans {
		labels = append(labels, p.place+" "+p.settings)
	}
	return strings.Join(labels, ", ")
}
