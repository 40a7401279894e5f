package flush

import (
	"context"
	"io"
	"os"
)

// Writer returns a transport that writes to w, and does not close it.
func Writer(w io.Writer) Transport { return &writer{w: w} }

type writer struct {
	w io.Writer
	// written is how much of a chunk went out before a failure. A retry goes on
	// from there, so that no line is torn or repeated.
	written int
}

func (w *writer) Send(_ context.Context, chunk []byte) error {
	n, err := w.w.Write(chunk[w.written:])
	if w.written += n; err == nil {
		w.written = 0
	}
	return err
}

func (w *writer) Close() error { return nil }

// File returns a transport that appends to a file. If the file is moved or
// removed, as by logrotate, it makes a new one.
func File(path string) (Transport, error) {
	f := &file{path: path}
	return f, f.open()
}

type file struct {
	writer
	path string
	file *os.File
}

func (f *file) open() error {
	opened, err := os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
	if err == nil {
		f.file, f.w = opened, opened
	}
	return err
}

func (f *file) Send(ctx context.Context, chunk []byte) error {
	if f.isReplaced() {
		old := f.file
		if err := f.open(); err != nil {
			return err
		}
		old.Close()
		// A line that the old file tore starts over in the new one.
		for f.written > 0 && chunk[f.written-1] != '\n' {
			f.written--
		}
	}
	return f.writer.Send(ctx, chunk)
}

func (f *file) isReplaced() bool {
	named, err := os.Stat(f.path)
	if err != nil {
		return true
	}
	held, err := f.file.Stat()
	return err != nil || !os.SameFile(named, held)
}

func (f *file) Close() error { return f.file.Close() }
