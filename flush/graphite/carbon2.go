package graphite

import "weir/tags"

// appendCarbon2 writes the path as the tag metric, which receivers require. A
// series that has that tag keeps it, and its path goes in name, which none has.
func appendCarbon2(dst []byte, path, list, meta string) []byte {
	key := tags.Metric
	if tags.Get(list, key) != "" {
		key = "name"
	}
	dst = appendWords(appendWord(dst, key, path), list)
	if tags.Get(list, tags.MType) != "" && tags.Get(list, tags.Unit) == "" {
		dst = appendWord(dst, tags.Unit, "") // Metrics 2.0 requires it, even empty
	}
	return appendWords(append(dst, ' '), meta)
}

func appendWords(dst []byte, list string) []byte {
	for key, value := range tags.All(list) {
		dst = appendWord(dst, key, value)
	}
	return dst
}

func appendWord(dst []byte, key, value string) []byte {
	return append(append(append(append(dst, key...), '='), value...), ' ')
}
