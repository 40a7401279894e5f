package resolve

import (
	"weir/internal/series/escape"
	"weir/tags"
)

// These functions give text the form that it has in the resolver's builder: unchanged
// under Options.AsSent, and otherwise made safe for carbon.

func (o *Options) appendName(dst []byte, name string) []byte {
	if o.AsSent {
		return append(dst, name...)
	}
	return tags.AppendName(dst, name)
}

func (o *Options) appendValue(dst []byte, value string) []byte {
	if o.AsSent {
		return append(dst, value...)
	}
	return tags.AppendValue(dst, value)
}

func (o *Options) tagKey(key string) string {
	if o.escapesKeys {
		return string(appendLabelKey(nil, key))
	}
	if o.AsSent {
		return key
	}
	return string(tags.AppendKey(nil, key))
}

func (o *Options) tagKeys(keys []string) (all []string) {
	for _, key := range keys {
		all = append(all, o.tagKey(key))
	}
	return all
}

// idKeys returns keys as IDs have them.
func (o *Options) idKeys(keys []string) []string {
	if !o.AsSent {
		return tags.SafeKeys(keys)
	}
	escaped := escape.Keys(o.tagKeys(keys))
	if o.hasSafeName {
		for i, key := range escaped {
			escaped[i] = safeKey(key)
		}
	}
	return escaped
}

// textOf returns the text of a tag in an ID's list, whose key is in the builder's form.
func textOf(list, key string) string {
	for k, value := range tags.All(list) {
		if tags.Text(k) == key {
			return tags.Text(value)
		}
	}
	return ""
}
