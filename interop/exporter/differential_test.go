package exporter

import (
	"flag"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/prometheus/common/expfmt"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the seed of the first case")
	cases     = flag.Int("cases", 40, "the number of cases")
	shown     = flag.Int("shown", 10, "how many differences a failure lists")
)

func TestPagesAgreeWithTheExporters(t *testing.T) {
	binary := buildAgent(t)
	// The cases mostly wait, so more run at once than there are cores.
	running := make(chan struct{}, 8)
	var all sync.WaitGroup
	for i := range *cases {
		seed := *firstSeed + uint64(i)
		running <- struct{}{}
		all.Go(func() {
			t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { compare(t, binary, newScenario(seed)) })
			<-running
		})
	}
	all.Wait()
}

// compare sends the lines in three parts, so that the later ones add to series that have been scraped.
func compare(t *testing.T, binary string, s scenario) {
	lines := withoutFaults(t, s)
	r, a := newReference(t, s), startAgent(t, binary, s)
	network := "udp"
	if s.isTCP {
		network = "tcp"
		r.connections.Inc()
	}
	conn, err := net.Dial(network, a.statsd[network])
	must(t, err)
	defer conn.Close()

	for part := range slices.Chunk(lines, len(lines)/3+1) {
		for batch := range slices.Chunk(part, 20) {
			_, err = conn.Write([]byte(r.takeBatch(batch, s.isTCP)))
			must(t, err)
		}
		for _, format := range []expfmt.FormatType{expfmt.TypeTextPlain, expfmt.TypeProtoDelim} {
			found := awaitAgreement(t, a, r, format)
			if len(found) > 0 {
				t.Fatalf("%d series differ in %s, over %s, with the dialects off %v:\n%s\n%s", len(found), expfmt.NewFormat(format), network,
					s.isOff, strings.Join(found[:min(len(found), *shown)], "\n"), s.mapping)
			}
		}
	}
}

// takeBatch applies lines as the exporter's listener would, and returns what to send.
func (r *reference) takeBatch(lines []string, isTCP bool) string {
	for _, text := range lines {
		r.take(text)
	}
	if isTCP {
		return strings.Join(lines, "\r\n") + "\r\n"
	}
	r.datagrams.Inc()
	return strings.Join(lines, "\n")
}

// awaitAgreement scrapes until the pages agree, or until every line has had its second to show.
func awaitAgreement(t *testing.T, a agent, r *reference, format expfmt.FormatType) []string {
	const linesID = figurePrefix + "lines_total{}"
	families, err := r.registry.Gather()
	must(t, err)
	want := newPage(families, format == expfmt.TypeProtoDelim)
	deadline, haveArrived := time.Now().Add(patience), false
	for {
		isLast := time.Now().After(deadline)
		got, err := a.scrape(format)
		must(t, err)
		found := differences(got, want, r.watcher.series)
		if len(found) == 0 || isLast {
			return found
		}
		if !haveArrived && got[linesID].values["value"] >= want[linesID].values["value"] {
			deadline, haveArrived = time.Now().Add(time.Second), true
		}
		time.Sleep(260 * time.Millisecond)
	}
}
