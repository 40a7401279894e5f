package flush

import (
	"math/rand/v2"
	"strings"
	"testing"

	"weir/metric"
)

// blocks makes a block for each word, with a point named after each letter.
func blocks(words string) (all []*metric.Block) {
	for word := range strings.FieldsSeq(words) {
		snapshot := new(metric.Snapshot)
		for _, letter := range word {
			snapshot.Add(&metric.Point{ID: string(letter), Kind: metric.Gauge})
		}
		all = append(all, snapshot.Blocks(metric.Period{})...)
	}
	return all
}

// roomFor returns the size of n blocks of one point.
func roomFor(n int) int { return n * blocks("a")[0].Size() }

func TestQueueGivesUpTheOldest(t *testing.T) {
	for _, c := range []struct {
		name      string
		snapshots []string
		want      string
		discarded uint64
	}{
		{"exactly full", []string{"a b", "c"}, "abc", 0},
		{"one too many", []string{"a b", "c d"}, "bcd", 1},
		{"points are counted, not blocks", []string{"abc", "d", "e"}, "de", 3},
		{"the newest snapshot stays whole", []string{"a", "b c d e"}, "bcde", 1},
		{"until there is a newer one", []string{"a b c d", "e"}, "cde", 2},
		{"which an empty one is not", []string{"a b c d", ""}, "abcd", 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			q := queue{limit: roomFor(3)}
			var discarded uint64
			for _, snapshot := range c.snapshots {
				discarded += q.push(blocks(snapshot))
			}
			var got []byte
			for b := q.pop(); b != nil; b = q.pop() {
				got, _ = names{}.Append(got, b)
			}
			if string(got) != c.want || discarded != c.discarded {
				t.Errorf("kept %q and gave up %d, want %q and %d", got, discarded, c.want, c.discarded)
			}
		})
	}
}

func TestQueueAccountsAddUp(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	q := queue{limit: roomFor(5)}
	var pushed, popped uint64
	for step := range 1000 {
		if random.IntN(2) == 0 {
			points, count := 1+random.IntN(9), random.IntN(4)
			q.push(blocks(strings.Repeat(strings.Repeat("x", points)+" ", count)))
			pushed += uint64(points * count)
		} else if b := q.pop(); b != nil {
			popped += uint64(b.Len())
		}
		held, size := popped, 0 // popped points stay queued until they are settled
		for _, b := range q.blocks {
			held, size = held+uint64(b.Len()), size+b.Size()
		}
		if want := (Stats{Points: pushed, Queued: held, Discarded: pushed - held}); q.stats != want || q.size != size {
			t.Fatalf("step %d: got %+v in %d bytes, want %+v in %d", step, q.stats, q.size, want, size)
		}
	}
}
