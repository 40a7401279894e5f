package figures

import (
	"os"
	"strconv"
	"strings"
	"syscall"
)

// ticksPerSecond is USER_HZ, which is the same on every architecture that Go supports.
const ticksPerSecond = 100

// writeProcess leaves out what it cannot read. The files: https://man7.org/linux/man-pages/man5/proc.5.html
func writeProcess(p page) {
	writeStat(p)
	writeLimit(p, "process_max_fds", "The limit on open file descriptors.", syscall.RLIMIT_NOFILE)
	writeLimit(p, "process_virtual_memory_max_bytes", "The limit on virtual memory.", syscall.RLIMIT_AS)
	descriptors, err := os.ReadDir("/proc/self/fd")
	if err == nil {
		p.gauge("process_open_fds", "Open file descriptors.", float64(len(descriptors)))
	}
	writeNetwork(p)
}

func writeStat(p page) {
	stat := readFile("/proc/self/stat")
	// The second field is the program's name, which may have spaces and brackets.
	fields := strings.Fields(stat[strings.LastIndexByte(stat, ')')+1:])
	const userTime, systemTime, startTime, virtualBytes, residentPages = 14, 15, 22, 23, 24
	if len(fields) < residentPages-2 {
		return
	}
	field := func(place int) float64 { return number(fields[place-3]) }
	p.counter("process_cpu_seconds_total", "User and system CPU time.", (field(userTime)+field(systemTime))/ticksPerSecond)
	p.gauge("process_virtual_memory_bytes", "Virtual memory.", field(virtualBytes))
	p.gauge("process_resident_memory_bytes", "Resident memory.", field(residentPages)*float64(os.Getpagesize()))
	if boot := rows("/proc/stat", "btime"); len(boot) == 1 && len(boot[0]) == 1 {
		p.gauge("process_start_time_seconds", "When the process started, in Unix time.", number(boot[0][0])+field(startTime)/ticksPerSecond)
	}
}

func writeLimit(p page, name, help string, resource int) {
	var limit syscall.Rlimit
	err := syscall.Getrlimit(resource, &limit)
	if err == nil {
		p.gauge(name, help, float64(limit.Cur))
	}
}

// writeNetwork gives the traffic of the whole network namespace, as client_golang does.
func writeNetwork(p page) {
	table := rows("/proc/self/net/netstat", "IpExt:") // a row of names, and one of values
	if len(table) != 2 || len(table[0]) != len(table[1]) {
		return
	}
	for i, name := range table[0] {
		switch name {
		case "InOctets":
			p.counter("process_network_receive_bytes_total", "Bytes received in the network namespace.", number(table[1][i]))
		case "OutOctets":
			p.counter("process_network_transmit_bytes_total", "Bytes sent in the network namespace.", number(table[1][i]))
		}
	}
}

// rows returns the other fields of each line that starts with a word.
func rows(file, word string) (all [][]string) {
	for line := range strings.Lines(readFile(file)) {
		if rest, ok := strings.CutPrefix(line, word+" "); ok {
			all = append(all, strings.Fields(rest))
		}
	}
	return all
}

func readFile(name string) string {
	data, _ := os.ReadFile(name) // /proc need not be mounted
	return string(data)
}

func number(text string) float64 {
	value, _ := strconv.ParseFloat(text, 64) // the kernel writes only digits there
	return value
}
