package config

import "fmt"

// Admin is the [admin] table: Etsy StatsD's management port.
type Admin struct {
	Address string `toml:"address" reload:"no"`
	Health  string `toml:"health"`
}

// The words of Admin.Health.
const (
	Up   = "up"
	Down = "down"
)

func (c *checker) admin(cfg *Config) {
	c.add(at("admin", "health"), checkWord(cfg.Admin.Health, Up, Down))
	if cfg.Admin.Address == Off {
		return
	}
	p := at("admin", "address")
	if _, err := parseEndpoint(cfg.Admin.Address, 8126); err != nil {
		c.add(p, fmt.Errorf(`%w; "off" turns it off`, err))
		return
	}
	for _, taken := range append([]string{cfg.HTTP}, cfg.Listen.TCP...) {
		if Collide(cfg.Admin.Address, taken) {
			c.addf(p, "the agent already listens on %s; the admin port needs one of its own", quote(taken))
		}
	}
}
