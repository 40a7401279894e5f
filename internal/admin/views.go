package admin

import (
	"encoding/json"
	"fmt"
	"net/http"
	"time"
)

// ViewData is a view as it is now.
type ViewData struct {
	Name        string    `json:"name"`
	Description string    `json:"description"`
	Start       time.Time `json:"start"`
	End         time.Time `json:"end"`
	// Rows are objects of the flat JSON format.
	Rows []json.RawMessage `json:"rows"`
	// Truncated says that the view has more rows than one answer may.
	Truncated bool `json:"truncated,omitempty"`
}

func (s *Server) getViews(w http.ResponseWriter, _ *http.Request) {
	s.looking.Lock()
	defer s.looking.Unlock()
	writeJSON(w, http.StatusOK, map[string][]ViewData{"views": s.agent.Views("")})
}

func (s *Server) getView(w http.ResponseWriter, r *http.Request) {
	s.looking.Lock()
	defer s.looking.Unlock()
	name := r.PathValue("name")
	if found := s.agent.Views(name); name != "" && len(found) > 0 {
		writeJSON(w, http.StatusOK, found[0])
		return
	}
	refuse(w, &statusError{http.StatusNotFound, fmt.Sprintf("there is no view %.200q; /v1/views lists them", name)})
}
