package interop

import (
	"fmt"
	"io"
	"net"
	"net/netip"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// longValue is too long for a file name.
var longValue = strings.Repeat("x", 300)

// namingLines give each series a value of its own, so two that share a file cannot both pass.
var namingLines = []string{
	"what=sent.unit=B:30|c|#host:web1.example",
	"sent:10|c|#what:sent,unit:B,mtype:count,host:web1.example",
	"link.unit=Mbps.mtype=rate:94|g",
	"query.unit=ms:100:200:600|ms",

	"disk:11|g|#mount:/var/log",
	"disk:12|g|#mount:-var-log",
	"city:13|g|#in:Zürich",
	"city:14|g|#in:Zärich",
	"city:15|g|#größe:東京",
	"up:16|g|#to:../..",
	"long:17|g|#v:" + longValue + "a",
	"long:18|g|#v:" + longValue + "b",

	// A dot, what might replace it, and its escape.
	"peer:21|g|#at:a.b",
	"peer:22|g|#at:a_b",
	"peer:23|g|#at:a%2Eb",
	// Two tags, one that looks like two, and names that look like either.
	"pair:24|g|#a:b,c:d",
	"pair:25|g|#a:b.c=d",
	"pair.a.b.c.d:26|g",
	"pair.a=b.c=d:27|g",
	"pair.a=b:28|g|#c:d",
	// The same values under other keys, and the same text split elsewhere.
	"pair:29|g|#a:d,c:b",
	"split:31|g|#a.b:c",
	"split:32|g|#a:b.c",
}

func sinkNaming(naming string) string {
	return fmt.Sprintf(`sink = [{type = "graphite", naming = %q}]`, naming)
}

// lines returns a client that sends one datagram.
func lines(t *testing.T, all ...string) func(netip.AddrPort) {
	return func(to netip.AddrPort) { send(t, to, strings.Join(all, "\n")) }
}

func TestTaggedNaming(t *testing.T) {
	t.Parallel()
	storeWith(t, startCarbon(t), sinkNaming("tagged"), lines(t, namingLines...), points{
		"sent;host=web1.example;mtype=count;unit=B;what=sent":   40,
		"sent;host=web1.example;mtype=rate;unit=B/s;what=sent":  10,
		"link;mtype=rate;unit=Mb/s":                             94,
		"query;mtype=gauge;stat=min;unit=ms":                    100,
		"query;mtype=gauge;stat=median;unit=ms":                 200,
		"query;mtype=gauge;stat=mean;unit=ms":                   300,
		"query;mtype=gauge;stat=max_90;unit=ms":                 600,
		"query;mtype=count;stat=sum;unit=ms":                    900,
		"query;mtype=count;orig_unit=ms;stat=count;unit=event":  3,
		"query;mtype=rate;orig_unit=ms;stat=count;unit=event/s": 0.75,

		"stats.gauges.disk;mount=/var/log":       11,
		"stats.gauges.disk;mount=-var-log":       12,
		"stats.gauges.city;in=Zürich":            13,
		"stats.gauges.city;in=Zärich":            14,
		"stats.gauges.city;größe=東京":             15,
		"stats.gauges.up;to=../..":               16,
		"stats.gauges.long;v=" + longValue + "a": 17,
		"stats.gauges.long;v=" + longValue + "b": 18,

		"stats.gauges.peer;at=a.b":   21,
		"stats.gauges.peer;at=a_b":   22,
		"stats.gauges.peer;at=a%2Eb": 23,
		"stats.gauges.pair;a=b;c=d":  24,
		"stats.gauges.pair;a=b.c=d":  25,
		"stats.gauges.pair.a.b.c.d":  26,
		"stats.gauges.pair.a=b.c=d":  27,
		"stats.gauges.pair.a=b;c=d":  28,
		"stats.gauges.pair;a=d;c=b":  29,
		"stats.gauges.split;a.b=c":   31,
		"stats.gauges.split;a=b.c":   32,
	})
}

func TestDottedNaming(t *testing.T) {
	t.Parallel()
	c := startCarbon(t)
	end := storeWith(t, c, sinkNaming("dotted"), lines(t, namingLines...), points{
		"sent.host=web1%2Eexample.mtype=count.unit=B.what=sent":    40,
		"sent.host=web1%2Eexample.mtype=rate.unit=B%2Fs.what=sent": 10,
		"link.mtype=rate.unit=Mb%2Fs":                              94,
		"query.mtype=gauge.stat=min.unit=ms":                       100,
		"query.mtype=gauge.stat=median.unit=ms":                    200,
		"query.mtype=gauge.stat=mean.unit=ms":                      300,
		"query.mtype=gauge.stat=max_90.unit=ms":                    600,
		"query.mtype=count.stat=sum.unit=ms":                       900,
		"query.mtype=count.orig_unit=ms.stat=count.unit=event":     3,
		"query.mtype=rate.orig_unit=ms.stat=count.unit=event%2Fs":  0.75,

		"stats.gauges.disk.mount=%2Fvar%2Flog":                 11,
		"stats.gauges.disk.mount=-var-log":                     12,
		"stats.gauges.city.in=Z%C3%BCrich":                     13,
		"stats.gauges.city.in=Z%C3%A4rich":                     14,
		"stats.gauges.city.gr%C3%B6%C3%9Fe=%E6%9D%B1%E4%BA%AC": 15,
		"stats.gauges.up.to=%2E%2E%2F%2E%2E":                   16,

		"stats.gauges.peer.at=a%2Eb":    21,
		"stats.gauges.peer.at=a_b":      22,
		"stats.gauges.peer.at=a%252Eb":  23,
		"stats.gauges.pair.a=b.c=d":     24,
		"stats.gauges.pair.a=b%2Ec%3Dd": 25,
		"stats.gauges.pair.a.b.c.d":     26,
		"stats.gauges.pair.a%3Db.c%3Dd": 27,
		"stats.gauges.pair.a%3Db.c=d":   28,
		"stats.gauges.pair.a=d.c=b":     29,
		"stats.gauges.split.a%2Eb=c":    31,
		"stats.gauges.split.a=b%2Ec":    32,
	})

	// The long values differ only past the cut, so their hashes must keep them apart.
	var files []string
	c.await(t, func() (err error) {
		files, err = filepath.Glob(c.file("stats.gauges.long.v=xxx*%%*"))
		if err == nil && len(files) < 2 {
			err = fmt.Errorf("the two long values have the files %q", files)
		}
		return err
	})
	var got []float64
	for _, file := range files {
		got = append(got, c.fetch(t, "stats.gauges.long."+strings.TrimSuffix(filepath.Base(file), ".wsp"), end))
	}
	slices.Sort(got)
	if want := []float64{17, 18}; !slices.Equal(got, want) {
		t.Errorf("the long values' files hold %v, want %v", got, want)
	}
}

// Carbon cannot read Carbon 2.0, so a second Weir translates what the first one writes.
func TestCarbon2Naming(t *testing.T) {
	t.Parallel()
	c := startCarbon(t)
	const interval = 2 * time.Second
	addr, written := capture(t)
	end := flushOnce(t, addr, interval, `tags.meta = ["pid"]`+"\n"+sinkNaming("carbon2"), lines(t,
		"what=sent.unit=B:30|c|#host:web1.example,pid:7",
		"query.unit=ms:100:200:600|ms|#pid:7",
		"depth.unit=job:4|g|#queue:mail,pid:7",
		"disk:11|g|#mount:/var/log,in:Zürich,pid:7",
		"pair:24|g|#a:b,c:d",
		"pair:25|g|#a:b.c=d",
		"long:17|g|#v:"+longValue,
	))
	var flush []string
	withMeta := fmt.Sprintf("metric=depth mtype=gauge queue=mail unit=job  pid=7 4 %d\n", end.Unix())
	c.await(t, func() error {
		flush = nil
		for line := range strings.Lines(written()) {
			if strings.HasSuffix(line, fmt.Sprintf(" %d\n", end.Unix())) {
				flush = append(flush, line)
			}
		}
		if !slices.Contains(flush, withMeta) {
			return fmt.Errorf("the first agent wrote no %q in %q", withMeta, flush)
		}
		return nil
	})

	// More than an interval old, the lines are relayed with their own time.
	time.Sleep(time.Until(end.Add(interval)))
	second := flushOnce(t, c.addr, interval, "", lines(t, flush...))
	c.expect(t, second, points{"stats_counts.statsd.bad_lines_seen": 0})
	// A meta tag that had become intrinsic would lead to another file.
	c.expect(t, end, points{
		"sent;host=web1.example;metric=sent;mtype=count;unit=B;what=sent":   30,
		"sent;host=web1.example;metric=sent;mtype=rate;unit=B/s;what=sent":  15,
		"query;metric=query;mtype=gauge;stat=mean;unit=ms":                  300,
		"query;metric=query;mtype=count;orig_unit=ms;stat=count;unit=event": 3,
		"depth;metric=depth;mtype=gauge;queue=mail;unit=job":                4,

		"stats.gauges.disk;in=Zürich;metric=stats.gauges.disk;mount=/var/log;mtype=gauge": 11,
		"stats.gauges.pair;a=b;c=d;metric=stats.gauges.pair;mtype=gauge":                  24,
		"stats.gauges.pair;a=b.c=d;metric=stats.gauges.pair;mtype=gauge":                  25,
		"stats.gauges.long;metric=stats.gauges.long;mtype=gauge;v=" + longValue:           17,
	})
}

// capture listens for text that a recorder could not parse. Its function returns
// all that came on the connections that have ended. Like startRecorder, it must
// precede the sender's start.
func capture(t *testing.T) (netip.AddrPort, func() string) {
	t.Helper()
	l, err := net.Listen("tcp", anyLoopbackPort)
	must(t, err)
	var (
		wg   sync.WaitGroup
		mu   sync.Mutex
		text strings.Builder
	)
	wg.Go(func() {
		for {
			c, err := l.Accept()
			if err != nil {
				return
			}
			data, err := io.ReadAll(c)
			c.Close()
			if err != nil {
				t.Errorf("read from the agent: %v", err)
			}
			mu.Lock()
			text.Write(data)
			mu.Unlock()
		}
	})
	t.Cleanup(func() {
		l.Close()
		wg.Wait()
	})
	return l.Addr().(*net.TCPAddr).AddrPort(), func() string {
		mu.Lock()
		defer mu.Unlock()
		return text.String()
	}
}
