package document

import (
	"encoding/binary"
	"math"
	"strings"

	"weir/internal/series/valueset"
	"weir/metric"
	"weir/tags"
	"weir/tags/unit"
)

// The values of MetricKind and ValueType, as google.api numbers them.
const (
	gaugeKind = 1 + iota
	deltaKind
	cumulativeKind
)

const (
	boolType = 1 + iota
	int64Type
	doubleType
	stringType
	distributionType
)

func kindNames() []string {
	return []string{"METRIC_KIND_UNSPECIFIED", "GAUGE", "DELTA", "CUMULATIVE"}
}

func typeNames() []string {
	return []string{"VALUE_TYPE_UNSPECIFIED", "BOOL", "INT64", "DOUBLE", "STRING", "DISTRIBUTION", "MONEY"}
}

// definition is the part of a MetricDescriptor that Weir uses. The zero value
// stands for none.
type definition struct {
	kind, valueType   int
	unit, description string
	display           string
	isSum             bool   // see valueset.SumNote
	mapping           string // see valueset.MappingKey
}

// baseName returns a name without the suffix that Weir gives the later of two metrics
// that share one. Which is the later differs between senders.
func (d definition) baseName(name string) string {
	if suffix, ok := strings.CutPrefix(name, d.display); ok && d.display != "" {
		for kind := range metric.Event + 1 {
			if strings.HasPrefix(suffix+"/", "/"+kind.String()+"/") {
				return d.display
			}
		}
	}
	return name
}

// definedIn is a definition with the number of its document.
type definedIn struct {
	definition
	document int
}

// define reads a document's descriptors. They hold for the rest of the body,
// unless a later document has its own.
func (r *reader) define(list *node) {
	r.documents++
	for _, n := range list.elements {
		r.defined++
		if r.defined > maxValues {
			n.fail("the body has more than %d descriptors", maxValues)
		}
		o := n.fields("name", "type", "metricKind", "valueType", "unit", "description",
			"labels", "displayName", "metadata", "launchStage", "monitoredResourceTypes")
		d := definition{
			o.get("metricKind").enum(kindNames()), o.get("valueType").enum(typeNames()),
			o.get("unit").text(maxUnit), o.get("description").text(maxDescription), o.get("displayName").text(maxDescription),
			strings.Contains(o.get("labels").raw, valueset.SumNote), mappingNote(o.get("labels")),
		}
		if d.kind > gaugeKind && (d.valueType == boolType || d.valueType == stringType) {
			o.get("metricKind").fail("a %s metric must be a GAUGE", typeNames()[d.valueType])
		}
		typeName := r.defineName(n, o.get("type"), d, "")
		name := r.defineName(n, o.get("name"), d, typeName)
		if typeName == "" && name == "" {
			n.fail("needs a type or a name")
		}
	}
}

// defineName returns the name in a field of the descriptor n, and defines it unless it is the same as done.
func (r *reader) defineName(n, field *node, d definition, done string) string {
	name := field.borrowed(tags.MaxLength)
	if name == "" || name == done {
		return name
	}
	if earlier := r.definitions[name]; earlier.document == r.documents && earlier.definition != d {
		n.fail("disagrees with an earlier descriptor of %s", quote(name))
	}
	r.definitions[name] = definedIn{d, r.documents}
	n.chargeScratch(mapEntrySize + len(name)) // a name with escapes is a copy
	return name
}

// noteFactor is the most bytes that a byte of a mapping note takes, as text and as numbers.
const noteFactor = 10

type descriptorKey struct {
	name, description, unit, bounds string
	mapping                         string
	valueType                       metric.ValueType
	cumulative                      bool
	scheme                          metric.Scheme
	start, step                     float64
}

// size is the bytes of a descriptor with this key, beside its place in a map.
func (k descriptorKey) size() int {
	return descriptorSize + allocated(len(k.name)) + len(k.description) + 2*(len(k.unit)+len(k.bounds)) + noteFactor*len(k.mapping)
}

type sharedDescriptor struct {
	metric.Descriptor
	body int // the number of the latest body whose memory account includes it
}

// share returns the body's one descriptor that is like d, with its unit in UCUM.
func (r *reader) share(d metric.Descriptor) *metric.Descriptor { return r.shareMapped(d, "", nil) }

// shareMapped is share for a descriptor that may have a mapping note. If that is bad, the value n fails.
func (r *reader) shareMapped(d metric.Descriptor, note string, n *node) *metric.Descriptor {
	var bounds []byte
	for _, bound := range d.Buckets.Bounds {
		bounds = binary.LittleEndian.AppendUint64(bounds, math.Float64bits(bound))
	}
	key := descriptorKey{d.Name, d.Description, d.Unit, string(bounds), note, d.Type, d.Cumulative, d.Buckets.Scheme, d.Buckets.Start, d.Buckets.Step}
	shared := r.descriptors[key]
	if shared == nil {
		d.Mapping = mappingOf(n, note)
		if note != "" && d.Mapping == nil {
			return new(d) // not kept, so that the next body with this note fails too
		}
		shared = &sharedDescriptor{Descriptor: d}
		shared.Unit = r.inUCUM(d.Unit)
		r.descriptors[key] = shared
		r.descriptorBytes += key.size()
	}
	if shared.body != r.bodies {
		shared.body = r.bodies
		r.expanded += 2 * len(bounds)
		r.root.chargeKept(descriptorSize + len(bounds) + noteFactor*len(note))
		r.root.chargeScratch(mapEntrySize + len(bounds))
	}
	return &shared.Descriptor
}

// inUCUM leaves a unit that it does not know as it is. A body has many names, but few units.
func (r *reader) inUCUM(text string) string {
	spelled, ok := r.units[text]
	if !ok {
		if u, err := unit.Parse(text); err == nil && text != "" && text != "1" {
			spelled = u.UCUM()
		} else {
			spelled = text
		}
		r.units[text] = spelled
		r.root.chargeScratch(mapEntrySize + len(spelled))
	}
	return spelled
}
