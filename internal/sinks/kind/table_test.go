package kind

import (
	"fmt"
	"testing"
)

// A partialKind has only the methods that Table calls.
type partialKind struct {
	Pusher
	name   string
	traits Traits
	keys   []string
}

func (k partialKind) Name() string   { return k.name }
func (k partialKind) Traits() Traits { return k.traits }
func (k partialKind) Keys() []string { return k.keys }

func TestTableRefusesAKindThatLacksAPart(t *testing.T) {
	deltas := Traits{Input: Deltas}
	for want, k := range map[string]partialKind{
		`the sink kind "a-b": its name must be lower-case letters and digits`:                   {name: "a-b", traits: deltas},
		`the sink kind "first": another kind has its name`:                                      {name: "first", traits: deltas},
		`the sink kind "a": its traits lack an Input`:                                           {name: "a"},
		`the sink kind "a": the input RunningTotals and the method NewTotals go together`:       {name: "a", traits: Traits{Input: RunningTotals}},
		`the sink kind "a": the trait HasClusters and the method NewRoutingEncoder go together`: {name: "a", traits: Traits{Input: IntervalTotals, HasClusters: true}},
		`the sink kind "a": config.Sink has no field for its key colour`:                        {name: "a", traits: deltas, keys: []string{"colour"}},
		`<nil>`: {name: "a", traits: deltas, keys: []string{"gzip"}},
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); got != want {
					t.Errorf("got %q, want %q", got, want)
				}
			}()
			Table(partialKind{name: "first", traits: deltas}, k)
		}()
	}
}
