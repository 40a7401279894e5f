package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// openTerminal returns the two ends of a new pseudo-terminal.
func openTerminal() (screen, terminal *os.File, err error) {
	screen, err = os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		return nil, nil, err
	}
	err = unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0)
	if err != nil {
		return nil, nil, err
	}
	number, err := unix.IoctlGetUint32(int(screen.Fd()), unix.TIOCGPTN)
	if err != nil {
		return nil, nil, err
	}
	terminal, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	return screen, terminal, err
}

// runOneLine starts an agent, sends it a line, reloads it and stops it. It returns the log.
func runOneLine(t *testing.T, stdout io.Writer, flags []string) (log string) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	from, to := io.Pipe()
	hangups := make(chan os.Signal, 1)
	defer close(hangups)
	go func() {
		defer to.Close()
		run(ctx, append([]string{"-udp", "127.0.0.1:0", "-http", "off", "-interval", "24h"}, flags...), hangups, stdout, to)
	}()
	for lines := bufio.NewScanner(from); lines.Scan(); {
		line := lines.Text()
		log += line + "\n"
		if strings.Contains(line, "listening") {
			conn, err := net.Dial("udp", regexp.MustCompile(`127\.0\.0\.1:[1-9]\d*`).FindString(line))
			must(t, err)
			fmt.Fprint(conn, "depth:7|g")
			conn.Close()
			hangups <- syscall.SIGHUP
		} else if strings.Contains(line, "SIGHUP") {
			stop()
		}
	}
	return log
}

func TestOnlyTheDefaultOutputToATerminalLeavesOutOwnMetrics(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("sink.toml", []byte("[[sink]]\ntype = 'graphite'"), 0o600))
	must(t, os.WriteFile("nosink.toml", []byte("shards = 1"), 0o600))
	for _, c := range []struct {
		name, flags string
		open        func() (from, to *os.File, err error)
		isLeftOut   bool
	}{
		{"terminal", "", openTerminal, true},
		{"file without a sink", "-config nosink.toml", openTerminal, true},
		{"file with a sink", "-config sink.toml", openTerminal, false},
		{"flag", "-graphite -", openTerminal, false},
		{"pipe", "", os.Pipe, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			from, to, err := c.open()
			must(t, err)
			defer from.Close()
			shown := make(chan string)
			go func() {
				text, _ := io.ReadAll(from) // a terminal ends with EIO
				shown <- string(text)
			}()
			log := runOneLine(t, to, strings.Fields(c.flags))
			to.Close()
			output, notes := <-shown, strings.Count(log, "own metrics are left out")

			isAlone := regexp.MustCompile(`^stats\.gauges\.depth 7 \d+\r\n$`).MatchString(output)
			hasAll := strings.Contains(output, "stats.gauges.depth 7 ") && strings.Contains(output, "statsd.numStats ") &&
				strings.Contains(output, "stats_counts.statsd.packets_received 1 ") && strings.Contains(output, ".lines.aggregated 1 ")
			if c.isLeftOut && (!isAlone || notes != 1) || !c.isLeftOut && (!hasAll || notes != 0) {
				t.Errorf("the output is:\n%s\nand the log:\n%s", output, log)
			}
		})
	}
}
