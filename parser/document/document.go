// Package document turns JSON bodies into values. It reads Google's
// MetricValueSet, bare or in a document with descriptors, and the flat objects
// of Weir's own JSON format. It does no I/O and no logging.
package document

import (
	"bytes"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/valyala/fastjson"

	"weir/metric"
)

// Limits on one body.
const (
	MaxSize   = 16 << 20 // bytes
	maxDepth  = 32       // objects and arrays inside each other
	maxValues = 100_000  // and as many descriptors
)

const (
	// maxMemory bounds the tags, buckets and exemplars of one body, of which a
	// few bytes of JSON can ask for many.
	maxMemory = 128 << 20
	// maxItems bounds the members and elements of one value or descriptor. The
	// tree that fastjson builds is a hundred times the size of a list of digits.
	maxItems       = 200_000
	maxBounds      = 1 << 16
	maxDescription = metric.MaxDescription
	maxText        = 32 << 10
	maxExemplar    = 8 << 10
	maxUnit        = 256
)

// reader holds the state of one Parse. It keeps the first error, and what is
// read after that is thrown away, so few steps need check.
type reader struct {
	err    *Error
	parser fastjson.Parser
	values []Value
	memory int
	powers powers

	definitions map[string]definition
	defined     int
	descriptors map[descriptorKey]*metric.Descriptor
	units       map[string]string
}

// Parse reads a body of JSON objects, or arrays of them, one after another. It
// returns every value or an *Error. The values do not refer to body.
func Parse(body []byte) ([]Value, error) {
	if len(body) > MaxSize {
		return nil, &Error{Problem: fmt.Sprintf("the body is larger than %d bytes", MaxSize)}
	}
	body = bytes.TrimPrefix(body, []byte("\xef\xbb\xbf"))
	count, err := checkSyntax(body)
	if err != nil {
		return nil, err
	}
	r := &reader{definitions: map[string]definition{}, descriptors: map[descriptorKey]*metric.Descriptor{}, units: map[string]string{}}
	root, index := &node{r: r}, 0
	next := func(n *node) {
		n.index, index = index, index+1
		r.object(n)
	}
	top := pieces(body)
	if count == 1 { // which spares a scan of it all
		top = slices.Values([][]byte{bytes.TrimSpace(body)})
	}
	for raw := range top {
		switch {
		case r.err != nil:
			return nil, r.err
		case raw[0] == '[':
			for _, n := range (&node{r: r, raw: raw}).elements {
				next(n)
			}
		case count == 1:
			r.object(&node{r: r, raw: raw})
		default:
			next(&node{r: r, up: root, raw: raw})
		}
	}
	// Strings that were read have been checked with their paths. This is for the rest.
	if !utf8.Valid(body) {
		root.fail("the body is not valid UTF-8")
	}
	if r.err != nil {
		return nil, r.err
	}
	return r.values, nil
}

// object reads one of the three forms, which have no field in common.
func (r *reader) object(n *node) {
	for key := range n.members {
		switch {
		case isField(key, "metricDescriptors") || isField(key, "metricValueSets"):
			r.document(n)
		case isField(key, "metricName") || isField(key, "metricValues"):
			first := len(r.values)
			r.valueSet(n)
			r.relate(first)
		case slices.Contains(flatFields(), key):
			r.flat(n.load())
		default:
			n.child(key).fail("unknown field; expected metricValueSets, metricName, or name, type and values")
		}
		return
	}
}

func (r *reader) document(n *node) {
	o := n.fields("metricDescriptors", "metricValueSets")
	r.define(o.get("metricDescriptors"))
	first := len(r.values)
	for _, set := range o.get("metricValueSets").elements {
		r.valueSet(set)
	}
	r.relate(first)
}

func (r *reader) add(n *node, v Value) {
	if len(r.values) == maxValues {
		n.fail("the body has more than %d values", maxValues)
	}
	v.Path = n.path()
	r.values = append(r.values, v)
}

// spend reports whether the body may take this many more bytes.
func (n *node) spend(size int) bool {
	if n.r.memory += size; n.r.memory > maxMemory {
		n.fail("the body's tags, buckets and exemplars need more than %d MiB; send fewer at a time", maxMemory>>20)
	}
	return n.r.err == nil
}
