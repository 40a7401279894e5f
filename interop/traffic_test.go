package interop

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// names need every kind of sanitising. Some end up as the same name.
var names = []string{
	"hits", "api.get", "api.put.2xx", "web.api", "db.query", "db.pool.wait", "Up.Case-1_x", "404",
	"pool one.used", "pool_one.used", "pool \t one.used", "disk/sda/io", "disk-sda-io",
	"a(b)$c", "abc", "café.n", "queue[0]", "x,y", "rank#1", "100%", "a.rather.long.name.with.many.nodes.in.it",
}

// badSamples follow a name. Each is one fault, because Etsy counts bad samples and Weir bad lines.
var badSamples = []string{"", ":", ":1", ":x|c", ":|c", ":|g", ":1.2.3|g", ":-1|ms", ":1z|ms", ":1|c|@x", ":1|c|@-0.5"}

// traffic makes random StatsD lines on which Weir means to agree with Etsy.
type traffic struct{ *rand.Rand }

// round returns one interval's datagrams. They are few enough for a default
// socket buffer, so that none is lost even if the daemon stalls, and they hold
// far fewer samples than a timer keeps exactly.
func (g traffic) round() []string {
	// Leave some names idle, and some for a later round.
	active := make([]string, 2*len(names)/3)
	for i, j := range g.Perm(len(names))[:len(active)] {
		active[i] = names[j]
	}
	datagrams := make([]string, 40+g.IntN(10))
	for i := range datagrams {
		lines := make([]string, 1+g.IntN(40))
		for j := range lines {
			// Skewed, so that timers range from one sample to a hundred.
			lines[j] = g.line(active[g.IntN(1+g.IntN(len(active)))])
		}
		datagrams[i] = strings.Join(lines, "\n") + g.pick("", "", "\n", "\n\n")
	}
	return datagrams
}

func (g traffic) line(name string) string {
	switch g.IntN(20) {
	case 0:
		return name + g.pick(badSamples...)
	case 1:
		return name + g.sample() + ":x|c"
	case 2, 3:
		return name + g.sample() + g.sample() + g.sample()
	case 4:
		// Etsy does not sort tags, so these are in order already.
		return name + g.sample() + g.pick("|#env:prod", "|#az:b,env:dev")
	default:
		return name + g.sample()
	}
}

func (g traffic) sample() string {
	rate := g.pick("", "", "", "", "|@1", "|@0.5", "|@0.1", "|@0.003")
	switch g.IntN(5) {
	case 0:
		return ":" + g.pick("", "", "", "-") + g.number() + "|c" + rate
	case 1:
		return ":" + g.pick("", "+", "+", "-", "-") + g.number() + "|g" + rate
	case 2:
		return ":" + g.pick("1", "1.0", "red", "Red", fmt.Sprint("user", g.IntN(30))) + "|s" + rate
	default:
		return ":" + g.number() + "|ms" + rate
	}
}

func (g traffic) number() string {
	size := math.Exp(3 + 2*g.NormFloat64())
	switch g.IntN(6) {
	case 0:
		return g.pick("0", "0.5", "10", "100") // the bounds of the histogram bins
	case 1:
		return fmt.Sprintf("%.4e", size)
	case 2, 3:
		return fmt.Sprintf("%.0f", size)
	default:
		return fmt.Sprintf("%.3f", size)
	}
}

func (g traffic) pick(choices ...string) string {
	return choices[g.IntN(len(choices))]
}
