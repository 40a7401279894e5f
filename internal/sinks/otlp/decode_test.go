package otlp_test

import (
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/VictoriaMetrics/easyproto"
)

// These tests read requests by the field numbers of the specification. The interop suite
// reads them with the Collector's own receiver.

type fields map[uint32][]easyproto.FieldContext

func parse(data []byte) fields {
	all := fields{}
	for len(data) > 0 {
		var f easyproto.FieldContext
		var err error
		data, err = f.NextField(data)
		if err != nil {
			panic(err)
		}
		all[f.FieldNum] = append(all[f.FieldNum], f)
	}
	return all
}

// get returns a field's value, or zero if it is absent. It panics at the wrong wire type.
func get[T any](f fields, number uint32, read func(*easyproto.FieldContext) (T, bool)) (value T) {
	for _, field := range f[number] {
		var ok bool
		value, ok = read(&field)
		if !ok {
			panic(fmt.Sprint("the wrong type in field ", number))
		}
	}
	return value
}

func (f fields) messages(number uint32) (all []fields) {
	for _, field := range f[number] {
		data, _ := field.MessageData()
		all = append(all, parse(data))
	}
	return all
}

func (f fields) text(number uint32) string {
	text := get(f, number, (*easyproto.FieldContext).String)
	if !utf8.ValidString(text) {
		panic(fmt.Sprintf("%q is not UTF-8", text))
	}
	return text
}

func (f fields) fixed(number uint32) uint64 { return get(f, number, (*easyproto.FieldContext).Fixed64) }

// double returns " name=value", or "" if the field is absent.
func (f fields) double(name string, number uint32) string {
	if f[number] == nil {
		return ""
	}
	return fmt.Sprintf(" %s%v", name, get(f, number, (*easyproto.FieldContext).Double))
}

func (f fields) attributes(number uint32) string {
	var pairs []string
	for _, pair := range f.messages(number) {
		pairs = append(pairs, pair.text(1)+"="+pair.messages(2)[0].text(1))
	}
	if pairs == nil {
		return ""
	}
	return "{" + strings.Join(pairs, ",") + "}"
}

// A dataPoint has a decoded point, and its parts as text.
type dataPoint struct {
	fields
	resource, stream, about, value string
	start, time                    time.Duration // since the epoch of the tests
	isEnded                        bool
}

func (p dataPoint) String() string {
	if p.fields[2] == nil {
		return fmt.Sprintf("%s %s at %v:%s", p.stream, p.about, p.time, p.value)
	}
	return fmt.Sprintf("%s %s %v to %v:%s", p.stream, p.about, p.start, p.time, p.value)
}

func decode(t testing.TB, request []byte) (points []dataPoint) {
	for _, resource := range parse(request).messages(1) {
		scopes := resource.messages(2)
		if len(scopes) != 1 || scopes[0].messages(1)[0].text(1) != "weir" || scopes[0][2] == nil {
			t.Fatal("a resource must have one scope, named weir, with metrics")
		}
		for _, m := range scopes[0].messages(2) {
			for _, p := range decodeMetric(m) {
				p.resource = resource.messages(1)[0].attributes(1)
				points = append(points, p)
			}
		}
	}
	return points
}

func decodeMetric(m fields) (points []dataPoint) {
	for _, k := range []struct {
		name                     string
		field, attributes, flags uint32
		value                    func(fields) string
	}{{"gauge", 5, 7, 8, numberOf}, {"sum", 7, 7, 8, numberOf}, {"explicit", 9, 9, 10, explicitOf}, {"exponential", 10, 1, 10, exponentialOf}} {
		for _, data := range m.messages(k.field) {
			about := [...]string{"", "delta ", "cumulative "}[get(data, 2, (*easyproto.FieldContext).Int32)] + k.name
			if k.name == "sum" && !get(data, 3, (*easyproto.FieldContext).Bool) {
				about += " that can fall"
			}
			about = strings.Join(strings.Fields(fmt.Sprintln(about, m.text(3), m.text(2), m.attributes(12))), " ")
			for _, f := range data.messages(1) {
				p := dataPoint{fields: f, stream: m.text(1) + f.attributes(k.attributes), about: about, value: k.value(f)}
				p.start, p.time = time.Duration(f.fixed(2))-time.Duration(epoch.UnixNano()), time.Duration(f.fixed(3))-time.Duration(epoch.UnixNano())
				if get(f, k.flags, (*easyproto.FieldContext).Uint32) == 1 {
					p.isEnded, p.value = true, " ended"
				}
				points = append(points, p)
			}
		}
	}
	return points
}

func numberOf(f fields) string {
	if f[6] != nil {
		return fmt.Sprint(" int ", get(f, 6, (*easyproto.FieldContext).Sfixed64))
	}
	return f.double("", 4)
}

func explicitOf(f fields) string {
	bins := get(f, 6, func(c *easyproto.FieldContext) ([]uint64, bool) { return c.UnpackFixed64s(nil) })
	bounds := get(f, 7, func(c *easyproto.FieldContext) ([]float64, bool) { return c.UnpackDoubles(nil) })
	return fmt.Sprintf(" n=%d%s%s%s %v %v%s", f.fixed(4), f.double("sum=", 5), f.double("min=", 11), f.double("max=", 12), bounds, bins, exemplarsOf(f, 8))
}

func scaleOf(f fields) int32 { return get(f, 6, (*easyproto.FieldContext).Sint32) }

// bucketsOf returns the positive ones for 8, and the negative ones for 9.
func bucketsOf(f fields, number uint32) (offset int, counts []uint64) {
	for _, b := range f.messages(number) {
		offset = int(get(b, 1, (*easyproto.FieldContext).Sint32))
		counts = get(b, 2, func(c *easyproto.FieldContext) ([]uint64, bool) { return c.UnpackUint64s(nil) })
	}
	return offset, counts
}

// exponentialOf writes the buckets that are not empty, as a sign, [index] and the count.
func exponentialOf(f fields) string {
	text := fmt.Sprintf(" n=%d%s%s%s", f.fixed(4), f.double("sum=", 5), f.double("min=", 12), f.double("max=", 13))
	if f.fixed(4) > 0 {
		text += fmt.Sprint(" scale=", scaleOf(f))
	}
	if f.fixed(7) > 0 {
		text += fmt.Sprint(" zero=", f.fixed(7))
	}
	for side, sign := range "+-" {
		offset, counts := bucketsOf(f, uint32(8+side))
		for i, n := range counts {
			if n > 0 {
				text += fmt.Sprintf(" %c[%d]%d", sign, offset+i, n)
			}
		}
	}
	return text + exemplarsOf(f, 11)
}

func exemplarsOf(f fields, number uint32) (text string) {
	for _, e := range f.messages(number) {
		bytes := (*easyproto.FieldContext).Bytes
		text += fmt.Sprintf(" #%s %x/%x%s", e.double("", 3), get(e, 5, bytes), get(e, 4, bytes), e.attributes(7))
	}
	return text
}
