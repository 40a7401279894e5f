package agent

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"weir/metric"
	"weir/tags"
)

const asSent = "names.as_sent = true\n"

func TestACentreKeepsTextAsSent(t *testing.T) {
	withRig(t, asSent+`fleet.wait = "1s"`, func(t *testing.T, r *rig) {
		sent := []string{
			"my.東京:1|c|#k:a b;c", "my.大阪:2|c|#k:a b;c", "my.n:3|c|#name:x", "my.n:4|c|#_name:x",
			// These look like the names that MetricValueSet output makes for itself.
			"my.t:1|ms|@0.5", "my.t/events:5|c", "my.t:6|c", "my.t/counter:7|c",
		}
		r.receive(t, hostFlushWith(t, "a", asSent, sent...))
		slices.Reverse(sent)
		r.receive(t, hostFlushWith(t, "b", asSent, sent...))
		var got []string
		for line := range strings.Lines(r.until(11)) {
			if strings.HasPrefix(line, "stats_counts.my") || strings.HasPrefix(line, "stats.timers.my.t.count ") {
				got = append(got, strings.Join(strings.Fields(line)[:2], " "))
			}
		}
		slices.Sort(got)
		same(t, strings.Join(got, "\n"), `stats.timers.my.t.count 4
stats_counts.my.%E5%A4%A7%E9%98%AA;k=a%20b%3Bc 4
stats_counts.my.%E6%9D%B1%E4%BA%AC;k=a%20b%3Bc 2
stats_counts.my.n;%6Eame=x 6
stats_counts.my.n;_name=x 8
stats_counts.my.t 12
stats_counts.my.t%2Fcounter 14
stats_counts.my.t%2Fevents 10`)
	})
}

func TestTheAdminPortDeletesByText(t *testing.T) {
	withRig(t, asSent, func(t *testing.T, r *rig) {
		r.send("東.a:1|g\n東.b:1|g\n西:1|g|#name:x\na b:1|g\na_b:1|g\na%20b:1|g")
		c := r.newConsole()
		c.Delete(metric.Gauge, []string{"東.*", "西;name=x", "a%20b"}, 1<<20)
		var left []string
		for series := range c.List(metric.Gauge, 9, 1<<20) {
			left = append(left, tags.Text(series.ID))
		}
		same(t, fmt.Sprintf("%q", left), `["a%20b" "a_b"]`)
	})
}

func TestThePageFindsTextAsSent(t *testing.T) {
	withRig(t, asSent, func(t *testing.T, r *rig) {
		r.page = r.newPage()
		r.send("東京:1|g|#name:a\n東京:1|g|#name:b\n大阪:1|g")
		expect(t, r.browse(t, "/page/list?q="+url.QueryEscape("東京 name:a")), `"senders":1`)
		same(t, r.browse(t, "/page/census"),
			`{"series":3,"names":[{"name":"東京","series":2},{"name":"大阪","series":1}],"tags":[{"key":"name","name":"東京","values":2}],"exact_below":4096}`)
	})
}
