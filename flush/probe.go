package flush

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptrace"
	"sync/atomic"

	"weir/internal/sinks/cure"
)

// Probe posts a request that has no points, for weir check. It is no part of the public API.
// The request names no sender, so a receiver that drops repeats does not note it.
func (p *poster) Probe(ctx context.Context, empty []byte) (result string, _ error) {
	p.sender = ""
	var step atomic.Value
	response, err := p.post(traceSteps(ctx, &step), empty)
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		err = fmt.Errorf("timed out while %s", step.Load())
		err = p.cures.OfError(err).Add(err)
	}
	if err != nil {
		return "", p.addProxy(err)
	}
	defer response.Body.Close()
	status := response.StatusCode
	result = fmt.Sprintf("an empty request got %d %s", status, http.StatusText(status)) + p.throughProxy()
	response.Header.Del("Retry-After") // nothing will wait
	err = p.outcome(response)
	known, hasCure := errors.AsType[cure.Error](err)
	_, isAccepted := errors.AsType[partialSuccess](err)
	answer, _ := errors.AsType[answerError](err) // without what a sink would do about it
	switch {
	case err == nil, isAccepted:
		return result, nil
	case hasCure && known.Part != cure.Data:
		return "", p.addProxy(known)
	case status == http.StatusBadRequest, status == http.StatusUnprocessableEntity:
		return fmt.Sprintf("%s, saying %q; if the server only wants points, a flush will show that it takes them", result, answer.explanation), nil
	}
	return "", p.addProxy(cure.Cure{Part: cure.Server}.Add(answer))
}

// traceSteps keeps in step what a request is doing, since the error of a timeout does not say.
func traceSteps(ctx context.Context, step *atomic.Value) context.Context {
	step.Store("connecting")
	return httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		DNSStart:          func(httptrace.DNSStartInfo) { step.Store("looking up the name") },
		ConnectStart:      func(_, _ string) { step.Store("connecting") },
		TLSHandshakeStart: func() { step.Store("waiting for the TLS handshake") },
		GotConn:           func(httptrace.GotConnInfo) { step.Store("waiting for the answer") },
	})
}

// throughProxy names the proxy of the sink's requests, if there is one.
func (p *poster) throughProxy() string {
	request, err := http.NewRequest(http.MethodPost, p.address, nil)
	if err != nil {
		return ""
	}
	proxy, _ := http.ProxyFromEnvironment(request)
	if proxy == nil {
		return ""
	}
	return " (through the proxy " + proxy.Host + ")"
}

// addProxy names the proxy in an error, before its cure.
func (p *poster) addProxy(err error) error {
	known, ok := errors.AsType[cure.Error](err)
	if !ok {
		known = cure.Error{Err: err, Cure: cure.Cure{Part: cure.Connection}}
	}
	known.Err = fmt.Errorf("%w%s", known.Err, p.throughProxy())
	return known
}
