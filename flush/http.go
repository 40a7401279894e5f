package flush

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
)

// HTTP returns a transport that posts each chunk to a URL. Its errors leave
// the URL out, since that may hold a secret.
func HTTP(address, contentType string) Transport {
	client := &http.Client{Transport: &http.Transport{Proxy: http.ProxyFromEnvironment}, CheckRedirect: keepPosting}
	return &poster{client, address, contentType, secretsIn(address)}
}

type poster struct {
	client               *http.Client
	address, contentType string
	secrets              secrets
}

// keepPosting refuses the redirects that turn a POST into a GET, whose success
// would pass for delivery.
func keepPosting(next *http.Request, via []*http.Request) error {
	if next.Method != http.MethodPost || len(via) >= 5 {
		return http.ErrUseLastResponse
	}
	next.Header.Del("Referer") // which would hand the URL to another server
	return nil
}

func (p *poster) Send(ctx context.Context, chunk []byte) error {
	// A copy, because the client may still read a body after it has an answer.
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, p.address, bytes.NewReader(bytes.Clone(chunk)))
	if err != nil {
		return p.secrets.outOfError(err)
	}
	request.Header.Set("Content-Type", p.contentType)
	request.Header.Set("User-Agent", "weir")
	response, err := p.client.Do(request)
	if err != nil {
		return p.secrets.outOfError(err)
	}
	defer response.Body.Close()
	const enough = 256 // of an answer, to explain a failure
	answer, _ := io.ReadAll(io.LimitReader(response.Body, enough))
	if response.StatusCode/100 == 2 {
		return nil
	}
	explanation := p.secrets.outOf(string(bytes.TrimSpace(answer)))
	err = fmt.Errorf("the server answered %d %s: %q", response.StatusCode, http.StatusText(response.StatusCode), explanation)
	switch response.StatusCode {
	case http.StatusBadRequest, http.StatusRequestEntityTooLarge, http.StatusUnsupportedMediaType, http.StatusUnprocessableEntity:
		// These blame the body. Others, such as 401 and 404, can be mended at the server.
		return fmt.Errorf("%w: %w", ErrRejected, err)
	}
	return err
}

func (p *poster) Close() error {
	p.client.CloseIdleConnections()
	return nil
}
