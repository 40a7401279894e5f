package interop

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

// Carbon's defaults listen on fixed ports of all interfaces. Port 0 turns the
// pickle receiver off, and gives the query port a free one.
const carbonConfig = `[cache]
STORAGE_DIR = %s
LINE_RECEIVER_INTERFACE = %[2]s
LINE_RECEIVER_PORT = %[3]d
PICKLE_RECEIVER_PORT = 0
CACHE_QUERY_INTERFACE = %[2]s
CACHE_QUERY_PORT = 0
CARBON_METRIC_INTERVAL = 0
LOG_CREATES = False
LOG_UPDATES = False
%[4]s
`

// With one slot a second, whisper cannot round a wrong stamp to the right one.
const carbonSchemas = `[all]
pattern = .*
retentions = 1s:10m
`

// The lengths in such a file.
const (
	whisperHeaders = 28
	whisperPoint   = 12
	whisperSize    = whisperHeaders + 600*whisperPoint
)

// carbon is a running carbon-cache.
type carbon struct {
	*process
	addr netip.AddrPort // of the plaintext receiver
	dir  string
}

// startCarbon runs a carbon without graphite-web. ENABLE_TAGS only posts new
// series there: tagged series are stored without it.
func startCarbon(t *testing.T) carbon {
	t.Helper()
	return startCarbonIn(t, t.TempDir(), "ENABLE_TAGS = False")
}

// startCarbonIn runs a carbon that stores under dir, with more lines of carbon.conf.
func startCarbonIn(t *testing.T, dir, settings string) carbon {
	t.Helper()
	needProgram(t, "carbon-cache", "graphite-carbon")
	needProgram(t, "whisper-fetch", "python3-whisper")
	addr := ports.TCP(t)
	writeFile(t, dir, "storage-schemas.conf", carbonSchemas)
	writeFile(t, dir, "carbon.conf", fmt.Sprintf(carbonConfig, dir, addr.Addr(), addr.Port(), settings))
	return carbon{addr: addr, dir: dir}.started(t)
}

// started runs a new process with c's address and files.
func (c carbon) started(t *testing.T) carbon {
	t.Helper()
	c.process = start(t, "carbon-cache", "--config="+filepath.Join(c.dir, "carbon.conf"), "--debug", "start")
	c.await(t, accepts(c.addr))
	return c
}

// stop expects no clean exit: having shut down, carbon raises the signal again.
func (c carbon) stop(t *testing.T) {
	t.Helper()
	c.signal(t, syscall.SIGTERM)
	t.Logf("carbon stopped: %v", c.wait(t))
}

// expect checks the values that whisper holds for one second.
func (c carbon) expect(t *testing.T, at time.Time, want points) {
	t.Helper()
	for _, name := range want.names() {
		if got := c.fetch(t, name, at); !near(got, want[name]) {
			t.Errorf("whisper has %s = %v, want %v", name, got, want[name])
		}
	}
}

// fetch waits until carbon has written a point, and returns its value.
func (c carbon) fetch(t *testing.T, name string, at time.Time) float64 {
	t.Helper()
	time.Sleep(time.Until(at)) // Whisper stores the future but does not show it.
	var series struct{ Values []*float64 }
	file := c.file(name)
	c.await(t, func() error {
		// A file that is still being created is too short to read.
		if info, err := os.Stat(file); err != nil || info.Size() < whisperSize {
			return fmt.Errorf("no file for %s", name)
		}
		out := output(t, "whisper-fetch", "--json", fmt.Sprint("--from=", at.Unix()-1), fmt.Sprint("--until=", at.Unix()), file)
		must(t, json.Unmarshal(out, &series))
		if len(series.Values) != 1 || series.Values[0] == nil {
			return fmt.Errorf("no point for %s at %d", name, at.Unix())
		}
		return nil
	})
	return *series.Values[0]
}

// slots returns all that whisper holds of a series now, by Unix second. It reads
// the file itself, since whisper-fetch is too slow to time a fault by.
func (c carbon) slots(t *testing.T, name string) map[int64]float64 {
	t.Helper()
	data, err := os.ReadFile(c.file(name))
	if errors.Is(err, os.ErrNotExist) || err == nil && len(data) < whisperSize {
		return nil
	}
	must(t, err)
	slots := map[int64]float64{}
	for point := range slices.Chunk(data[whisperHeaders:], whisperPoint) {
		if second := binary.BigEndian.Uint32(point); second != 0 {
			slots[int64(second)] = math.Float64frombits(binary.BigEndian.Uint64(point[4:]))
		}
	}
	return slots
}

// total adds up a series' slots.
func (c carbon) total(t *testing.T, name string) (sum float64) {
	t.Helper()
	for _, value := range c.slots(t, name) {
		sum += value
	}
	return sum
}

// file returns where carbon keeps a series. Tags must be in carbon's order.
func (c carbon) file(name string) string {
	path := strings.ReplaceAll(name, ".", "/")
	if strings.Contains(name, ";") {
		hash := fmt.Sprintf("%x", sha256.Sum256([]byte(name)))
		path = filepath.Join("_tagged", hash[:3], hash[3:6], hash)
	}
	return filepath.Join(c.dir, "whisper", path+".wsp")
}
