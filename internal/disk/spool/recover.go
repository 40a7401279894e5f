package spool

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// listSegments reads only the files' headers, so that a start is quick whatever
// the backlog. The last segment's end is left open.
func listSegments(dir string) ([]*segment, error) {
	entries, err := os.ReadDir(dir)
	if isAbsent(err) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return readHeaders(dir, entries)
}

// readHeaders returns the segments among a directory's entries.
func readHeaders(dir string, entries []fs.DirEntry) (segments []*segment, err error) {
	for _, entry := range entries {
		if !entry.Type().IsRegular() {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		start, size, err := readStart(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue // an open spool has renamed or removed it since the listing
		}
		if err != nil {
			return nil, err
		}
		gap, err := parseHeader(start)
		if err != nil {
			return nil, fmt.Errorf("cannot read %q: %w", path, err)
		}
		from, ok := parseSegmentName(entry.Name())
		if !ok {
			continue
		}
		if n := len(segments); n > 0 {
			last := segments[n-1]
			last.to = from
			if gap < from-last.from {
				last.to -= gap
			}
		}
		segments = append(segments, &segment{from: from, to: from, size: size, sealed: true})
	}
	return segments, nil
}

func isAbsent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}

// readStart returns enough of a file for its header. A fault in reading counts
// as damage to that.
func readStart(path string) (start []byte, size int64, err error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, 0, err
	}
	if f, err := os.Open(path); err == nil {
		defer f.Close()
		start, _ = io.ReadAll(io.LimitReader(f, 512))
	}
	return start, info.Size(), nil
}

// recover restores the queue from the directory.
func (q *Queue) recover() (err error) {
	q.segments, err = listSegments(q.dir)
	if err != nil {
		return err
	}
	data, _ := os.ReadFile(q.path(cursorFile))
	c, sound := parseCursor(data)
	if !sound && len(q.segments) > 0 {
		q.options.Log.Warn("the spool's cursor is damaged or missing, so some points may be sent twice", "directory", q.dir)
		c.from = q.segments[0].from
	}
	q.released, q.taken = c.from, c.from
	q.retained, q.receiver = parseReplayState(data, q.released)
	q.recoverRepeatsFile()
	q.rewindReplay()
	q.next = max(c.from, c.to)
	held := q.next
	if n := len(q.segments); n > 0 {
		held = q.segments[0].from
		q.measureLast(q.segments[n-1], c)
	}
	if held > c.from { // the first files are gone
		q.stats.Points += held - c.from
		q.skipDamage(held)
	}
	for _, s := range q.segments {
		q.stats.Points += s.to - min(s.to, max(s.from, q.released))
	}
	q.written, q.newest, q.writer.end = q.next, q.next, q.next
	if found := q.stats.Points - q.stats.Damaged; found > 0 {
		q.options.Log.Info("the spool holds points from before the start", "points", found, "directory", q.dir)
	}
	return nil
}

// measureLast finds where the spool ends. The cursor knows that too, unless the
// agent was killed while it wrote.
func (q *Queue) measureLast(s *segment, c cursor) {
	data, _ := os.ReadFile(q.path(segmentName(s.from)))
	items, end := parseItems(data, s.from)
	if len(items) > 0 {
		s.to = items[len(items)-1].To()
	}
	if s.to >= c.to && int64(end) < s.size {
		q.stats.DamagedRecords++
		q.options.Log.Error("the spool ends in a torn record, which is skipped", "bytes", s.size-int64(end), "directory", q.dir)
	}
	s.to = max(s.to, c.to)
	if s.to == s.from {
		q.segments = q.segments[:len(q.segments)-1]
		q.writer.obsolete = append(q.writer.obsolete, segmentName(s.from))
	}
	q.next = max(q.next, s.to)
}
