package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
)

func TestConnectLeavesACentreAsItWas(t *testing.T) {
	t.Setenv("WEIR_HTTP_TOKEN", "secret")
	_, centre := liveAgent(t)
	file := filepath.Join(t.TempDir(), "agent.toml")
	check := func(token string) (int, string) {
		text := fmt.Sprintf("[[sink]]\ntype = 'json'\nformat = 'servicecontrol'\naddress = 'http://%s/v1/metrics'\ntoken = '%s'", centre, token)
		must(t, os.WriteFile(file, []byte(text), 0o600))
		return ask(t.Context(), "check", "-connect", file)
	}
	title := "sink 1, json to http://" + centre
	for range 2 {
		if status, output := check("${WEIR_HTTP_TOKEN}"); status != 0 || !strings.HasPrefix(output, title+": ok: an empty request got 200 OK\nok: ") {
			t.Errorf("exits with %d, saying %s", status, output)
		}
	}
	_, accounts := ask(t.Context(), "status", "-http", centre)
	if !strings.Contains(accounts, " 2 accepted, 0 refused; of their values 0 aggregated,") {
		t.Errorf("the centre's accounts are %s", accounts)
	}
	if status, output := check("wrong"); status != 1 || !strings.HasPrefix(output, title+": the login fails: ") || strings.Count(output, "\n") != 1 {
		t.Errorf("exits with %d, saying %s", status, output)
	}
}

func TestStatusGivesACureAfterTheSinkWorksAgain(t *testing.T) {
	var requests atomic.Int32
	resent := make(chan struct{})
	store := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		switch requests.Add(1) {
		case 2:
			close(resent)
		case 1:
			http.Error(w, "(err-mimir-max-label-names-per-series)", http.StatusBadRequest)
		}
	}))
	defer store.Close()
	_, address := liveAgent(t, "-prometheus", store.URL+"/api/v1/push", "-interval", "1s")
	<-resent
	_, output := ask(t.Context(), "status", "-http", address)
	expectCure := regexp.MustCompile(`\n +cure for refused requests: set max_labels to the store's limit`)
	if !expectCure.MatchString(output) {
		t.Errorf("the status is\n%s", output)
	}
}
