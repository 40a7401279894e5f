package interop

import (
	"fmt"
	"net"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

const analyser = "systemd-analyze" //nolint:misspell // Its name.

// checkUnits has systemd read the installed units. They refer to its own, and to a shell.
func checkUnits(t *testing.T, root string) {
	needProgram(t, "man", "man-db")
	complaints := shell(t, `cp -a "$1/." "$2"; cd "$2"
		cp -r /lib/systemd/system/*.target usr/lib/systemd/system
		mkdir bin; cp /bin/sh bin
		MANPATH=$2/usr/share/man "$3" verify --root="$2" weir.service weir.socket`, root, t.TempDir(), analyser)
	if complaints != "" {
		t.Errorf("%s verify says:\n%s", analyser, complaints)
	}
	// It fails above an exposure of 1.5, on a scale up to 10.
	shell(t, `"$1" security --offline=true --threshold=15 "$2"`, analyser, filepath.Join(root, packedUnits, "weir.service"))
}

// checkService takes systemd's part in the life of the service, with the unit's own
// commands, and holds what the agent asks of the kernel against the unit's filters.
func checkService(t *testing.T, root string) {
	needProgram(t, "strace", "strace")
	unit := readText(t, root, packedUnits, "weir.service")
	dir, graphite, udp, api := t.TempDir(), startRecorder(t), ports.UDP(t), ports.TCP(t)
	tcp := anyLoopbackPort
	if l, err := net.Listen("tcp", "[::1]:0"); err == nil {
		l.Close()
		tcp = "[::1%lo]:0" // which has the agent look at the interfaces
	}
	settings := writeFile(t, dir, "agent.toml", fmt.Sprintf(`interval = "1s"
		http = "%s"
		listen = {udp = [%q], tcp = [%[5]q], unixgram = ["%[3]s/gram"], unix = ["%[3]s/stream"]}
		sink = [{type = "graphite", address = "localhost:%[4]d"}, {type = "json", address = "%[3]s/metrics.jsonl"}]`,
		api, anyLoopbackPort, dir, graphite.addr.Port(), tcp))
	moved := strings.NewReplacer("/usr/bin/weir", root+"/usr/bin/weir", "/"+packedSettings, settings, "/var/lib/weir", dir+"/state")
	socket, trace := filepath.Join(dir, "notify"), filepath.Join(dir, "trace")
	hear := listenAsManager(t, socket)

	// With -D the traced program, not strace, is the child that gets the signals.
	agent := start(t, "systemd-socket-activate", append([]string{
		"--datagram", "--listen", udp.String(), "--setenv", "NOTIFY_SOCKET=" + socket, "strace", "-D", "-f", "-o", trace,
	}, strings.Fields(moved.Replace(unitValues(unit, "ExecStart")[0]))...)...)
	// The first datagram that arrives starts the agent, and must not be lost.
	agent.await(t, func() error {
		if !strings.Contains(readText(t, "/proc/net/udp"), fmt.Sprintf("0100007F:%04X", udp.Port())) {
			return fmt.Errorf("%v is not bound", udp)
		}
		return nil
	})
	send(t, udp, "first:1|c")
	hear("READY=1")
	agent.await(t, accepts(api))
	agent.await(t, hasFlushed(graphite, "stats_counts.first", 1))

	for _, command := range unitValues(unit, "ExecReload") {
		shell(t, `export MAINPID=$1; `+moved.Replace(command), fmt.Sprint(agent.cmd.Process.Pid))
	}
	hear("RELOADING=1\nMONOTONIC_USEC=")
	hear("READY=1")

	// A reload that fails must end too.
	writeFile(t, dir, "agent.toml", "interval = 'soon'")
	must(t, agent.cmd.Process.Signal(syscall.SIGHUP))
	hear("RELOADING=1\nMONOTONIC_USEC=")
	hear("READY=1")

	agent.stop(t)
	hear("STOPPING=1\nEXTEND_TIMEOUT_USEC=65000000")
	checkFilters(t, unit, readText(t, trace))
}

// listenAsManager returns a function that expects the next notification to start with a text.
func listenAsManager(t *testing.T, socket string) func(want string) {
	conn, err := net.ListenPacket("unixgram", socket)
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	return func(want string) {
		t.Helper()
		must(t, conn.SetDeadline(time.Now().Add(patience)))
		buf := make([]byte, 256)
		n, _, err := conn.ReadFrom(buf)
		if got := string(buf[:n]); err != nil || !strings.HasPrefix(got, want) {
			t.Fatalf("the manager hears %q (%v), want %q", got, err, want)
		}
	}
}

func checkFilters(t *testing.T, unit, trace string) {
	allowed := map[string]bool{}
	for _, filter := range unitValues(unit, "SystemCallFilter") {
		names, denies := strings.CutPrefix(filter, "~")
		for _, call := range systemCalls(t, strings.Fields(names)) {
			allowed[call] = !denies
		}
	}
	for family := range strings.FieldsSeq(unitValues(unit, "RestrictAddressFamilies")[0]) {
		allowed[family] = true
	}

	var used []string
	for _, call := range regexp.MustCompile(`(?m)^\d+ +(\w+)\((\w*)`).FindAllStringSubmatch(trace, -1) {
		used = append(used, call[1])
		if call[1] == "socket" {
			used = append(used, call[2])
		}
	}
	slices.Sort(used)
	for _, name := range slices.Compact(slices.Clone(used)) {
		if !allowed[name] {
			t.Errorf("weir.service forbids %s", name)
		}
	}
	for _, name := range []string{"recvmmsg", "flock", "fsync", "AF_UNIX", "AF_INET"} {
		if !slices.Contains(used, name) {
			t.Errorf("the trace lacks %s", name)
		}
	}
}

// systemCalls spells out the groups among names.
func systemCalls(t *testing.T, names []string) (calls []string) {
	for _, name := range names {
		if !strings.HasPrefix(name, "@") {
			calls = append(calls, name)
			continue
		}
		members := shell(t, `"$1" syscall-filter "$2" | grep '^ *[@a-z_]' | tail -n +2`, analyser, name)
		calls = append(calls, systemCalls(t, strings.Fields(members))...)
	}
	return calls
}

func unitValues(unit, key string) (values []string) {
	for line := range strings.Lines(unit) {
		if value, ok := strings.CutPrefix(line, key+"="); ok {
			values = append(values, strings.TrimSpace(value))
		}
	}
	return values
}
