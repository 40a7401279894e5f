package interop

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"weir/internal/testkit/ports"
)

// markup would add an element and run a script, if the page took it for HTML.
const markup = `<img/id="injected"/src=x/onerror=alert(1)><b>bold</b>`

const noMarkup = `!document.querySelector('#injected, main img')`

func (d daemon) page(route string) chromedp.Action[chromedp.Void] {
	return chromedp.Navigate("http://" + d.api.String() + "/" + route)
}

func goTo(b browser, route string) { b.run(fmt.Sprintf("location.hash = %q", route)) }

// With a day's interval, all that this sees has yet to be flushed.
func TestPageFindsALineByKeyboard(t *testing.T) {
	b := startBrowser(t)
	agent := startAgent(t, ports.TCP(t), 24*time.Hour, `hostname = "web1"`+"\n[tags]\nmeta = [\"build\"]")
	b.do(agent.page(""))
	b.see("Waiting for the first line", "Healthy")
	b.survey("empty")
	output(t, "bash", "-c", b.run("document.querySelector('.welcome code').textContent"))
	b.see("1 received")

	send(t, agent.udp, "shop.cart:1536|g|#unit:KiB,mtype:gauge,build:7\u202e1,note:"+markup, "shop.cart:"+markup+"\x1b|g")
	b.see("3 received")
	b.press("/")
	b.do(chromedp.KeyEvent("CART"))
	b.see("1 found", "note="+markup, "1.5 MiB", "Refused lines that match", `\u{1b}`, "127.0.0.1:")
	b.await(noMarkup)
	b.survey("markup")

	// Polling keeps both the focus and the selection.
	b.do(chromedp.KeyEvent(kb.ArrowDown))
	b.run("getSelection().selectAllChildren(document.querySelector('a.series code'))")
	send(t, agent.udp, "a.cart:1|c")
	b.see("2 found")
	b.await("getSelection().toString() === 'shop.cart' && document.activeElement.innerText.startsWith('shop.cart')")

	b.do(chromedp.KeyEvent(kb.Enter))
	b.see("Flushed as", "shop.cart;mtype=gauge;note="+markup+";unit=KiB", `build=7\u{202e}1`, "1.5 MiB")
	b.await(noMarkup)
	b.survey("gauge")
	b.do(chromedp.Reload())
	b.see("Flushed as")
	b.run("history.back()")
	b.see("2 found")
	b.await("document.getElementById('query').value === 'CART'")

	goTo(b, "#/search?q=nowhere")
	b.see("No series matches")
	b.survey("nothing")
	goTo(b, "#/series?kind=gauge&id="+url.QueryEscape(markup))
	b.see("no such series", markup)
	b.await(noMarkup)
	goTo(b, "#/refused")
	b.see("By reason", "shop.cart:"+markup)
	b.await(noMarkup)
	b.survey("refused")
	b.await("performance.getEntriesByType('resource').every((r) => r.name.startsWith(location.origin))")
}

func TestPageShowsFlushesAndTrouble(t *testing.T) {
	const secret = "s3cr3tw0rd"
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.Error(w, "cannot POST "+r.URL.Path+" as "+r.Header.Get("X-Key"), http.StatusServiceUnavailable)
	}))
	defer receiver.Close()
	b := startBrowser(t)
	agent := startAgent(t, ports.TCP(t), time.Second, fmt.Sprintf(`
		hostname = "web1"
		limits.max_series = 50
		counters.expire = "never"
		[[sink]]
		type = "json"
		address = "%s/%s"
		headers = { X-Key = %[2]q }`, receiver.URL, secret))
	var lines []string
	for i := 1; i <= 200; i++ {
		lines = append(lines, fmt.Sprintf("api.time:%d|ms|#route:/cart,trace_id:t%d", i*10, i))
	}
	send(t, agent.udp, strings.Join(lines, "\n"), "api.hits:20000|c|#unit:req,mtype:count")
	b.do(agent.page("#/series?kind=counter&id=" + url.QueryEscape("api.hits;mtype=count;unit=req")))
	b.see("20 k req/s", "api.hits;mtype=rate;unit=req/s")
	goTo(b, "#/series?kind=timer&id="+url.QueryEscape("api.time;route=/cart"))
	b.see("Histogram", "trace_id=t200", "2 s", "stats.timers.api.time.*;route=/cart", "upper_90")
	b.await("document.querySelectorAll('rect.column').length === 32")
	b.run(`document.querySelector('[data-chart^=Histogram]').focus()`)
	b.do(chromedp.KeyEvent(kb.End))
	b.see(" s to 2 s")
	b.do(chromedp.KeyEvent(kb.ArrowLeft))
	b.await(`document.querySelector('.chosen') === document.querySelectorAll('rect.column')[30]`)
	b.survey("timer")
	for _, path := range []string{"page/status", "page/series?kind=timer&id=api.time%3Broute=/cart"} {
		if text := b.run(fmt.Sprintf("(await fetch(%q)).text()", path)); strings.Contains(text, secret) || !strings.Contains(text, receiver.URL) {
			t.Errorf("%s should name the sink without its secret: %s", path, text)
		}
	}

	goTo(b, "#/")
	b.see("Failing", "Unhealthy", "503", receiver.URL)
	b.survey("failing")

	lines = nil
	for i := range 100 {
		lines = append(lines, fmt.Sprintf("logins:1|g|#user:u%d", i))
	}
	// The flood goes on, since the table does not stay full after one has ended.
	sender := &service{t: t, udp: agent.udp}
	endFlood := sender.sendSteadily(func() string { return strings.Join(lines, "\n") })
	goTo(b, "#/cardinality")
	b.see("Names that found no room", "Tags with the most values", "logins", "user")
	b.survey("cardinality")
	goTo(b, "#/")
	// A series that comes before the flood is known may be let in over the limit, and stays while it has samples.
	const isFull = `Number(/(\d+)\nof 50/.exec(document.body.innerText)?.[1]) >= 50`
	b.see("series_limit")
	b.await(isFull)
	b.survey("full")

	endFlood()
	must(t, agent.cmd.Process.Kill())
	b.see("The agent is unreachable")
	b.await(isFull)
	b.survey("unreachable")
	start(t, agentBinary, agent.cmd.Args[1:]...)
	b.see("Waiting for the first line")
}

