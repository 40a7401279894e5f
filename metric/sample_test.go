package metric

import (
	"testing"
)

func TestKindString(t *testing.T) {
	for kind, want := range map[Kind]string{Counter: "counter", Gauge: "gauge", Timer: "timer", Set: "set"} {
		if got := kind.String(); got != want {
			t.Errorf("kind %d is %q, want %q", kind, got, want)
		}
	}
}
