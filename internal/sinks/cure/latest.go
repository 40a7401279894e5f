package cure

import (
	"log/slog"
	"sync"
	"time"
)

// shownFor is how long a cure outlasts the latest refusal that called for it.
const shownFor = 10 * time.Minute

// Latest keeps the cure for a sink's latest refused request. The sink's last error cannot, since the
// next request that passes clears it. Any goroutine may use it, and a nil one keeps nothing.
type Latest struct {
	Log *slog.Logger

	mu   sync.Mutex
	text string
	at   time.Time
}

// Note records a cure. If the refusal is not logged as an error, a cure that is not on show yet is logged here.
func (l *Latest) Note(c Cure, isLoggedAsError bool) {
	if l == nil || c.Text == "" {
		return
	}
	if !isLoggedAsError && l.Text() != c.Text {
		l.Log.Warn("the store refuses some requests, which are sent again in parts", "cure", c.Text)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.text, l.at = c.Text, time.Now()
}

// Text returns the cure, or "" if there has been none lately.
func (l *Latest) Text() string {
	if l == nil {
		return ""
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if time.Since(l.at) >= shownFor {
		return ""
	}
	return l.text
}
