package agent

// mayWrite cannot tell: on Windows, only opening a file does.
func mayWrite(string) error { return nil }
