package figures

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strings"
	"time"

	"weir/internal/sinks/prometheus/exposition"
)

// A runtimeFigure is a sum of the figures of package runtime/metrics, which unlike ReadMemStats do not stop the world.
type runtimeFigure struct {
	name, help string
	sources    []string
}

func runtimeFigures() []runtimeFigure {
	figure := func(name, help string, sources ...string) runtimeFigure { return runtimeFigure{name, help, sources} }
	memory := func(name, help string, classes ...string) runtimeFigure {
		for i, class := range classes {
			classes[i] = "/memory/classes/" + class + ":bytes"
		}
		return figure("go_memstats_"+name+"_bytes", help, classes...)
	}
	const tiny = "/gc/heap/tiny/allocs:objects"
	return []runtimeFigure{
		figure("go_gc_gogc_percent", "The growth of the heap that starts a collection.", "/gc/gogc:percent"),
		figure("go_gc_gomemlimit_bytes", "The runtime's soft limit on memory.", "/gc/gomemlimit:bytes"),
		figure("go_sched_gomaxprocs_threads", "Threads that can run Go code at once.", "/sched/gomaxprocs:threads"),
		figure("go_threads", "Threads that the runtime owns.", "/sched/threads/total:threads"),
		figure("go_memstats_alloc_bytes_total", "Bytes ever allocated on the heap.", "/gc/heap/allocs:bytes"),
		figure("go_memstats_mallocs_total", "Objects ever allocated on the heap.", "/gc/heap/allocs:objects", tiny),
		figure("go_memstats_frees_total", "Objects ever freed on the heap.", "/gc/heap/frees:objects", tiny),
		figure("go_memstats_heap_objects", "Objects on the heap.", "/gc/heap/objects:objects"),
		figure("go_memstats_next_gc_bytes", "The size of the heap that the next collection aims for.", "/gc/heap/goal:bytes"),
		memory("alloc", "Bytes of objects on the heap.", "heap/objects"),
		memory("heap_alloc", "Bytes of objects on the heap.", "heap/objects"),
		memory("heap_idle", "Heap bytes that wait to be used.", "heap/released", "heap/free"),
		memory("heap_inuse", "Heap bytes in use.", "heap/objects", "heap/unused"),
		memory("heap_released", "Heap bytes given back to the system.", "heap/released"),
		memory("heap_sys", "Heap bytes from the system.", "heap/objects", "heap/unused", "heap/released", "heap/free"),
		memory("stack_inuse", "Bytes of goroutines' stacks.", "heap/stacks"),
		memory("stack_sys", "Bytes of all stacks.", "heap/stacks", "os-stacks"),
		memory("mcache_inuse", "Bytes in use by mcache structures.", "metadata/mcache/inuse"),
		memory("mcache_sys", "Bytes from the system for mcache structures.", "metadata/mcache/inuse", "metadata/mcache/free"),
		memory("mspan_inuse", "Bytes in use by mspan structures.", "metadata/mspan/inuse"),
		memory("mspan_sys", "Bytes from the system for mspan structures.", "metadata/mspan/inuse", "metadata/mspan/free"),
		memory("buck_hash_sys", "Bytes of the profiler's table.", "profiling/buckets"),
		memory("gc_sys", "Bytes of the collector's metadata.", "metadata/other"),
		memory("other_sys", "Other bytes of the runtime.", "other"),
		memory("sys", "All bytes from the system.", "total"),
	}
}

func writeRuntime(p page) {
	figures := runtimeFigures()
	var samples []metrics.Sample
	for _, f := range figures {
		for _, source := range f.sources {
			samples = append(samples, metrics.Sample{Name: source})
		}
	}
	metrics.Read(samples)
	for _, f := range figures {
		sum := 0.0
		for _, s := range samples[:len(f.sources)] {
			sum += float64(s.Value.Uint64())
		}
		samples = samples[len(f.sources):]
		if strings.HasSuffix(f.name, "_total") {
			p.counter(f.name, f.help, sum)
		} else {
			p.gauge(f.name, f.help, sum)
		}
	}
	p.gauge("go_goroutines", "Goroutines that exist.", float64(runtime.NumGoroutine()))
	p.family(exposition.Gauge, "go_info", "The version of Go.").add(1, "version", runtime.Version())
	writeCollections(p)
}

func writeCollections(p page) {
	const quarters = 4
	stats := debug.GCStats{PauseQuantiles: make([]time.Duration, quarters+1)}
	debug.ReadGCStats(&stats)
	pauses := exposition.Metric{Count: uint64(stats.NumGC), Sum: stats.PauseTotal.Seconds()}
	for i, pause := range stats.PauseQuantiles {
		pauses.Quantiles = append(pauses.Quantiles, exposition.Quantile{Rank: float64(i) / quarters, Value: pause.Seconds()})
	}
	p.family(exposition.Summary, "go_gc_duration_seconds", "The collector's pauses.").write(&pauses)
	p.gauge("go_memstats_last_gc_time_seconds", "When the latest collection ended, in Unix time.", float64(stats.LastGC.UnixNano())/1e9)
}
