package figures

// Build says which release of Weir is running.
type Build struct{ Version, Revision string }
