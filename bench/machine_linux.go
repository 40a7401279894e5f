package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// inspectMachine describes the machine and picks the first two cores that this
// process may use, so that taskset can choose them.
func inspectMachine() (machine, error) {
	var allowed unix.CPUSet
	if err := unix.SchedGetaffinity(0, &allowed); err != nil {
		return machine{}, fmt.Errorf("list the cores: %w", err)
	}
	if allowed.Count() < 2 {
		return machine{}, errors.New("two cores are needed: one for the daemon and one for the sender")
	}
	var cpus []int
	for cpu := 0; len(cpus) < 2; cpu++ {
		if allowed.IsSet(cpu) {
			cpus = append(cpus, cpu)
		}
	}
	return machine{
		CPU:       cpuModel(readProc("cpuinfo")),
		Kernel:    readProc("sys/kernel/osrelease"),
		Go:        runtime.Version() + " " + runtime.GOARCH,
		RmemMax:   readProc("sys/net/core/rmem_max"),
		SenderCPU: cpus[0],
		DaemonCPU: cpus[1],
	}, nil
}

// cpuModel falls back on the part number, which is all that arm64 gives.
func cpuModel(cpuinfo string) string {
	return cmp.Or(field(cpuinfo, "model name"),
		fmt.Sprintf("CPU implementer %s part %s", field(cpuinfo, "CPU implementer"), field(cpuinfo, "CPU part")))
}

// pinSelf moves every thread to cpu. Later threads inherit that.
func pinSelf(cpu int) error {
	// The second pass catches a thread that started during the first.
	for range 2 {
		threads, err := os.ReadDir("/proc/self/task")
		if err != nil {
			return err
		}
		for _, thread := range threads {
			id, _ := strconv.Atoi(thread.Name())
			if err := unix.SchedSetaffinity(id, only(cpu)); err != nil && !errors.Is(err, unix.ESRCH) {
				return fmt.Errorf("pin the sender to core %d: %w", cpu, err)
			}
		}
	}
	return nil
}

// onCPU runs f on a thread pinned to cpu. A child started there is pinned from
// its first instruction, and so sizes its thread pools for one core.
func onCPU(cpu int, f func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var before unix.CPUSet
	if err := unix.SchedGetaffinity(0, &before); err != nil {
		return fmt.Errorf("list the cores: %w", err)
	}
	if err := unix.SchedSetaffinity(0, only(cpu)); err != nil {
		return fmt.Errorf("pin the daemon to core %d: %w", cpu, err)
	}
	return errors.Join(f(), unix.SchedSetaffinity(0, &before))
}

func only(cpu int) *unix.CPUSet {
	var set unix.CPUSet
	set.Set(cpu)
	return &set
}

// readProc returns a file under /proc, or nothing if it cannot be read.
func readProc(name string) string {
	text, _ := os.ReadFile("/proc/" + name)
	return strings.TrimSpace(string(text))
}

// field returns the value of the first "key: value" line with that key.
func field(text, key string) string {
	for line := range strings.Lines(text) {
		if k, value, _ := strings.Cut(line, ":"); strings.TrimSpace(k) == key {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
