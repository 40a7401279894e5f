package agent

import (
	"fmt"
	"log/slog"

	"weir/internal/config"
)

// maxLoggedWarnings keeps a start readable. weir check shows the others.
const maxLoggedWarnings = 20

// LogMappings says which mapping files are now in use, and what is doubtful in them.
func LogMappings(m config.Mapping, log *slog.Logger) {
	for _, f := range m.Loaded() {
		log.Info("read a mapping file", "file", f.Path, "rules", len(f.Rules))
	}
	warnings := m.Warnings()
	for i, w := range warnings {
		// With gives each warning a rate limit of its own.
		one := log.With("at", fmt.Sprintf("%s:%d", w.Path, w.Line))
		if i == maxLoggedWarnings {
			one.Warn("the mapping files have more warnings, which weir check lists", "count", len(warnings)-i)
			return
		}
		one.Warn("check the mapping file", "problem", w.Text)
	}
}
