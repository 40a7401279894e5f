package accounts

import (
	"fmt"
	"time"

	"weir/internal/sinks"
)

// Health is what bears on the agent's health and does not show in its Stats.
type Health struct {
	IsMarkedDown bool
	Liveness     []string
	StateErr     error // why the state directory is not in use, or has lost data
	RemovedSinks sinks.Removed
	Interval     time.Duration
}

// Problems returns a sentence for each.
func (h Health) Problems() (problems []string) {
	if h.IsMarkedDown {
		problems = append(problems, "the agent is marked down, by the admin port or admin.health")
	}
	problems = append(problems, h.Liveness...)
	if h.StateErr != nil {
		problems = append(problems, h.StateErr.Error())
	}
	if loss := h.RemovedSinks.LastLoss; loss.Points > 0 && time.Since(loss.Time) < 2*h.Interval {
		problems = append(problems, fmt.Sprintf("the removed %s sink %s has just discarded %s", loss.Type, loss.Address, Counted(loss.Points, "point")))
	}
	return problems
}

// Liveness returns a problem if the time since the last flush is past a limit.
func Liveness(sinceFlush, limit time.Duration) []string {
	if sinceFlush > limit {
		return []string{fmt.Sprintf("nothing has been flushed for %v", sinceFlush.Round(time.Second))}
	}
	return nil
}
