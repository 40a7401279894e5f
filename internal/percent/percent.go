// Package percent escapes bytes as %XX, into a buffer.
package percent

// Append appends text, with each byte escaped that keep does not accept.
func Append(dst []byte, text string, keep func(byte) bool) []byte {
	const digits = "0123456789ABCDEF"
	for _, b := range []byte(text) {
		if keep(b) {
			dst = append(dst, b)
		} else {
			dst = append(dst, '%', digits[b>>4], digits[b&15])
		}
	}
	return dst
}

// IsPlain accepts letters, digits, "_" and "-".
func IsPlain(b byte) bool {
	return 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z' || '0' <= b && b <= '9' || b == '_' || b == '-'
}
