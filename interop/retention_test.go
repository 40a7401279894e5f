package interop

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
)

const (
	exampleSchemas     = "storage-schemas.conf"
	exampleAggregation = "storage-aggregation.conf"
)

// Names that end like a statistic, and tags that look like one, must not mislead the patterns.
const retentionTraffic = `hits:1|c
hits:1|c|#env:prod
jobs.count:1|c
weir.a.lines:1|c
depth.upper:1|g
users:a|s
rt:1:2:3:4:5:6:7:8:9:10|ms
rt:1:2:3:4:5:6:7:8:9:10|ms|#env:a.count
db.sum:1|ms
sent.unit=B:1|c
wait.unit=ms:1:2:3:4:5:6:7:8:9:10|ms
seen.unit=job:a|s
rx.unit=B.mtype=counter:1|g
weir.a.size.unit=B:1|g
bad line`

// wantedMethods gives names as they are tagged.
func wantedMethods(legacy bool) map[string][]string {
	count, rate := "stats_counts.%s", "stats.%s"
	if !legacy {
		count, rate = "stats.counters.%s.count", "stats.counters.%s.rate"
	}
	timer := func(statistics string) (names []string) {
		for s := range strings.FieldsSeq(statistics) {
			names = append(names, "stats.timers.rt."+s, "stats.timers.rt."+s+";env=a.count")
		}
		return names
	}
	each := func(format, parts string) (names []string) {
		for part := range strings.FieldsSeq(parts) {
			names = append(names, fmt.Sprintf(format, part))
		}
		return names
	}
	const counters, level = "hits jobs.count weir.a.lines statsd.bad_lines_seen", "wait;mtype=gauge;stat=%s;unit=ms"
	return map[string][]string{
		"sum": slices.Concat(each(count, counters), each(count+";env=prod", "hits"),
			timer("count sum sum_squares count_99_9 sum_top10 sum_squares_99_9 histogram.bin_2_5 histogram.bin_inf"),
			each("weir.web1.%s", "datagrams.read lines.refused refused.no_value sinks.1.delivered"),
			each("wait;mtype=count;%s", "stat=sum;unit=ms stat=sum_top10;unit=ms orig_unit=ms;stat=count;unit=event"),
			[]string{"sent;mtype=count;unit=B"}),
		"max":  slices.Concat(timer("upper upper_99_9"), each(level, "max max_99_9")),
		"min":  slices.Concat(timer("lower lower_top10"), each(level, "min min_top10")),
		"last": {"rx;mtype=counter;unit=B"},
		"average": slices.Concat(each(rate, counters), each(rate+";env=prod", "hits"),
			timer("count_ps mean mean_99_9 median std"), each(level, "mean median"),
			each("weir.web1.%s", "series sinks.1.queued"),
			each("stats.%s", "gauges.depth.upper sets.users.count timers.db.sum.mean"),
			each("%s", `sent;mtype=rate;unit=B/s wait;mtype=rate;orig_unit=ms;stat=count;unit=event/s
				seen;mtype=gauge;stat=unique;unit=job weir.a.size;mtype=gauge;unit=B`)),
	}
}

// respell gives a tagged name as a sink with these settings writes it.
func respell(name, naming, host string, isRelaySafe bool) string {
	path, tags := strings.Split(name, ";")[0], strings.Split(name, ";")[1:]
	switch host {
	case "prefix":
		path = "web1." + path
	case "tag":
		tags = append(tags, "host=web1")
		slices.Sort(tags)
	}
	if isRelaySafe && naming == "tagged" && !strings.Contains(path, ".") {
		path += "._"
	}
	for _, tag := range tags {
		if naming == "dotted" {
			path += "." + strings.NewReplacer(".", "%2E", "/", "%2F").Replace(tag)
		} else {
			path += ";" + tag
		}
	}
	if isRelaySafe && naming == "dotted" {
		return strings.NewReplacer("=", ":", "%", "#").Replace(path)
	}
	return path
}

