package interop

import (
	"fmt"
	"net/url"
	"strings"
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
