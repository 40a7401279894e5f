package interop

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/http"
	"net/netip"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

// pipe runs a program to its end on an input, and returns what it printed.
func pipe(t *testing.T, input, program string, args ...string) []byte {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stdin = strings.NewReader(input)
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		t.Fatalf("%s: %v\n%s", program, err, exit.Stderr)
	}
	must(t, err)
	return out
}

func askCarbon[T any](t *testing.T, paths []string, args ...string) (answer T) {
	t.Helper()
	must(t, json.Unmarshal(pipe(t, strings.Join(paths, "\n"), python, append([]string{"testdata/carbon_cluster.py"}, args...)...), &answer))
	return answer
}

type clusterLayout struct {
	destinations []string
	replication  int
	isDiverse    bool
}

func (l clusterLayout) sink() string {
	return fmt.Sprintf("[[sink]]\ntype = 'graphite'\nroute = 'carbon_ch'\naddresses = ['%s']\nreplication = %d\ndiverse_replicas = %v\n",
		strings.Join(l.destinations, "', '"), l.replication, l.isDiverse)
}

// place asks carbon-relay's router for the nodes of each path.
func (l clusterLayout) place(t *testing.T, paths []string) [][]int {
	t.Helper()
	return askCarbon[[][]int](t, paths, append([]string{"place", fmt.Sprint(l.replication), fmt.Sprint(l.isDiverse)}, l.destinations...)...)
}

// No address here is dialled: explain opens no sink.
func TestExplainPlacesPathsAsCarbonRelay(t *testing.T) {
	needPythonModule(t, "carbon.routers", "graphite-carbon")
	var many []string // enough for positions to collide
	for i := range 50 {
		many = append(many, fmt.Sprintf("carbon%d.example:%d:%c", i/5, 2003+i%5*100, 'a'+i%5))
	}
	reversed := slices.Clone(many)
	slices.Reverse(reversed)
	var input strings.Builder
	for i := range 250 {
		fmt.Fprintf(&input, "app%d.wait:1|ms|#city:Zürich,a:東京%[1]d,a1:x,B:\"}\nwhat=w%[1]d.unit=B.mtype=count:1|c\n", i)
	}
	for name, c := range map[string]struct {
		clusterLayout
		more string
	}{
		"one node":  {clusterLayout{[]string{"a.example:2003"}, 1, true}, ""},
		"spellings": {clusterLayout{[]string{"A.example:1", "a.example:2:", "a.example:3:None", "[2001:DB8::1]:1:a", "[2001:db8:0::2]:1"}, 3, true}, ""},
		"diverse":   {clusterLayout{many, 3, true}, "host_in_names = 'tag'"},
		"reversed":  {clusterLayout{reversed, 3, false}, "naming = 'dotted'"},
	} {
		t.Run(name, func(t *testing.T) {
			out := pipe(t, input.String(), agentBinary, "explain", "-config", writeFile(t, t.TempDir(), "agent.toml", c.sink()+c.more))
			var paths, nodes []string
			for _, row := range regexp.MustCompile(`(?m)^    (\S+) +\S+ +to (.*)$`).FindAllStringSubmatch(string(out), -1) {
				paths, nodes = append(paths, row[1]), append(nodes, row[2])
			}
			if len(paths) < 3000 {
				t.Fatalf("%d paths in:\n%.2000s", len(paths), out)
			}
			for i, owners := range c.place(t, paths) {
				var want []string
				for _, node := range owners {
					want = append(want, c.destinations[node])
				}
				if nodes[i] != strings.Join(want, ", ") {
					t.Fatalf("%s goes to %s, and in carbon to %s", paths[i], nodes[i], want)
				}
			}
		})
	}
}

// A carbonNode writes so slowly that most points stay in its cache.
type carbonNode struct {
	carbon
	query netip.AddrPort
}

func startCarbonNode(t *testing.T, protocol string) carbonNode {
	t.Helper()
	n := carbonNode{carbon{addr: ports.TCP(t), dir: t.TempDir()}, ports.TCP(t)}
	config := strings.Replace(carbonConfig, "QUERY_PORT = 0", fmt.Sprint("QUERY_PORT = ", n.query.Port()), 1)
	if protocol == "pickle" {
		config = strings.NewReplacer("LINE_", "PICKLE_", "PICKLE_", "LINE_").Replace(config)
	}
	writeFile(t, n.dir, "storage-schemas.conf", carbonSchemas)
	writeFile(t, n.dir, "carbon.conf", fmt.Sprintf(config, n.dir, n.addr.Addr(), n.addr.Port(), "ENABLE_TAGS = False\nMAX_UPDATES_PER_SECOND = 50"))
	n.carbon = n.started(t)
	return n
}

