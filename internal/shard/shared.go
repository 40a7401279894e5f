package shard

import (
	"reflect"
	"slices"
	"time"
	"unsafe"

	"weir/internal/series/mapped"
	"weir/metric"
)

// With a mapping file every series may have a descriptor, but few of those differ. A shard keeps one of each,
// whichever reader, reload or restart file it came from, and is charged for it once.

// A sharedDescriptor is one that has a Mapping.
type sharedDescriptor struct {
	descriptor *metric.Descriptor
	layout     metric.Layout // of its timers
	series     int           // that have it
	place      uint32
}

// sharedDescriptors holds those that some series has.
type sharedDescriptors struct {
	places []*sharedDescriptor
	free   []uint32
	alike  map[descriptorKey][]*sharedDescriptor
	// known spares most look-ups a comparison. It may have descriptors that are no longer in use.
	known map[*metric.Descriptor]*sharedDescriptor
}

// A descriptorKey is the same for equal descriptors, and for few others.
type descriptorKey struct {
	name, description, view string
	ttl                     time.Duration
	buckets                 int
}

func keyOfDescriptor(d *metric.Descriptor) descriptorKey {
	return descriptorKey{d.Name, d.Description, d.View, d.Mapping.TTL, len(d.Mapping.Buckets)}
}

func isMapped(d *metric.Descriptor) bool { return d != nil && d.Mapping != nil }

// find returns the one that equals d, or nil.
func (all *sharedDescriptors) find(d *metric.Descriptor) *sharedDescriptor {
	if one := all.known[d]; one != nil && one.series > 0 {
		return one
	}
	for _, one := range all.alike[keyOfDescriptor(d)] {
		if reflect.DeepEqual(one.descriptor, d) {
			const spare = 256
			if len(all.known) >= 4*len(all.places)+spare {
				clear(all.known)
			}
			all.known[d] = one
			return one
		}
	}
	return nil
}

// retain counts one more series with a mapped descriptor.
func (s *shard) retain(d *metric.Descriptor) *sharedDescriptor {
	all := &s.shared
	one := all.find(d)
	if one != nil {
		one.series++
		return one
	}
	one = &sharedDescriptor{descriptor: d, layout: s.layoutFor(d), series: 1}
	if last := len(all.free) - 1; last >= 0 {
		one.place, all.free = all.free[last], all.free[:last]
	}
	put(&all.places, &one.place, one)
	if all.alike == nil {
		all.alike, all.known = map[descriptorKey][]*sharedDescriptor{}, map[*metric.Descriptor]*sharedDescriptor{}
	}
	key := keyOfDescriptor(d)
	all.alike[key] = append(all.alike[key], one)
	s.budget.Used += sharedSize(d)
	return one
}

// release undoes retain.
func (s *shard) release(d *metric.Descriptor) {
	all := &s.shared
	one := all.find(d)
	one.series--
	if one.series > 0 {
		return
	}
	key := keyOfDescriptor(d)
	all.alike[key] = slices.DeleteFunc(all.alike[key], func(other *sharedDescriptor) bool { return other == one })
	if len(all.alike[key]) == 0 {
		delete(all.alike, key)
	}
	all.places[one.place-1], all.free = nil, append(all.free, one.place)
	s.budget.Used -= sharedSize(d)
}

func sharedSize(d *metric.Descriptor) int64 {
	const inMaps = 256
	floats := len(d.Buckets.Bounds) + len(d.Mapping.Buckets) + len(d.Mapping.Quantiles)
	return inMaps + descriptorSize + int64(unsafe.Sizeof(sharedDescriptor{})+unsafe.Sizeof(mapped.Options{})) +
		int64(len(d.Name)+len(d.Description)+8*floats)
}
