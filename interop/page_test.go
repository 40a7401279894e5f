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
)

// markup would add an element and run a script, if the page took it for HTML.
const markup = `<img/id="injected"/src=x/onerror=alert(1)><b>bold</b>`

const noMarkup = `!document.querySelector('#injected, main img')`

func (d daemon) page(route string) chromedp.Action[chromedp.Void] {
	return chromedp.Navigate("http://" + d.admin.String() + "/" + route)
}

func goTo(b browser, route string) { b.run(fmt.Sprintf("location.hash = %q", route)) }

// With a day's interval, all that this sees has yet to be flushed.
func TestPageFindsALineByKeyboard(t *testing.T) {
	b := startBrowser(t)
	agent := startAgent(t, freeTCP(t), 24*time.Hour, `hostname = "web1"`+"\n[tags]\nmeta = [\"build\"]")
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
	agent := startAgent(t, freeTCP(t), time.Second, fmt.Sprintf(`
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
	b.do(agent.page(""))
	b.see("Failing", "Unhealthy", "503", receiver.URL)
	b.survey("failing")

	// Both were flushed before anybody looked.
	goTo(b, "#/series?kind=counter&id="+url.QueryEscape("api.hits;mtype=count;unit=req"))
	b.see("20 k req/s", "api.hits;mtype=rate;unit=req/s")
	b.survey("counter")
	goTo(b, "#/series?kind=timer&id="+url.QueryEscape("api.time;route=/cart"))
	b.see("Histogram", "trace_id=t200", "2 s", "stats.timers.api.time.upper_90;route=/cart")
	b.await("document.querySelectorAll('rect.column').length === 32")
	b.survey("timer")
	for _, path := range []string{"page/status", "page/series?kind=timer&id=api.time%3Broute=/cart"} {
		if text := b.run(fmt.Sprintf("(await fetch(%q)).text()", path)); strings.Contains(text, secret) || !strings.Contains(text, receiver.URL) {
			t.Errorf("%s should name the sink without its secret: %s", path, text)
		}
	}

	for i := range 100 {
		send(t, agent.udp, fmt.Sprintf("logins:1|g|#user:u%d", i))
	}
	goTo(b, "#/cardinality")
	b.see("Names that found no room", "Tags with the most values", "logins", "user")
	b.survey("cardinality")
	goTo(b, "#/")
	b.see("50\nof 50", "series_limit")
	b.survey("full")

	must(t, agent.cmd.Process.Kill())
	b.see("The agent is unreachable", "50\nof 50")
	b.survey("unreachable")
}
