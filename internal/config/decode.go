package config

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
)

// table is a TOML table as the library parses it.
type table = map[string]any

// decode copies a parsed file over cfg. The library's own decoder ignores the
// case of keys, cannot start a [[table]] from defaults, and does not say which
// of several was at fault.
func decode(tree table, cfg *Config, kinds SinkKinds) problems {
	d := decoder{sinkKinds: kinds}
	d.value(nil, tree, reflect.ValueOf(cfg).Elem())
	return d.problems
}

type decoder struct {
	problems
	sinkKinds SinkKinds
}

// A defaulter is an element of a [[list]] that does not start from zero.
type defaulter interface{ setDefaults() }

func (d *decoder) value(p path, from any, to reflect.Value) {
	if ok, err := decodeUnit(from, to.Addr().Interface()); ok {
		d.add(p, err)
		return
	}
	switch to.Kind() {
	case reflect.Struct, reflect.Map:
		d.table(p, from, to)
	case reflect.Pointer: // a setting for which absent is not zero
		to.Set(reflect.New(to.Type().Elem()))
		d.value(p, from, to.Elem())
	case reflect.Slice:
		d.list(p, from, to)
	default:
		d.addUnlessSecret(p, decodeScalar(from, to))
	}
}

// These keys have values that no message repeats.
const (
	headersKey   = "headers"
	tokenKey     = "http_token"
	sinkTokenKey = "token"
	passwordKey  = "password"
)

func (d *decoder) addUnlessSecret(p path, err error) {
	if err != nil && slices.Contains(p, any(headersKey)) {
		err = errors.New(`must be text in quotes, as in headers = { Name = "value" }`)
	} else if err != nil && (slices.Contains(p, any(tokenKey)) || slices.Contains(p, any(sinkTokenKey)) || slices.Contains(p, any(passwordKey))) {
		err = errors.New("must be text in quotes")
	}
	d.add(p, err)
}

func (d *decoder) table(p path, from any, to reflect.Value) {
	written, ok := from.(table)
	if !ok {
		if _, many := from.([]table); many {
			d.addf(p, "there is only one such table; write [%v], not [[%v]]", p, p)
		} else {
			d.addUnlessSecret(p, mismatch("a table", from))
		}
		return
	}
	if to.Kind() == reflect.Map {
		d.entries(p, written, to)
		return
	}
	if t, ok := reflect.TypeAssert[defaulter](to.Addr()); ok {
		t.setDefaults()
	}
	if sink, ok := reflect.TypeAssert[*Sink](to.Addr()); ok {
		sinkType, _ := written["type"].(string)
		*sink = d.sinkKinds.DefaultSink(sinkType)
	}
	for _, key := range slices.Sorted(maps.Keys(written)) {
		if field, ok := fieldFor(to.Type(), key); ok {
			d.value(p.to(key), written[key], to.FieldByIndex(field.Index))
		} else if len(d.problems) < maxProblems {
			d.addf(p.to(key), "%s", unknownKey(p, key, written[key]))
		}
	}
}

// entries fills a map, whose keys are the user's to choose.
func (d *decoder) entries(p path, written table, to reflect.Value) {
	to.SetZero()
	if len(written) > 0 {
		to.Set(reflect.MakeMap(to.Type()))
	}
	for _, key := range slices.Sorted(maps.Keys(written)) {
		entry := reflect.New(to.Type().Elem()).Elem()
		if inner, ok := written[key].(table); ok && len(inner) > 0 && entry.Kind() == reflect.String && !slices.Contains(p, any(headersKey)) {
			dotted := key + "." + slices.Min(slices.Collect(maps.Keys(inner)))
			d.addf(p.to(key), "must be text in quotes, not a table; a key with a dot needs quotes too, as in %s", Quote(dotted))
			continue
		}
		d.value(p.to(key), written[key], entry)
		to.SetMapIndex(reflect.ValueOf(key), entry)
	}
}

// list replaces the default, and leaves an empty list nil.
func (d *decoder) list(p path, from any, to reflect.Value) {
	items := reflect.ValueOf(from)
	switch {
	case items.Kind() == reflect.Slice && items.Len() > maxLength(to):
		d.addf(p.to(maxLength(to)), "has %d entries; the limit is %d", items.Len(), maxLength(to))
	case items.Kind() == reflect.Slice:
		to.SetZero()
		for i := range items.Len() {
			to.Set(reflect.Append(to, reflect.Zero(to.Type().Elem())))
			d.value(p.to(i), items.Index(i).Interface(), to.Index(i))
		}
	case to.Type().Elem().Kind() != reflect.Struct:
		d.add(p, mismatch("a list in [brackets]", from))
	case items.Kind() == reflect.Map:
		d.addf(p, "there can be several; write [[%v]], not [%v]", p, p)
	default:
		d.add(p, mismatch(fmt.Sprintf("a [[%v]] table", p), from))
	}
}

// maxLength bounds a list before it is copied, and before its entries are compared with each
// other. Most lists have a lower limit of their own, which is checked later.
func maxLength(list reflect.Value) int {
	if list.Type() == reflect.TypeFor[[]Upgrade]() {
		return 2 * maxUpgrades
	}
	return 2000
}

func decodeScalar(from any, to reflect.Value) error {
	switch to.Kind() {
	case reflect.String:
		s, ok := from.(string)
		if !ok {
			return mismatch("text in quotes", from)
		}
		to.SetString(s)
	case reflect.Bool:
		b, ok := from.(bool)
		if !ok {
			return mismatch("true or false", from)
		}
		to.SetBool(b)
	case reflect.Float64:
		f, ok := number(from)
		if !ok {
			return mismatch("a number", from)
		}
		to.SetFloat(f)
	case reflect.Int, reflect.Int64:
		f, ok := number(from) // 2e6 is a fair way to write a limit
		if !ok || f != math.Trunc(f) {
			return mismatch("a whole number", from)
		}
		if math.Abs(f) >= 1<<53 || to.OverflowInt(int64(f)) {
			return errors.New("the number is too large")
		}
		to.SetInt(int64(f))
	default:
		return fmt.Errorf("cannot read a setting of type %v", to.Type())
	}
	return nil
}

func number(from any) (float64, bool) {
	if n, ok := from.(int64); ok {
		return float64(n), true
	}
	f, ok := from.(float64)
	return f, ok
}

func fieldFor(t reflect.Type, key string) (reflect.StructField, bool) {
	for field := range t.Fields() {
		if field.IsExported() && field.Tag.Get("toml") == key {
			return field, true
		}
	}
	return reflect.StructField{}, false
}

func mismatch(want string, from any) error {
	got := "a date or time"
	switch v := from.(type) {
	case string:
		got = "the text " + quote(v)
	case int64, float64, bool:
		got = fmt.Sprint(v)
	case table:
		got = "a table"
	case []any, []table:
		got = "a list"
	}
	return fmt.Errorf("must be %s, not %s", want, got)
}
