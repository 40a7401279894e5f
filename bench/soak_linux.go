package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

const (
	soakTicks    = 20 // a second
	udpLines     = 900
	tcpLines     = 100 // likewise a tick
	reloadPeriod = 20  // seconds
	soakRows     = 10
	warmUpRows   = 2
)

// vitals are one look at a running Weir.
type vitals struct{ series, residentMiB, heapMiB, goroutines, descriptors float64 }

func (r rig) soak(ctx context.Context, length time.Duration) error {
	streams, err := newSite(placement{}, 0) // for a second free TCP port
	if err != nil {
		return err
	}
	defer streams.close()
	r.heading("soak", fmt.Sprintf("%s lines a second of churning series for %v", commas(soakTicks*(udpLines+tcpLines)), length),
		"Until", "Series", "Resident MiB", "Heap MiB", "Goroutines", "Descriptors")
	tcp := &callers{address: address(streams.spare)}
	defer tcp.close()
	return r.with(ctx, time.Second, churnConfig(0), []string{"-state", "{dir}/state", "-tcp", tcp.address}, func(s *subject) error {
		var seen []vitals
		start := time.Now()
		for row := 1; row <= soakRows; row++ {
			first := len(seen)
			for len(seen) < int(length.Seconds())*row/soakRows {
				v, err := s.churn(tcp, start, len(seen))
				if err != nil {
					return err
				}
				seen = append(seen, v)
			}
			m := typical(seen[first:])
			r.row(time.Since(start).Round(time.Second).String(),
				commas(m.series), tenths(m.residentMiB), tenths(m.heapMiB), commas(m.goroutines), commas(m.descriptors))
		}
		_, err := s.settle()
		return errors.Join(err, growth(seen))
	})
}

// churn sends the load of one second, and then looks at Weir.
func (s *subject) churn(tcp *callers, start time.Time, second int) (vitals, error) {
	if second%reloadPeriod == reloadPeriod/2 {
		if err := os.WriteFile(filepath.Join(s.at.dir, "config"), []byte(churnConfig(1+second/reloadPeriod)), 0o600); err != nil {
			return vitals{}, err
		}
		if err := unix.Kill(s.pid, unix.SIGHUP); err != nil {
			return vitals{}, err
		}
	}
	for tick := second * soakTicks; tick < (second+1)*soakTicks; tick++ {
		from := tick * (udpLines + tcpLines)
		if err := errors.Join(
			s.send(from, from+udpLines, churnLine),
			tcp.call(from+udpLines, from+udpLines+tcpLines),
			s.sleep(time.Until(start.Add(time.Duration(tick+1)*(time.Second/soakTicks)))),
		); err != nil {
			return vitals{}, err
		}
	}
	return s.vitals()
}

func (s *subject) vitals() (vitals, error) {
	a, err := s.accounts()
	if err != nil {
		return vitals{}, err
	}
	if a.Runtime.Goroutines == 0 {
		return vitals{}, errors.New("GET /stats has no runtime.goroutines")
	}
	descriptors, err := os.ReadDir(fmt.Sprintf("/proc/%d/fd", s.pid))
	if err != nil {
		return vitals{}, err
	}
	var residentKiB float64
	if _, err := fmt.Sscan(field(readProc(fmt.Sprintf("%d/status", s.pid)), "VmRSS"), &residentKiB); err != nil {
		return vitals{}, fmt.Errorf("read Weir's resident memory: %w", err)
	}
	return vitals{
		float64(a.Series), residentKiB / 1024, a.Runtime.HeapBytes / (1 << 20), float64(a.Runtime.Goroutines), float64(len(descriptors)),
	}, nil
}

// typical returns the 90th percentile of each figure. Memory is a sawtooth, whose
// top depends less than its median on where a period happens to cut it.
func typical(seen []vitals) vitals {
	high := func(of func(vitals) float64) float64 {
		var values []float64
		for _, v := range seen {
			values = append(values, of(v))
		}
		slices.Sort(values)
		return values[len(values)*9/10]
	}
	return vitals{
		high(func(v vitals) float64 { return v.series }),
		high(func(v vitals) float64 { return v.residentMiB }),
		high(func(v vitals) float64 { return v.heapMiB }),
		high(func(v vitals) float64 { return v.goroutines }),
		high(func(v vitals) float64 { return v.descriptors }),
	}
}

// growth names what rose between the two halves of the time after warm-up.
func growth(seen []vitals) error {
	seen = seen[len(seen)*warmUpRows/soakRows:]
	early, late := typical(seen[:len(seen)/2]), typical(seen[len(seen)/2:])
	var errs []error
	limit := func(what string, from, to, allowed float64) {
		if to > from+allowed {
			errs = append(errs, fmt.Errorf("%s rose from %.4g to %.4g", what, from, to))
		}
	}
	limit("resident MiB", early.residentMiB, late.residentMiB, 0.05*early.residentMiB)
	limit("goroutines", early.goroutines, late.goroutines, 2)
	limit("descriptors", early.descriptors, late.descriptors, 2)
	return errors.Join(errs...)
}
