package tags

import "testing"

func TestIsMType(t *testing.T) {
	for value, want := range map[string]bool{
		"count": true, "rate": true, "gauge": true, "counter": true, "timestamp": true,
		"": false, "Gauge": false, "timer": false,
	} {
		if got := IsMType(value); got != want {
			t.Errorf("IsMType(%q) = %v", value, got)
		}
	}
}

func TestAppendPerSecond(t *testing.T) {
	for unit, want := range map[string]string{"": "unit=1/s", "B": "unit=B/s", "B/s": "unit=B/s/s"} {
		if got := string(AppendPerSecond([]byte("unit="), unit)); got != want {
			t.Errorf("the rate of %q has %q, want %q", unit, got, want)
		}
	}
}