func TestCarbonExamplesSuitEveryName(t *testing.T) {
	for _, c := range []struct {
		legacy       bool
		naming, host string
		isRelaySafe  bool
	}{
		{true, "tagged", "off", false}, {false, "tagged", "tag", false}, {true, "dotted", "prefix", false}, {false, "dotted", "off", false},
		{false, "tagged", "prefix", false}, {true, "tagged", "off", true}, {false, "dotted", "tag", true},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			carbon := startCarbonWith(t, exampleSchemas, exampleAggregation)
			agent := startAgent(t, carbon.addr, 10*time.Second, fmt.Sprintf(`hostname = "web1"
				timers.percentiles = [99.9, -10]
				view = [{match = "rt", buckets = [2.5, inf]}]
				sink = [{type = "graphite", legacy_namespace = %v, naming = %q, host_in_names = %q, relay_safe = %v}]`,
				c.legacy, c.naming, c.host, c.isRelaySafe))
			send(t, agent.udp, retentionTraffic)
			agent.stop(t)

			for method, names := range wantedMethods(c.legacy) {
				for _, name := range names {
					name = respell(name, c.naming, c.host, c.isRelaySafe)
					var file whisperFile
					carbon.await(t, func() error { return file.read(carbon.file(name)) })
					if want := method + " 0 10s:24h0m0s 1m0s:168h0m0s 10m0s:8760h0m0s"; file.header != want {
						t.Errorf("%s has %q, want %q", name, file.header, want)
					}
				}
			}
		})
	}
}

// Counts with their own times spare the test two minutes of real flushes.
func TestCarbonDefaultsLoseCounts(t *testing.T) {
	busy := time.Now().Truncate(time.Minute).Unix() - 120
	quiet := busy - 60
	lines := []string{fmt.Sprint("hits:7|c|T", quiet)}
	for i := range int64(6) {
		lines = append(lines, fmt.Sprintf("hits:%d|c|T%d", i+1, busy+10*i))
	}
	for name, c := range map[string]struct {
		examples []string
		want     map[int64]float64
	}{
		"the defaults keep one flush in six":      {nil, map[int64]float64{quiet: 7, busy: 6}},
		"the schemas alone average and leave out": {[]string{exampleSchemas}, map[int64]float64{busy: 3.5}},
		"both examples keep all":                  {[]string{exampleSchemas, exampleAggregation}, map[int64]float64{quiet: 7, busy: 21}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			carbon := startCarbonWith(t, c.examples...)
			agent := startAgent(t, carbon.addr, 10*time.Second, "")
			send(t, agent.udp, strings.Join(lines, "\n"))
			agent.stop(t)
			carbon.await(t, func() error {
				var file whisperFile
				if err := file.read(carbon.file("stats_counts.hits")); err != nil || maps.Equal(file.minutes, c.want) {
					return err
				}
				return fmt.Errorf("the minutes hold %v, want %v", file.minutes, c.want)
			})
		})
	}
}

// startCarbonWith runs a carbon that has some of the example files, and otherwise its defaults.
func startCarbonWith(t *testing.T, examples ...string) carbon {
	t.Helper()
	conf := t.TempDir()
	writeFile(t, conf, exampleSchemas, "")
	for _, name := range examples {
		writeFile(t, conf, name, readText(t, "../packaging/carbon", name))
	}
	return startCarbonIn(t, t.TempDir(), "ENABLE_TAGS = False\nWHISPER_SPARSE_CREATE = True\nCONF_DIR = "+conf)
}

type whisperFile struct {
	header  string            // the method, xFilesFactor and retentions
	minutes map[int64]float64 // the points of the archive with a slot a minute
}

// read fails on a file that carbon is still making.
func (w *whisperFile) read(path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var head struct {
		Method, _    uint32
		XFilesFactor float32
		Archives     uint32
	}
	r := bytes.NewReader(data)
	if err := binary.Read(r, binary.BigEndian, &head); err != nil {
		return err
	}
	archives := make([]struct{ Offset, Step, Slots uint32 }, head.Archives)
	if err := binary.Read(r, binary.BigEndian, archives); err != nil {
		return err
	}
	methods := map[uint32]string{1: "average", 2: "sum", 3: "last", 4: "max", 5: "min"}
	w.header, w.minutes = fmt.Sprintf("%s %v", methods[head.Method], head.XFilesFactor), map[int64]float64{}
	for _, a := range archives {
		step := time.Duration(a.Step) * time.Second
		w.header += fmt.Sprintf(" %v:%v", step, step*time.Duration(a.Slots))
		if step != time.Minute {
			continue
		}
		slots := make([]struct {
			Time  uint32
			Value float64
		}, a.Slots)
		if _, err := binary.Decode(data[min(int(a.Offset), len(data)):], binary.BigEndian, slots); err != nil {
			return err
		}
		for _, slot := range slots {
			if slot.Time != 0 {
				w.minutes[int64(slot.Time)] = slot.Value
			}
		}
	}
	return nil
}