func TestPageNamesAFoldedTag(t *testing.T) {
	b := startBrowser(t)
	agent := startAgent(t, ports.TCP(t), 24*time.Hour, "hostname = 'web1'\nlimits.max_series = 50")
	var lines []string
	for i := range 200 {
		lines = append(lines, fmt.Sprint("req:1|c|#code:500,<b>bold</b>:", i))
	}
	send(t, agent.udp, strings.Join(lines, "\n"))
	b.do(agent.page("#/cardinality"))
	b.see("Folded tags", "150 samples in all", "[tags]\ndrop = [\"<b>bold</b>\"]", "Names that are flooding")
	b.await(`!document.querySelector('main td b')`)
	b.survey("folded")
	b.run(`document.querySelector('a[href*=_folded_]').click()`)
	b.see("1 found", "<b>bold</b>=_folded_", "code=500")
	goTo(b, "#/")
	b.see("Unhealthy", "<b>bold</b> on req")
}

func TestPageBehindTheToken(t *testing.T) {
	const token = "0123456789-open-sesame"
	b := startBrowser(t)
	agent := startAgent(t, ports.TCP(t), time.Second, fmt.Sprintf("hostname = 'web1'\nhttp_token = %q", token))
	for _, path := range []string{"/", "/assets/app.js", "/page/status", "/page/list", "/page/series", "/page/census"} {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+agent.api.String()+path, nil)
		must(t, err)
		response, err := http.DefaultClient.Do(request)
		must(t, err)
		must(t, response.Body.Close())
		if response.StatusCode != http.StatusUnauthorized {
			t.Errorf("%s has status %d without the token", path, response.StatusCode)
		}
	}
	send(t, agent.udp, "shop.users:ann|s\nshop.users:bob|s")
	b.do(chromedp.Navigate(fmt.Sprintf("http://anyone:%s@%s/", token, agent.api)))
	b.see("2 received")
	b.press("/")
	b.do(chromedp.KeyEvent("shop"))
	b.await("location.hash.endsWith('shop') && document.querySelectorAll('a.series').length === 1")
	b.do(chromedp.KeyEvent(kb.ArrowDown + kb.Enter))
	b.see("Members", "stats.sets.shop.users.count")
	b.survey("token")
	if text := b.run(`document.body.innerHTML + await (await fetch(location.origin + '/page/status')).text()`); strings.Contains(text, token) {
		t.Errorf("the page shows the token: %s", text)
	}

	// As when a reload has changed the token, and the browser's prompt is dismissed.
	b.run("window.fetch = async () => new Response('', {status: 401})")
	b.see("The agent wants its token")
	b.survey("locked")
}

func TestPageHoldsExtremes(t *testing.T) {
	b := startBrowser(t)
	var nodes []string
	for len(nodes) < 5 {
		// A free port may come twice, and two nodes may not share one.
		if address := fmt.Sprintf("'%s:", ports.TCP(t)); !strings.Contains(strings.Join(nodes, ""), address) {
			nodes = append(nodes, fmt.Sprint(address, len(nodes), "'"))
		}
	}
	agent := startAgent(t, ports.TCP(t), time.Second, fmt.Sprintf(`
		hostname = %q
		repeater = [{address = "%s", protocol = "tcp"}]
		sink = [{type = "graphite"}, {type = "graphite", route = "carbon_ch", addresses = [%s]},
			{type = "prometheus", address = "http://%s/api/v1/write"}]`,
		strings.Repeat("host", 15), ports.TCP(t), strings.Join(nodes, ","), ports.TCP(t)))
	id := "x." + strings.Repeat("long", 50) + ";tag=" + strings.Repeat("W", 200)
	b.do(agent.page(""))
	for _, c := range []struct{ kind, values string }{
		{"gauge", "1.7e308|g"}, {"counter", "-1.7e308|c"}, {"timer", "-1.7e308:0:1.7e308|h"},
	} {
		send(t, agent.udp, id+":"+c.values)
		goTo(b, "#/series?"+url.Values{"kind": {c.kind}, "id": {id}}.Encode())
		b.await("document.querySelector('.identity')?.innerText.includes('" + c.kind + "') && document.querySelector('.line')")
		b.see("cluster of 5", "to 127.0.0.1:", "x_longlong")
		b.survey("extreme-" + c.kind)
	}
	goTo(b, "#/search?q=longlong")
	b.see("3 found")
	b.survey("extreme-search")
	goTo(b, "#/")
	b.see("Repeaters", "1 point left out (negative): a counter fell", strings.Trim(nodes[4], "'"))
	b.survey("cluster")
}
