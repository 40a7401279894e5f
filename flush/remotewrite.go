package flush

import (
	"cmp"
	"fmt"
	"net/http"
	"runtime/debug"
	"strings"

	"weir/internal/header"
)

// remoteWriteHeaders are those that Prometheus's remote write 1.0 requires.
func remoteWriteHeaders() http.Header {
	var version string
	if build, ok := debug.ReadBuildInfo(); ok {
		version = strings.Trim(build.Main.Version, "()")
	}
	return http.Header{
		"Content-Encoding": {"snappy"}, header.RemoteWriteVersion: {"0.1.0"}, "User-Agent": {userAgent + "/" + cmp.Or(version, "devel")},
	}
}

// remoteWriteError judges an answer as remote write does. It is never a
// serverError, since no sample may overtake an earlier one of its series.
func remoteWriteError(err error, response *http.Response) error {
	if response.StatusCode/100 == 4 && response.StatusCode != http.StatusTooManyRequests {
		return fmt.Errorf("%w: %w", ErrRejected, err)
	}
	return withRetryAfter(err, response.Header)
}
