package config

import (
	"fmt"
	"os"
)

// Host returns the setting hostname, or else the system's name for this host.
func (cfg Config) Host() (string, error) {
	if cfg.Hostname != "" {
		return cfg.Hostname, nil
	}
	name, err := os.Hostname()
	if err != nil {
		return "", fmt.Errorf("cannot read this host's name, so set hostname in the config: %w", err)
	}
	return name, nil
}
