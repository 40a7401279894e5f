package metric

import (
	"strconv"
	"testing"
)

func TestKindString(t *testing.T) {
	for kind, want := range map[Kind]string{Counter: "counter", Gauge: "gauge", Timer: "timer", Set: "set"} {
		if got := kind.String(); got != want {
			t.Errorf("kind %d is %q, want %q", kind, got, want)
		}
	}
}

func TestHasherTellsSeriesApart(t *testing.T) {
	hasher, other, seen := NewHasher(), NewHasher(), map[uint64]bool{}
	for n := range 1000 {
		for _, kind := range []Kind{Counter, Gauge, Timer, Set} {
			id := "m;k=" + strconv.Itoa(n)
			hash := hasher.Sum(kind, id)
			switch {
			case seen[hash]:
				t.Fatalf("%v %q has the hash of another series", kind, id)
			case hasher.Sum(kind, id) != hash:
				t.Fatalf("%v %q has two hashes", kind, id)
			case other.Sum(kind, id) == hash:
				t.Fatalf("%v %q has the same hash under another seed", kind, id)
			}
			seen[hash] = true
		}
	}
}
