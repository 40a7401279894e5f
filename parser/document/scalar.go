package document

import (
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/valyala/fastjson"

	"weir/tags"
)

// text returns a copy of a string of at most limit bytes.
func (n *node) text(limit int) string {
	if !n.is(fastjson.TypeString, "a string") {
		return ""
	}
	text := n.tree.GetStringBytes()
	if len(text) > limit {
		n.fail("is longer than %d bytes", limit)
		return ""
	}
	if !utf8.Valid(text) {
		n.fail("is not valid UTF-8")
	}
	return string(text)
}

func (n *node) name() string {
	name := n.required().text(tags.MaxName)
	if name == "" {
		n.fail("is empty")
	}
	return name
}

func (n *node) isBool() bool { return n.kind() == fastjson.TypeTrue || n.kind() == fastjson.TypeFalse }

func (n *node) bool() bool {
	if n.given() && !n.isBool() {
		n.fail("must be true or false, not %s", n.kind())
	}
	return n.kind() == fastjson.TypeTrue
}

// bit returns a bool as Bool metrics hold it.
func (n *node) bit() float64 {
	if n.bool() {
		return 1
	}
	return 0
}

// enum returns the number of a value that is given by name or by number.
func (n *node) enum(names []string) int {
	var i int64
	if n.kind() == fastjson.TypeString {
		i = int64(slices.Index(names, n.text(maxText)))
	} else {
		i = n.int()
	}
	if i < 0 || i >= int64(len(names)) {
		n.fail("must be one of %s", strings.Join(names[1:], ", "))
		return 0
	}
	return int(i)
}

func (n *node) time() time.Time {
	if !n.given() {
		return time.Time{}
	}
	text := n.text(maxText)
	t, err := time.Parse(time.RFC3339Nano, strings.ToUpper(text))
	if err != nil {
		n.fail("%s is not an RFC 3339 time, such as 2027-01-15T08:00:00Z", quote(text))
	} else if t.Unix() < 0 || t.Unix() > math.MaxUint32 { // whisper's range, which is inside that of Unix nanoseconds
		n.fail("%s is not between 1970 and February 2106", quote(text))
	}
	return t.UTC()
}

func period(from, to *node) (start, end time.Time) {
	if start, end = from.time(), to.time(); !end.IsZero() && end.Before(start) {
		to.fail("is before the start")
	}
	return start, end
}

// tags reads an object of strings.
func (n *node) tags() (list []tags.Tag) {
	const overhead = 64 // a tag, and the list's spare room
	for key, member := range n.members {
		if len(list) == tags.MaxTags {
			n.fail("has more than %d members", tags.MaxTags)
		}
		list = append(list, tags.Tag{Key: key, Value: member.required().text(tags.MaxLength)})
		n.spend(overhead)
	}
	return list
}
