package document

import (
	"slices"
	"unicode/utf8"

	"github.com/valyala/fastjson"
)

// node is a place in a body. The outer levels stay raw text, so that only one
// metric value at a time is held as a tree. A node with neither is absent.
type node struct {
	r     *reader
	up    *node
	key   string
	index int // in an array, or -1 for a member
	raw   []byte
	tree  *fastjson.Value
}

func (n *node) child(key string) *node { return &node{r: n.r, up: n, key: key, index: -1} }

// load gives a raw node its tree, which is valid until the next load.
func (n *node) load() *node {
	if n.raw == nil {
		return n
	}
	var err error
	if n.hasTooManyItems() {
		n.fail("has more than %d members and elements", maxItems)
	} else if n.tree, err = n.r.parser.ParseBytes(n.raw); err != nil {
		n.fail("is not JSON")
	}
	n.raw = nil
	return n
}

func (n *node) hasTooManyItems() bool {
	if len(n.raw) <= maxItems {
		return false
	}
	_, _, items := measure(n.raw)
	return items > maxItems
}

func (n *node) kind() fastjson.Type {
	switch {
	case n.raw == nil && n.tree == nil:
		return fastjson.TypeNull
	case n.raw == nil:
		return n.tree.Type()
	case n.raw[0] == '{':
		return fastjson.TypeObject
	case n.raw[0] == '[':
		return fastjson.TypeArray
	}
	return n.load().kind()
}

// given is false for a null too, which protojson reads as an absent field.
func (n *node) given() bool { return n.kind() != fastjson.TypeNull }

func (n *node) required() *node {
	if !n.given() {
		n.fail("is required")
	}
	return n
}

// is reports whether there is something of this kind to read. A null will do
// for a member, but not for an element.
func (n *node) is(kind fastjson.Type, name string) bool {
	if n.kind() != kind && (n.given() || n.index >= 0) {
		n.fail("must be %s, not %s", name, n.kind())
	}
	return n.r.err == nil && n.given()
}

// elements yields those of an array, until there is an error.
func (n *node) elements(yield func(int, *node) bool) {
	if !n.is(fastjson.TypeArray, "an array") {
		return
	}
	if n.raw == nil {
		for i, tree := range n.tree.GetArray() {
			if n.r.err != nil || !yield(i, &node{r: n.r, up: n, index: i, tree: tree}) {
				return
			}
		}
		return
	}
	i := 0
	for raw := range pieces(n.raw[1 : len(n.raw)-1]) {
		if n.r.err != nil || !yield(i, &node{r: n.r, up: n, index: i, raw: raw}) {
			return
		}
		i++
	}
}

// members yields those of an object, until there is an error.
func (n *node) members(yield func(string, *node) bool) {
	if !n.is(fastjson.TypeObject, "an object") {
		return
	}
	more, seen := true, map[string]bool{}
	visit := func(key, raw []byte, tree *fastjson.Value) {
		if !more {
			return
		}
		member := n.child(string(key))
		member.raw, member.tree = raw, tree
		if !utf8.Valid(key) {
			member.fail("the key is not valid UTF-8")
		} else if seen[member.key] {
			member.fail("is repeated")
		}
		seen[member.key] = true
		more = n.r.err == nil && yield(member.key, member)
	}
	if n.raw == nil {
		n.tree.GetObject().Visit(func(key []byte, tree *fastjson.Value) { visit(key, nil, tree) })
		return
	}
	var key []byte
	for raw := range pieces(n.raw[1 : len(n.raw)-1]) {
		if key == nil {
			key = raw
			continue
		}
		name, _ := n.r.parser.ParseBytes(key) // a valid string
		if visit(name.GetStringBytes(), raw, nil); !more {
			return
		}
		key = nil
	}
}

// object holds the fields of a message.
type object struct {
	*node
	names []string
	found []*node
}

// fields reads an object that may have only these members.
func (n *node) fields(names ...string) object {
	o := object{n, names, make([]*node, len(names))}
	for key, member := range n.members {
		switch i := slices.IndexFunc(names, func(name string) bool { return isField(key, name) }); {
		case i < 0:
			member.fail("unknown field")
		case o.found[i] != nil:
			member.fail("is repeated")
		default:
			o.found[i] = member
		}
	}
	return o
}

func (o object) get(name string) *node {
	if n := o.found[slices.Index(o.names, name)]; n != nil {
		return n
	}
	return o.child(name)
}

// oneOf returns the member of a union that is given, or "" and nil.
func (o object) oneOf(names ...string) (chosen string, member *node) {
	for _, name := range names {
		if n := o.found[slices.Index(o.names, name)]; n != nil && n.given() {
			if member != nil {
				n.fail("cannot be given together with %s", chosen)
			}
			chosen, member = name, n
		}
	}
	return chosen, member
}

// isField reports whether key is a lowerCamel name, or that name in snake_case.
func isField(key, name string) bool {
	if len(key) <= len(name) {
		return key == name
	}
	snake := make([]byte, 0, 32)
	for _, b := range []byte(name) {
		if 'A' <= b && b <= 'Z' {
			snake, b = append(snake, '_'), b-'A'+'a'
		}
		snake = append(snake, b)
	}
	return key == string(snake)
}
