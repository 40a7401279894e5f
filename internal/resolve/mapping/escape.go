package mapping

// AppendEscaped appends a name or a tag key as statsd_exporter escapes it. Each character
// that Prometheus does not allow becomes "_", as does a whole run of hyphens.
func AppendEscaped(dst []byte, text string) []byte {
	if text != "" && isDigit(rune(text[0])) {
		dst = append(dst, '_')
	}
	for i, r := range text {
		switch {
		case 'a' <= r && r <= 'z', 'A' <= r && r <= 'Z', isDigit(r):
			dst = append(dst, byte(r))
		case r != '-' || i == 0 || text[i-1] != '-':
			dst = append(dst, '_')
		}
	}
	return dst
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }
