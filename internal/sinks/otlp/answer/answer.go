// Package answer has the rules of OTLP/HTTP for a server's answers.
//
// The specification: https://opentelemetry.io/docs/specs/otlp/#otlphttp-response
package answer

import (
	"encoding/binary"
	"encoding/json"
	"net/http"
	"strings"

	"weir/internal/sinks/cure"
	"weir/internal/sinks/posting"
)

// ContentType is the media type of a request. Prometheus compares the whole string.
const ContentType = "application/x-protobuf"

// Protocol returns the value for flush.HTTPOptions.Agent.Protocol.
func Protocol() posting.Protocol {
	return posting.Protocol{Headers: http.Header{"User-Agent": {posting.UserAgent()}}, Read: read, IsForStores: true, Cures: cure.OTLP}
}

func read(a posting.Answer) posting.Verdict {
	if a.IsSuccess() {
		rejected, message := partialSuccess(a)
		return posting.Verdict{Action: posting.Accept, Rejected: uint64(max(rejected, 0)), Message: message}
	}
	return posting.Verdict{Action: actionFor(a.Status), Message: explanation(a)}
}

func actionFor(status int) posting.Action {
	switch status {
	case http.StatusTooManyRequests, http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return posting.Retry
	case http.StatusUnauthorized, http.StatusForbidden, http.StatusNotFound, http.StatusProxyAuthRequired:
		// The specification gives these up, but they are about the sender and can be mended.
		return posting.Retry
	case http.StatusRequestEntityTooLarge:
		// Only here is it sure that the store took nothing, so that no delta counts twice.
		return posting.SplitTooLarge
	}
	if status < http.StatusBadRequest { // a redirect that cannot be followed
		return posting.Retry
	}
	return posting.Reject
}

// partialSuccess reads an ExportMetricsServiceResponse. Any other body means that all was taken.
func partialSuccess(a posting.Answer) (rejected int64, message string) {
	if strings.Contains(a.ContentType, "json") {
		var response struct {
			PartialSuccess struct {
				RejectedDataPoints json.Number
				ErrorMessage       string
			}
		}
		_ = json.Unmarshal(a.Body, &response)
		rejected, _ = response.PartialSuccess.RejectedDataPoints.Int64()
		return rejected, response.PartialSuccess.ErrorMessage
	}
	_, partial := field(a.Body, 1)
	count, _ := field(partial, 1)
	_, text := field(partial, 2)
	return int64(count), string(text)
}

// explanation returns the message of a google.rpc.Status, or else the body.
func explanation(a posting.Answer) string {
	// Not every server labels a Status as protobuf. No text starts with the tag of its code or its message.
	isStatus := len(a.Body) > 0 && (a.Body[0] == 1<<3|varint || a.Body[0] == 2<<3|delimited)
	if _, message := field(a.Body, 2); isStatus && len(message) > 0 {
		return string(message)
	}
	return string(a.Body)
}

// Protobuf's wire types. These messages have no others.
const varint, delimited = 0, 2

// field returns the number or the bytes of a message's field. Unlike a library's
// reader, it takes a message that was cut short, as a long answer is.
func field(message []byte, number uint64) (value uint64, data []byte) {
	for {
		tag, tagSize := binary.Uvarint(message)
		if tagSize <= 0 || tag&7 != varint && tag&7 != delimited {
			return 0, nil
		}
		n, size := binary.Uvarint(message[tagSize:])
		if size <= 0 {
			return 0, nil
		}
		message = message[tagSize+size:]
		value, data = n, nil
		if tag&7 == delimited {
			length := min(n, uint64(len(message)))
			value, data, message = 0, message[:length], message[length:]
		}
		if tag>>3 == number {
			return value, data
		}
	}
}
