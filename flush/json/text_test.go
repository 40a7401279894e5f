package json

import (
	"encoding/json"
	"maps"
	"strings"
	"testing"
	"unicode/utf8"

	"weir/flush"
	"weir/flush/internal/flushtest"
	"weir/metric"
)

func FuzzTextReadsBack(f *testing.F) {
	for _, text := range []string{`"`, `\`, `\"`, `\u0041`, `{`, `"},"x":{"`, "a=b", "\x00\x1f\x7f", "a\r\n\tb", "é東京🙂\u2028", "<&>"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if text == "" || len(text) > 1000 || strings.Contains(text, ";") || !utf8.ValidString(text) {
			t.Skip("no tag holds this")
		}
		key := "k" + strings.ReplaceAll(text, "=", "_")
		list := ";" + key + "=" + text + ";mtype=gauge;unit=" + text
		line, _ := New(flush.Options{}).Append(nil, flushtest.Block(metric.Point{Kind: metric.Gauge, ID: text + list, Meta: list}))
		var got struct {
			Name, Unit string
			Tags, Meta map[string]string
		}
		if err := json.Unmarshal(line, &got); err != nil || strings.Count(string(line), "\n") != 1 {
			t.Fatalf("%q is not one line of JSON: %v", line, err)
		}
		want := map[string]string{key: text, "mtype": "gauge", "unit": text}
		if got.Name != text || got.Unit != text || !maps.Equal(got.Tags, want) || !maps.Equal(got.Meta, want) {
			t.Errorf("%q came back as %q", text, got)
		}
	})
}
