package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net"
	"regexp"
	"strconv"
	"sync"
	"time"
)

// A sink plays carbon. It keeps what it is sent and reads it only afterwards,
// so that it takes little time from the sender.
type sink struct {
	listener  *net.TCPListener
	accepting sync.WaitGroup
	reading   sync.WaitGroup
	streams   []*stream
}

type stream struct {
	conn   net.Conn
	chunks net.Buffers
}

func newSink() (*sink, error) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return nil, err
	}
	s := &sink{listener: listener}
	s.accepting.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			st := &stream{conn: conn}
			s.streams = append(s.streams, st)
			s.reading.Go(st.keep)
		}
	})
	return s, nil
}

func (st *stream) keep() {
	for err := error(nil); err == nil; {
		chunk := make([]byte, 1<<20)
		var n int
		n, err = io.ReadFull(st.conn, chunk)
		st.chunks = append(st.chunks, chunk[:n])
	}
	_ = st.conn.Close()
}

// close takes what the kernel still holds, once the daemon is gone: connections
// not yet accepted, then their bytes. The read deadline is for one that outlives it.
func (s *sink) close() {
	_ = s.listener.SetDeadline(time.Now().Add(250 * time.Millisecond))
	s.accepting.Wait()
	_ = s.listener.Close()
	for _, st := range s.streams {
		_ = st.conn.SetReadDeadline(time.Now().Add(5 * time.Second))
	}
	s.reading.Wait()
}

// total closes the sink and adds up the load's counters among the given paths.
// Of a cumulative counter only the highest value counts.
func (s *sink) total(paths *regexp.Regexp, cumulative bool) (float64, error) {
	s.close()
	sum, highest := 0.0, map[string]float64{}
	for _, st := range s.streams {
		lines := bufio.NewScanner(&st.chunks)
		for lines.Scan() {
			path, value, ok := parseCount(lines.Bytes(), paths)
			if !ok {
				continue
			}
			if !cumulative {
				sum += value
			} else if before := highest[string(path)]; value > before {
				sum += value - before
				highest[string(path)] = value
			}
		}
		if err := lines.Err(); err != nil {
			return 0, fmt.Errorf("read what reached the sink: %w", err)
		}
	}
	return sum, nil
}

func parseCount(line []byte, paths *regexp.Regexp) (path []byte, value float64, ok bool) {
	// This leaves out the daemon's own counters, and spares most lines the regexp.
	if !bytes.Contains(line, []byte("hits")) || !bytes.Contains(line, []byte("shop")) {
		return nil, 0, false
	}
	fields := bytes.Fields(line)
	if len(fields) != 3 || !paths.Match(fields[0]) {
		return nil, 0, false
	}
	value, err := strconv.ParseFloat(string(fields[1]), 64)
	return fields[0], value, err == nil && value > 0
}
