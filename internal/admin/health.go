package admin

import "net/http"

// Health is the answer at /healthz.
type Health struct {
	Status   string   `json:"status"` // "ok" or "unhealthy"
	Problems []string `json:"problems,omitempty"`
}

func (s *Server) writeHealth(w http.ResponseWriter, withProblems bool) {
	switch problems := s.agent.Health(); {
	case len(problems) == 0:
		writeJSON(w, http.StatusOK, Health{Status: "ok"})
	case withProblems:
		writeJSON(w, http.StatusServiceUnavailable, Health{"unhealthy", problems})
	default:
		writeJSON(w, http.StatusServiceUnavailable, Health{Status: "unhealthy"})
	}
}
