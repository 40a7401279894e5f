package naming

import (
	"testing"

	"weir/internal/series/escape"
	"weir/internal/series/mapped"
	"weir/metric"
)

func TestRemoteWriteKeepsItsOwnLabelsFree(t *testing.T) {
	p := metric.Point{Kind: metric.Timer, ID: "t;instance=a;le=1", Descriptor: &metric.Descriptor{Mapping: &mapped.Options{Observer: mapped.Summary}}}
	n := NewConventionalNamer(true)
	if got, _ := n.Name(&p); got != "t;exported_instance=a;exported_le=1" {
		t.Errorf("got %q", got)
	}
}

func TestConventionalNames(t *testing.T) {
	summary := &metric.Descriptor{Unit: "ms", Mapping: &mapped.Options{HasFinalName: true, Observer: mapped.Summary}}
	for want, p := range map[string]metric.Point{
		"a_b_total;instance=db;name=x":           {Kind: metric.Counter, ID: "a-b.total;_name=x;instance=db"},
		"a;_name=x;name=y":                       {Kind: metric.Gauge, ID: "a;" + escape.SentSafeName + "=x;\x1a6Eame=y"},
		"_1;exported___k=v;k_a=2;k_b=3;v=\uFFFD": {Kind: metric.Set, ID: "1;__k=v;e=;k-b=3;k.a=1;k.b=4;k_a=2;v=\xff"},
		"t_seconds;exported_le=1;quantile=2":     {Kind: metric.Timer, ID: "t;le=1;quantile=2", Flags: metric.Millis},
		"t;exported_quantile=2;le=1;mtype=rate":  {Kind: metric.Timer, ID: "t;le=1;mtype=rate;quantile=2", Descriptor: summary},
		"disk_bytes":                             {Kind: metric.Gauge, ID: "disk;mtype=gauge;unit=KiB"},
		"weir_lines_total":                       {Kind: metric.Counter, ID: "weir.web1.lines", Origin: metric.Own},
	} {
		n := NewConventionalNamer(false)
		if got, _ := n.Name(&p); got != want {
			t.Errorf("%q is named %q, want %q", p.ID, got, want)
		}
	}
}
