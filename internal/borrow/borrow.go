// Package borrow reads bytes as a string without copying them.
package borrow

import "unsafe"

// String returns b as a string that is valid until b is next written. Whoever
// keeps it longer must clone it.
func String(b []byte) string {
	return unsafe.String(unsafe.SliceData(b), len(b))
}
