package main

import (
	"context"
	"errors"
	"fmt"
	"time"
)

const floodMiB = 100

func (r rig) flood(ctx context.Context, names int) error {
	r.heading("flood", fmt.Sprintf("%s unique series against a cap of %s", commas(float64(names)), commas(floodCap)),
		"Unique in", "Series", "Refused", "Steady sent", "Steady counted", "Peak MiB")
	config := fmt.Sprintf("limits.max_series = %d\n", floodCap)
	var errs []error
	for _, load := range []struct{ name, format string }{
		{"name", "api.user.%d.hits:1|%s"},
		{"tag", "api.hits:1|%[2]s|#env:prod,service:shop,user:%[1]d"},
	} {
		line := func(i int) []byte { return fmt.Appendf(nil, load.format, i, []string{"c", "c", "ms", "g", "s"}[i%5]) }
		errs = append(errs, r.with(ctx, time.Second, config, nil, func(s *subject) error {
			return r.floodWith(s, load.name, names, line)
		}))
	}
	return errors.Join(errs...)
}

func (r rig) floodWith(s *subject, label string, names int, line func(int) []byte) error {
	// The steady series must exist before the flood.
	if err := s.send(0, 0, nil); err != nil {
		return err
	}
	if _, err := s.settle(); err != nil {
		return err
	}
	if err := s.send(0, names, line); err != nil {
		return err
	}
	a, lost := s.settle()
	used, err := s.usage()
	if err != nil {
		return err
	}
	peak := float64(used.peakKiB) / 1024
	r.row(label, commas(float64(a.Series)), commas(float64(a.Lines.Refused)), commas(float64(s.steady)), commas(s.carbon.total()), tenths(peak))
	switch {
	case lost != nil:
		return lost
	case a.Series > floodCap || a.Lines.Reasons["series_limit"] == 0:
		return fmt.Errorf("%d series and the refusals %v do not show the cap at work", a.Series, a.Lines.Reasons)
	case peak >= floodMiB:
		return fmt.Errorf("unique %ss took %.1f MiB, and must stay under %d", label, peak, floodMiB)
	}
	return nil
}
