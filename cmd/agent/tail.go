package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"time"

	"weir/internal/inspect/accounts"
	"weir/internal/inspect/tail"
	"weir/internal/text/visible"
)

const tailHelp = `Usage: weir tail [flags] [PATTERN]

Prints lines as a running agent receives them, good or bad, until interrupted.
A line is shown if it holds PATTERN. With * or ?, the pattern must fit the line's
name, or the whole line. What the terminal cannot keep up with is skipped and
counted; the agent never waits. Put -- before a pattern that starts with a hyphen.
If the parser refuses a line, the cause follows on standard error.

` + clientFlags + `
Examples:
  weir tail
  weir tail checkout
  weir tail 'api.*.errors' -http 127.0.0.1:9127
`

func runTail(ctx context.Context, args []string, std streams) int {
	c, patterns, err := newClient(args)
	if err == nil && len(patterns) > 1 {
		err = errors.New("takes one pattern; put it in quotes")
	} else if err == nil && len(patterns) == 1 {
		err = tail.CheckPattern(patterns[0])
	}
	if err != nil {
		return fail(std, "tail", err, 2)
	}
	err = follow(ctx, c, url.Values{"match": patterns}, std)
	if ctx.Err() == nil {
		return fail(std, "tail", err, 1)
	}
	return 0
}

func follow(ctx context.Context, c client, query url.Values, std streams) error {
	ctx, giveUp := context.WithCancel(ctx)
	defer giveUp()
	body, err := c.get(ctx, "/v1/tail?"+query.Encode(), "application/x-ndjson")
	if err != nil {
		return err
	}
	defer body.Close()
	fmt.Fprintln(std.err, "weir tail: following", c.address)
	for events := json.NewDecoder(body); ; {
		var e tail.Event
		silence := time.AfterFunc(3*tail.Heartbeat, giveUp)
		err := events.Decode(&e)
		silence.Stop()
		if err != nil {
			return fmt.Errorf("the agent has stopped, or the connection broke: %w", err)
		}
		if e.Skipped > 0 {
			fmt.Fprintf(std.err, "weir tail: skipped %s\n", accounts.Counted(e.Skipped, "line"))
		}
		if e.Refused != "" {
			fmt.Fprintf(std.err, "weir tail: refused %s: %s\n", visible.Text(e.Refused), visible.Text(e.Cause))
		}
		if e.Line == "" {
			continue
		}
		if _, err := fmt.Fprintln(std.out, visible.Text(e.Line)); err != nil {
			return err
		}
	}
}
