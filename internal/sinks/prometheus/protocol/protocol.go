// Package protocol has the HTTP rules of remote write 1.0. It is apart from
// package remotewrite because flush.HTTPOptions.RemoteWrite needs them too.
//
// The specification: https://prometheus.io/docs/specs/remote_write_spec
package protocol

import (
	"net/http"

	"weir/internal/sinks/cure"
	"weir/internal/sinks/posting"
)

// ContentType is the media type of a request.
const ContentType = "application/x-protobuf"

// VersionHeader names the version of the protocol.
const VersionHeader = "X-Prometheus-Remote-Write-Version"

// RemoteWrite returns the protocol's headers and its reading of answers.
func RemoteWrite() posting.Protocol {
	return posting.Protocol{
		Headers: http.Header{"Content-Encoding": {"snappy"}, VersionHeader: {"0.1.0"}, "User-Agent": {posting.UserAgent()}},
		Read:    read, IsForStores: true, Cures: cure.RemoteWrite,
	}
}

func read(a posting.Answer) posting.Verdict {
	v := posting.ReadPlain(a)
	switch a.Status {
	case http.StatusConflict: // Thanos's answer to a sample that is out of order
		v.Action = posting.SplitInvalid
	case http.StatusInternalServerError: // no sample may overtake an earlier one of its series
		v.Action = posting.Retry
	}
	return v
}
