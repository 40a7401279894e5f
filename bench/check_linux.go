package main

import (
	"context"
	"errors"
	"fmt"
	"io"
)

// A rig is what the checks have in common.
type rig struct {
	binary string
	placement
	out io.Writer
}

func runChecks(ctx context.Context, c checks, binary string, on placement, out io.Writer) error {
	r := rig{binary, on, out}
	var errs []error
	run := func(name string, wanted bool, check func() error) {
		if !wanted || ctx.Err() != nil {
			return
		}
		if err := check(); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", name, err))
		}
	}
	run("budget", c.budgets != nil, func() error { return r.budgets(ctx, c.budgets, c.floods) })
	run("scale", c.scale > 0, func() error { return r.scale(ctx, c.scale) })
	run("fleet", c.fleet > 0, func() error { return r.fleet(ctx, c.fleet, c.fleetInterval) })
	run("page", c.page > 0, func() error { return r.page(ctx, c.page) })
	run("soak", c.soak > 0, func() error { return r.soak(ctx, c.soak) })
	return errors.Join(append(errs, context.Cause(ctx))...)
}

func (r rig) heading(name, caption string, columns ...string) {
	rule := []string{"---"}
	for range columns[1:] {
		rule = append(rule, "--:")
	}
	_, _ = fmt.Fprintf(r.out, "\n**%s**: %s.\n\n%s%s", name, caption, row(columns), row(rule))
}

func (r rig) row(cells ...string) { _, _ = io.WriteString(r.out, row(cells)) }

func tenths(x float64) string { return fmt.Sprintf("%.1f", x) }
