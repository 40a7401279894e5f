package agent

import (
	"log/slog"
	"net"
	"testing"

	"weir/internal/config"
)

func TestOnlyTheExportersDefaultStatusPageMovesToAFreePort(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	taken := listener.Addr().String()
	for _, c := range []struct{ isExporter, isDefault bool }{{true, true}, {true, false}, {false, true}} {
		cfg, defaultAddress := config.Default(), ""
		cfg.HTTP, cfg.Exporter.Routes = taken, c.isExporter
		if c.isDefault {
			defaultAddress = taken
		}
		server, err := listenHTTP(cfg, defaultAddress, slog.New(slog.DiscardHandler))
		moves := c.isExporter && c.isDefault
		if (err == nil) != moves || (server != nil) != moves {
			t.Errorf("%+v: got %v and %v", c, server, err)
		}
		if server != nil {
			server.Close()
		}
	}
}
