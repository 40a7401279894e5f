package valueset

import (
	"encoding/json"
	"errors"
	"slices"
	"time"

	"weir/internal/series/mapped"
)

// MappingKey is a label that the descriptor of a mapped metric declares, and that no value has.
// Its description is a mapping note. The format has no other field in which every reader allows free text.
const MappingKey = "weir.mapping"

// MaxNote is the most bytes in a mapping note, which may have 1,000 numbers.
const MaxNote = 32 << 10

const maxAgeBuckets = 60

// A mappingNote is what a centre needs to show a mapped metric as its host does. It has no TTL, since
// a host stops sending an expired series, and no native buckets, since a host sends only the classic ones.
type mappingNote struct {
	IsHistogram bool          `json:"histogram,omitempty"`
	Buckets     []float64     `json:"buckets,omitempty"`
	Quantiles   []float64     `json:"quantiles,omitempty"`
	MaxAge      time.Duration `json:"maxAgeNanos,omitempty"`
	AgeBuckets  int           `json:"ageBuckets,omitempty"`
}

// MappingNote describes the options of a metric with a final name.
func MappingNote(o *mapped.Options, isTimer bool) string {
	var note mappingNote
	if isTimer && o.Observer == mapped.Histogram {
		note = mappingNote{IsHistogram: true, Buckets: o.Buckets}
	} else if isTimer {
		note = mappingNote{Quantiles: o.Quantiles, MaxAge: o.MaxAge, AgeBuckets: min(o.AgeBuckets, maxAgeBuckets)}
	}
	text, _ := json.Marshal(note) // the numbers are finite
	return string(text)
}

// ParseMappingNote undoes MappingNote.
func ParseMappingNote(text string) (*mapped.Options, error) {
	var note mappingNote
	err := json.Unmarshal([]byte(text), &note)
	last := len(note.Quantiles) - 1
	switch {
	case err != nil:
		return nil, errors.New("is not the JSON of a mapping")
	case !slices.IsSorted(note.Buckets) || len(slices.Compact(slices.Clone(note.Buckets))) < len(note.Buckets):
		return nil, errors.New("has buckets that do not rise")
	case !slices.IsSorted(note.Quantiles) || last >= 0 && (note.Quantiles[0] < 0 || note.Quantiles[last] > 1):
		return nil, errors.New("has quantiles that do not rise from 0 to 1")
	case note.MaxAge < 0 || note.AgeBuckets < 0 || note.AgeBuckets > maxAgeBuckets:
		return nil, errors.New("has a maxAgeNanos or an ageBuckets that is out of range")
	case note.IsHistogram:
		return &mapped.Options{HasFinalName: true, Observer: mapped.Histogram, Buckets: note.Buckets}, nil
	}
	return &mapped.Options{
		HasFinalName: true, Observer: mapped.Summary,
		Quantiles: slices.Compact(note.Quantiles), MaxAge: note.MaxAge, AgeBuckets: note.AgeBuckets,
	}, nil
}
