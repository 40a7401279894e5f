package store

import (
	"fmt"
	"slices"
	"strings"

	"weir/internal/sinks/prometheus/exposition"
	"weir/internal/table"
	"weir/tags"
)

// familySize is the bytes of a family and its places in a map and a list, beside its name.
const familySize = 152

// A family is the series that share a name.
type family struct {
	exposition.Family
	members []table.Position // by rising serial
	isOwn   bool             // the agent's, which no sender may join
	isExtra bool             // it has no members, and is written by the extra families of a page
}

func (f *family) isEmpty() bool { return len(f.members) == 0 && !f.isExtra }

// size leaves out the help, which belongs to a descriptor.
func (f *family) size() int64 { return familySize + int64(len(f.Name)) }

func (s *Store) familyOf(id string) *family {
	name, _ := tags.Split(id)
	return s.families[name]
}

func (s *Store) addFamily(name string, typ exposition.Type, isOwn bool) *family {
	f := &family{Family: exposition.Family{Name: strings.Clone(name), Type: typ}, isOwn: isOwn}
	s.families[f.Name] = f
	s.added = append(s.added, f)
	s.stats.Bytes += f.size()
	return f
}

func (s *Store) setHelp(f *family, help string) {
	if help != "" && help != f.Help {
		f.Help = strings.ToValidUTF8(help, "\uFFFD")
	}
}

func isTimer(typ exposition.Type) bool { return len(suffixesOf(typ)) > 0 }

// suffixes end the names of the lines of summaries, histograms and gauge histograms, which each have more than the one before.
var suffixes = [...]string{"_sum", "_count", "_bucket", "_gsum", "_gcount"}

func suffixesOf(typ exposition.Type) []string {
	switch typ {
	case exposition.Summary:
		return suffixes[:2]
	case exposition.Histogram:
		return suffixes[:3]
	case exposition.GaugeHistogram:
		return suffixes[:]
	}
	return nil
}

// clashing returns a family that keeps a series off the page, if there is one. The names that clash
// only in OpenMetrics, such as x and x_created, are left to its writer, so that the other formats have both.
func (s *Store) clashing(name string, typ exposition.Type, isOwn bool) *family {
	if f := s.families[name]; f != nil {
		if f.Type != typ || f.isOwn != isOwn || f.isExtra {
			return f
		}
		return nil
	}
	for _, suffix := range suffixesOf(typ) {
		if f := s.families[name+suffix]; f != nil {
			return f
		}
	}
	cut := max(strings.LastIndexByte(name, '_'), 0)
	if !slices.Contains(suffixes[:], name[cut:]) {
		return nil
	}
	if f := s.families[name[:cut]]; f != nil && slices.Contains(suffixesOf(f.Type), name[cut:]) {
		return f
	}
	return nil
}

// evictClashing makes way for one of the agent's own names.
func (s *Store) evictClashing(name string, typ exposition.Type) {
	for f := s.clashing(name, typ, true); f != nil && !f.isOwn; f = s.clashing(name, typ, true) {
		s.stats.LeftOut.Clash += uint64(len(f.members))
		s.clashExample = describeClash(f.Name, f.Type, name, typ, true)
		s.remove(func(e *entry) bool {
			other, _ := tags.Split(e.Key())
			return other == f.Name
		})
	}
}

func (s *Store) noteClash(u *update, name string, other *family) {
	if !u.isFlush {
		return
	}
	s.stats.LeftOut.Clash++
	if s.clashPass != s.passes {
		s.clashExample, s.clashPass = describeClash(name, u.typ, other.Name, other.Type, other.isOwn), s.passes
	}
}

func describeClash(name string, typ exposition.Type, other string, otherType exposition.Type, isOwn bool) string {
	whose := "the"
	if isOwn {
		whose = "the agent's own"
	}
	return fmt.Sprintf("the %s %.200s clashes with %s %s %.200s", TypeName(typ), name, whose, TypeName(otherType), other)
}

// TypeName returns the word for a type.
func TypeName(typ exposition.Type) string {
	return [...]string{"counter", "gauge", "summary", "untyped metric", "histogram", "gauge histogram"}[typ]
}
