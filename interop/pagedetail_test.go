package interop

import (
	"fmt"
	"net"
	"net/url"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

func TestPageOfATimerIsCompact(t *testing.T) {
	b := startBrowser(t)
	agent := startAgent(t, ports.TCP(t), 24*time.Hour, "hostname = 'web1'\ntimers.percentiles = [50, 90, 99]")
	const tags = ";env=prod;method=GET;route=/api/v2/orders;service=checkout;status=200;version=1.24.3"
	send(t, agent.udp, "shop.http.server.latency"+tags+":1:2:7|ms")
	b.do(agent.page("#/series?kind=timer&id=" + url.QueryEscape("shop.http.server.latency"+tags)))
	b.see("stats.timers.shop.http.server.latency.*"+tags, "3.333", "more), with exact values")
	b.await("document.documentElement.scrollHeight < 1200 && !/Exemplars|3\\.33333/.test(document.body.innerText)")
	b.survey("compact")
	b.run("document.querySelector('.output summary').click()")
	b.see("stats.timers.shop.http.server.latency.mean"+tags, "3.333333333333333")
	b.survey("unfolded")
}

func TestPageGroupsEqualRefusals(t *testing.T) {
	b := startBrowser(t)
	agent := startAgent(t, ports.TCP(t), 24*time.Hour, "hostname = 'web1'")
	var lines []string
	for i := range 47 {
		lines = append(lines, fmt.Sprintf("api.time:%d|millis", i))
	}
	send(t, agent.udp, strings.Join(lines, "\n"))
	b.do(agent.page("#/refused"))
	b.see("47 ×", "127.0.0.1:")
	b.await("document.querySelectorAll('.refusals tbody tr').length === 1")
	b.survey("grouped")
}

func TestPageCallsNoServiceCheckExpired(t *testing.T) {
	b := startBrowser(t)
	agent := startAgent(t, ports.TCP(t), time.Second, "hostname = 'web1'\ncounters.expire = '0s'\ngauges.expire = '1s'")
	send(t, agent.udp, "_sc|db.up|0\ndb.queries:1|c\ndb.size:1|g")
	for _, c := range []struct{ query, state string }{
		{"kind=gauge&id=db.up", "Idle"}, {"kind=counter&id=db.queries", "Idle"}, {"kind=gauge&id=db.size", "Expired"},
	} {
		b.do(agent.page("#/series?" + c.query))
		_, name, _ := strings.Cut(c.query, "id=")
		b.await(fmt.Sprintf("[%q, %q].every((text) => document.querySelector('.identity')?.innerText.includes(text))", name, c.state))
	}
}

func TestPageShowsExamplesOnlyForAGlob(t *testing.T) {
	b := startBrowser(t)
	agent := startAgent(t, ports.TCP(t), 24*time.Hour, "upgrade = [{match = 'old', tags = {what = 'new'}, unit = 'B', mtype = 'gauge'}]")
	send(t, agent.udp, "user.a.age:1|g\nuser.b.age:1|g\nuser.c.age:1|g\nuser.d.age:1|g\nqueue.depth:1|g\nold:1|g")
	b.do(agent.page("#/mappings"))
	b.see("Lines have matched 1 of 1 rule.", "user.*.age\nsuch as user.a.age, user.b.age, user.c.age", "queue.depth")
	b.await("document.body.innerText.match(/such as/gi).length === 1")
	b.survey("mappings")
}

func TestPageShowsTheSpoolOfARemovedSink(t *testing.T) {
	b := startBrowser(t)
	kept := fmt.Sprintf("state = %q\n", t.TempDir())
	agent := startAgent(t, ports.TCP(t), time.Second, kept+fmt.Sprintf("[[sink]]\ntype = 'json'\naddress = 'http://%s'", ports.TCP(t)))
	b.do(agent.page("#/"))
	b.await("/json.*Failing/s.test(document.querySelector('.sinks tbody tr')?.innerText)")
	must(t, os.WriteFile(agent.cmd.Args[2], []byte(kept+"[[sink]]\ntype = 'graphite'\naddress = '-'"), 0o600))
	agent.signal(t, syscall.SIGHUP)
	b.see("Removed sinks", "unclaimed in", "Add a sink of its type")
	b.survey("removed")
}

func TestPageSaysWhatToDoAboutAReceiver(t *testing.T) {
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer silent.Close()
	b := startBrowser(t)
	agent := startAgent(t, ports.TCP(t), time.Second, fmt.Sprintf(`
		repeater = [{address = "%s", protocol = "tcp"}]
		sink = [{type = "graphite"}, {type = "json", address = "http://%s", timeout = "1s"}]`, ports.TCP(t), silent.Addr()))
	send(t, agent.udp, "hits:1|c")
	b.do(agent.page(""))
	for receiver, cure := range map[string]string{
		"graphite": "nothing listens there; check the port, and that the receiver runs",
		"tcp":      "nothing listens there; check the port, and that the receiver runs",
		"json":     "check the address, any firewall on the way and the server's load, or raise timeout",
	} {
		b.await(fmt.Sprintf("[...document.querySelectorAll('td')].some(({innerText: text}) => text.startsWith(%q) && text.endsWith(%q))",
			receiver, "What to do: "+cure))
	}
	// The notice names the failing sinks, and leaves their cures to the rows.
	b.await("document.querySelector('#notices').innerText.includes('The graphite sink')")
	b.await("document.body.innerText.split('nothing listens there').length - 1 === 2")
	b.survey("cures")
}