// expectShare checks that the node has the right value of its own paths, and no other path.
func (n carbonNode) expectShare(t *testing.T, paths []string, own points) {
	t.Helper()
	n.await(t, accepts(n.query))
	missing := maps.Clone(own)
	look := func(paths []string) {
		cached := askCarbon[map[string][]float64](t, paths, "cached", n.query.Addr().String(), fmt.Sprint(n.query.Port()))
		for _, path := range paths {
			values := cached[path]
			if len(values) == 0 {
				values = slices.Collect(maps.Values(n.slots(t, path)))
			}
			want, isOwn := own[path]
			if !isOwn && len(values) > 0 {
				t.Fatalf("%s has %s, which belongs elsewhere", n.addr, path)
			}
			if slices.ContainsFunc(values, func(v float64) bool { return v != want }) {
				t.Fatalf("%s has %s = %v, want %v", n.addr, path, values, want)
			}
			if len(values) > 0 {
				delete(missing, path)
			}
		}
	}
	look(missing.names())
	n.await(t, func() error { // a point may be between the cache and its file
		if len(missing) > 0 {
			look(missing.names())
		}
		if len(missing) > 0 {
			return fmt.Errorf("%d of %d paths are missing, such as %s", len(missing), len(own), missing.names()[0])
		}
		return nil
	})
	look(slices.DeleteFunc(slices.Clone(paths), func(path string) bool { _, isOwn := own[path]; return isOwn }))
}

// clusterLine returns a line with the value i, and the path that it should get.
func clusterLine(i int, now time.Time) (line, path string) {
	switch i % 4 {
	case 0:
		return fmt.Sprintf("app%d.level%d:%[2]d|g", i%7, i), fmt.Sprintf("stats.gauges.app%d.level%d", i%7, i)
	case 1:
		return fmt.Sprintf("temp:%d|g|#n:%[1]d,city:Zürich,a:東京,a1:x", i), fmt.Sprintf("stats.gauges.temp;a1=x;a=東京;city=Zürich;n=%d", i)
	case 2:
		return fmt.Sprintf("relayed.p%d %[1]d %d", i, now.Unix()), fmt.Sprint("relayed.p", i)
	}
	return fmt.Sprintf("disk;z=%d;dc=eu %[1]d %d", i, now.Unix()), fmt.Sprint("disk;dc=eu;z=", i)
}

type nodeAccounts struct {
	Delivered, Queued, Discarded int
	LastError                    string `json:"last_error"`
}

func awaitNode(t *testing.T, agent daemon, node int, isDone func(nodeAccounts) bool) {
	t.Helper()
	agent.await(t, func() error {
		response, err := http.Get("http://" + agent.api.String() + "/stats")
		must(t, err)
		defer response.Body.Close()
		var stats struct{ Sinks []nodeAccounts }
		must(t, json.NewDecoder(response.Body).Decode(&stats))
		if !isDone(stats.Sinks[node]) {
			return fmt.Errorf("node %d of %+v", node, stats.Sinks)
		}
		return nil
	})
}

func TestClusterHoldsPathsWhereCarbonRelayPutsThem(t *testing.T) {
	needProgram(t, "carbon-cache", "graphite-carbon")
	t.Run("plaintext", func(t *testing.T) { testCluster(t, "plaintext", 100_000, 1) })
	t.Run("pickle", func(t *testing.T) { testCluster(t, "pickle", 2000, 2) })
}

func testCluster(t *testing.T, protocol string, count, replication int) {
	const early = 60 // paths that are sent before the second node stops
	layout := clusterLayout{replication: replication}
	var nodes []carbonNode
	for i, instance := range []string{":a", ":b", ""} {
		nodes = append(nodes, startCarbonNode(t, protocol))
		layout.destinations = append(layout.destinations, nodes[i].addr.String()+instance)
	}
	lines, paths, shares := make([]string, count), make([]string, count), []points{{}, {}, {}}
	for i := range count {
		lines[i], paths[i] = clusterLine(i, time.Now())
	}
	for i, owners := range layout.place(t, paths) {
		for _, node := range owners {
			shares[node][paths[i]] = float64(i)
		}
	}

	tcp, api := ports.TCP(t), ports.TCP(t)
	config := writeFile(t, t.TempDir(), "agent.toml", fmt.Sprintf("gauges.expire = '0s'\n%sprotocol = '%s'", layout.sink(), protocol))
	agent := daemon{api: api, process: start(t, agentBinary, "-config", config, "-state", t.TempDir(), "-interval", "1s",
		"-udp", ports.UDP(t).String(), "-tcp", tcp.String(), "-http", api.String())}
	agent.await(t, accepts(api))
	conn, err := net.Dial("tcp", tcp.String())
	must(t, err)
	defer conn.Close()
	write := func(lines []string) {
		_, err := fmt.Fprintln(conn, strings.Join(lines, "\n"))
		must(t, err)
	}

	write(lines[:early])
	for _, path := range paths[:early] {
		nodes[1].await(t, func() error {
			if _, isOwn := shares[1][path]; isOwn && len(nodes[1].slots(t, path)) == 0 {
				return fmt.Errorf("%s is not written", path)
			}
			return nil
		})
	}
	nodes[1].stop(t)
	write(lines[early:])
	expect := func(node int) {
		awaitNode(t, agent, node, func(s nodeAccounts) bool { return s.Delivered >= len(shares[node]) && s.Queued+s.Discarded == 0 })
		nodes[node].expectShare(t, paths, shares[node])
	}
	awaitNode(t, agent, 1, func(s nodeAccounts) bool { return s.Queued >= len(shares[1])-early && s.LastError != "" })
	expect(0)
	expect(2)
	nodes[1].carbon = nodes[1].started(t)
	expect(1)
	agent.stop(t)
	t.Logf("the nodes hold %d, %d and %d paths", len(shares[0]), len(shares[1]), len(shares[2]))
}
