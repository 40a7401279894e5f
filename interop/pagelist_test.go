package interop

import (
	"fmt"
	"net/url"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"weir/internal/testkit/ports"
)

func (b browser) click(text string) {
	b.t.Helper()
	link := fmt.Sprintf("[...document.querySelectorAll('main a')].find((a) => a.innerText.includes(%q))", text)
	b.await(link)
	b.run(link + ".click()")
}

func TestPageGroupsSortsAndPages(t *testing.T) {
	b := startBrowser(t)
	agent := startAgent(t, ports.TCP(t), time.Second, "hostname = 'web1'\ncounters.expire = 'never'")
	for i := range 60 {
		send(t, agent.udp, fmt.Sprintf("queue.q%02d:1|g\nshop.hits:1|c|#env:prod,route:/r%02[1]d", i))
	}
	const first = "document.querySelector('a.series')?.innerText"
	b.do(agent.page("#/search"))
	b.see("120 found, under 61 names", "queue.q49")
	b.click("Next")
	b.see("queue.q50", "env=prod", "by route", "60 series")
	b.survey("list")
	b.click("Most series")
	b.await(first + ".startsWith('shop.hits')")

	b.click("60 series")
	b.see("60 found", "route=/r49")
	b.click("Next")
	b.see("route=/r59")
	b.do(chromedp.Reload())
	b.await(first + ".trim() === 'route=/r50'")
	b.survey("group")
	b.click("Previous")
	b.see("route=/r00")

	b.click("All names")
	b.click("Weir’s own")
	b.see("statsd.packets_received")
	b.await("!document.body.innerText.includes('queue.q')")
	b.survey("own")

	b.press("/")
	b.do(chromedp.KeyEvent("stats_counts.shop.hits;route=/r07"))
	b.see("1 found", "route=/r07")

	goTo(b, "#/search?q="+url.QueryEscape(`sum(rate(shop_hits_total{route=~"/r0[12]"}[5m]))`))
	b.see("2 found", "No sink writes quite that name", "route=/r02", "If you meant another series")
	b.survey("approximate")
}

// A timer that was idle at the latest flush has its new samples only in the open interval. That lasts
// too briefly to wait for, so the agent has a day's interval, and the test gives its row each kind of flush.
func TestPageListsTheMedianOfAnActiveTimer(t *testing.T) {
	b := startBrowser(t)
	agent := startAgent(t, ports.TCP(t), 24*time.Hour, "")
	b.do(agent.page("#/search"))
	send(t, agent.udp, "api.time:5:7|ms")
	b.see("1 found", "median 6 ms")
	for change, want := range map[string]string{
		"{flushed: {value: 0}}":                   "median 6 ms",
		"{flushed: {value: 3, median: 9}}":        "median 9 ms",
		"{flushed: {value: 0}, open: {value: 0}}": "–",
		"{flushed: {value: 0}, open: null}":       "–",
	} {
		got := b.run(fmt.Sprintf(`(async () => {
			const get = async (path) => (await fetch(path)).json();
			const [{search}, {h}, status, data] = await Promise.all([import('/assets/search.js'), import('/assets/dom.js'), get('page/status'), get('page/list')]);
			Object.assign(data.rows[0], %s);
			const cell = h('div', {}, search.draw({...status, data, params: new URLSearchParams()})).querySelector('td.number');
			cell.querySelector('.narrow').remove();
			return cell.textContent;
		})()`, change))
		if got != want {
			t.Errorf("with %s the list shows %q, want %q", change, got, want)
		}
	}
}
