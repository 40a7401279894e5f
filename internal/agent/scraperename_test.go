package agent

import "testing"

func TestAScrapeCountsEachLineOnceAcrossARenaming(t *testing.T) {
	rule := func(key string) string {
		return "upgrade = [{match = 'in.{what}.n', key = '" + key + "_{what}'}]\n" + scrapeSink("127.0.0.1:0", "")
	}
	r, address := startScraped(t, rule("xold"))
	defer r.stop()
	r.send("in.c.n:5|c", "xsame:1|c")
	r.expectPage(t, address+"/metrics", "xold_c_total 5", "xsame_total 1")
	r.send("in.c.n:2|c", "xsame:1|c")
	r.mustReload(t, rule("xnew"))
	r.send("in.c.n:1|c", "xsame:1|c")
	r.expectPage(t, address+"/metrics", "xnew_c_total 1", "xold_c_total 7", "xsame_total 3")
	r.flush(r.clock.advance(), false)
	r.expectPage(t, address+"/metrics", "xnew_c_total 1", "xold_c_total 7", "xsame_total 3")
}

func TestAReloadWarnsWhenItsSinksChangeTheDefaultOfAsSent(t *testing.T) {
	const scrape = "{type = 'scrape', address = '127.0.0.1:0'}"
	r, _ := startScraped(t, "sink = ["+scrape+"]")
	defer r.stop()
	r.mustReload(t, "sink = ["+scrape+", {type = 'json'}]")
	expect(t, r.log.Take(), `level=WARN msg="names.as_sent has changed`, "as_sent=false")
}
