//go:build !linux

package figures

// writeProcess writes nothing, since the figures come from Linux's /proc.
func writeProcess(page) {}
