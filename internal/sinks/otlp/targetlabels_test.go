package otlp_test

import (
	"log/slog"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestTagsThatPrometheusOverwritesGetOneWarning(t *testing.T) {
	for _, c := range []struct {
		keys, tag string
		want      []string
	}{
		{"", "job", []string{"tag=job"}},
		{"", "instance", []string{"tag=instance"}},
		{"", "route", nil},
		{`resource = {"service.name" = ""}`, "job", nil},
	} {
		withSink(t, c.keys, func(s *sink) {
			var log strings.Builder
			s.setup.Log = slog.New(slog.NewTextHandler(&log, nil))
			s.start()
			s.flush(counter("runs;"+c.tag+"=a", 1), counter("runs;"+c.tag+"=b", 1))
			got := regexp.MustCompile(`tag=\w+`).FindAllString(log.String(), -1)
			if !slices.Equal(got, c.want) {
				t.Errorf("%q with the tag %s logs %q", c.keys, c.tag, log.String())
			}
		})
	}
}
