package config

import (
	"testing"
	"time"
)

func TestDurations(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"0s": 0, "500ms": 500 * time.Millisecond, "1h30m": 90 * time.Minute, "10 s": 10 * time.Second,
		"7d": 168 * time.Hour, "1.5d": 36 * time.Hour, "1d12h": 36 * time.Hour, "never": time.Duration(Never),
	} {
		if got, err := parseExpiry(text); err != nil || got != Expiry(want) {
			t.Errorf("parseExpiry(%q) = %v, %v; want %v", text, time.Duration(got), err, want)
		}
	}
	for _, text := range []string{"", "10", "d", "1day", "1d2", "1d-1h", "-1s", "-1d", "1w", "1 0s", "999999d", "never"} {
		if got, err := parseDuration(text); err == nil {
			t.Errorf("parseDuration(%q) = %v, want an error", text, got)
		}
	}
}

func TestSizes(t *testing.T) {
	for text, want := range map[string]Size{
		"5B": 5, "2KiB": 2048, "1.5MiB": 3 << 19, "8 GiB": 8 << 30, "2kB": 2000, "2KB": 2000, "3MB": 3e6, "1GB": 1e9,
	} {
		if got, err := parseSize(text); err != nil || got != want {
			t.Errorf("parseSize(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "8", "MiB", "8M", "8Mb", "-1MiB", "1.2.3MiB", "99999999999GiB"} {
		if got, err := parseSize(text); err == nil {
			t.Errorf("parseSize(%q) = %v, want an error", text, got)
		}
	}
}

func TestUnitsPrintAsTheyAreWritten(t *testing.T) {
	for _, text := range []string{"0s", "10s", "10m", "1m30s", "24h", "1h10m"} {
		d, _ := parseDuration(text)
		equal(t, d.String(), text)
	}
	for _, text := range []string{"0B", "1000B", "64KiB", "1536KiB", "2048GiB"} {
		s, _ := parseSize(text)
		equal(t, s.String(), text)
	}
}
