package record

import (
	"errors"
	"io"
	"slices"
)

// readSize is the least that Scan reads at a time.
const readSize = 256 << 10

// Scan shows visit each sound record's payload, which is valid only during the
// call, until it returns false. It holds little more than one record.
func Scan(from io.Reader, visit func(payload []byte) bool) error {
	var buffer []byte
	for {
		buffer = slices.Grow(buffer, max(readSize, len(buffer)))
		n, err := io.ReadFull(from, buffer[len(buffer):cap(buffer)])
		rest := buffer[:len(buffer)+n]
		for {
			payload, _, size := Next(rest)
			if payload == nil {
				break
			}
			if !visit(payload) {
				return nil
			}
			rest = rest[size:]
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil
		} else if err != nil {
			return err
		}
		buffer = append(buffer[:0], Unfinished(rest)...)
	}
}
