package state

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"weir/internal/disk/record"
	"weir/internal/disk/wire"
)

const version = 1

// A Section is a part of the file that can be used without the others.
type Section struct {
	Kind Kind
	Data []byte
}

// Kind says what a section holds.
type Kind byte

// The kinds.
const (
	header  Kind = 'V' // the version, and the number of sections that follow
	Clock   Kind = 'C'
	Own     Kind = 'O'
	Series  Kind = 'S'
	History Kind = 'H'
	Streams Kind = 'T'
	Ledger  Kind = 'L'
	Fleet   Kind = 'F'
	Naming  Kind = 'N'

	Unflushed    Kind = 'U' // a centre's values that no sink has had
	JournalStart Kind = 'J' // the first segment of the journal that the file does not cover
	compressed   Kind = 'Z' // another payload, deflated
)

// Encode writes a file.
func Encode(to io.Writer, sections []Section) error {
	var head wire.Writer
	head.Uint(version)
	head.Uint(uint64(len(sections)))
	w := bufio.NewWriterSize(to, 256<<10)
	var payload, framed []byte
	for _, s := range append([]Section{{header, head}}, sections...) {
		payload = append(append(payload[:0], byte(s.Kind)), s.Data...)
		framed = record.Append(framed[:0], payload)
		_, _ = w.Write(framed) // Flush returns the error
	}
	return w.Flush()
}

// errVersion marks a file of a later format.
var errVersion = errors.New("run a later release, or remove the file")

// Decode returns the sound sections of a file, and whether those are all.
func Decode(data []byte) (sections []Section, isWhole bool, err error) {
	isWhole, err = scanSections(bytes.NewReader(data), func(s Section) bool {
		sections = append(sections, s.clone())
		return true
	})
	return sections, isWhole, err
}

func (s Section) clone() Section { return Section{s.Kind, bytes.Clone(s.Data)} }

// scanSections is record.Scan for sections. It reports whether the sound ones are all.
func scanSections(from io.Reader, visit func(Section) bool) (isWhole bool, err error) {
	promised, found := -1, 0
	readErr := record.Scan(from, func(payload []byte) bool {
		if len(payload) > 0 && Kind(payload[0]) == compressed {
			payload = inflate(payload[1:])
		}
		if len(payload) == 0 {
			return true
		}
		if kind := Kind(payload[0]); kind != header {
			found++
			return visit(Section{kind, payload[1:]})
		}
		promised, err = readHeader(payload[1:])
		return err == nil
	})
	err = cmp.Or(err, readErr)
	return err == nil && found == promised, err
}

func readHeader(data []byte) (sections int, err error) {
	r := wire.NewReader(data)
	if v := r.Uint(); v != version {
		return 0, fmt.Errorf("it has format version %d, and this release reads %d; %w", v, version, errVersion)
	}
	return int(r.Uint()), nil
}
