package flush

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"

	"weir/internal/disk/spool"
	"weir/internal/sinks/cure"
	"weir/internal/sinks/posting"
	"weir/internal/sinks/prometheus/protocol"
	"weir/internal/text/header"
)

// HTTPOptions say how to post.
type HTTPOptions struct {
	ContentType string
	// Headers go only to the URL's own scheme, host and port.
	Headers map[string]string
	// Sender, if set, goes in a header of each body, with the boot and the sequence
	// number of its block. It needs SinkOptions.SingleBlock.
	Sender string
	// Gzip compresses each body.
	Gzip bool
	// RemoteWrite sends the headers of Prometheus's remote write, and keeps
	// requests in order. Each chunk must be a request in snappy.
	RemoteWrite bool
	// CAFile, if set, holds the only authorities to trust. CertFile and KeyFile
	// are a client certificate. All are PEM.
	CAFile, CertFile, KeyFile string
	// Agent is for the agent's own sinks. Other programs leave it out.
	Agent posting.Options
}

// HTTP returns a transport that posts each chunk to a URL. Its errors leave
// out the URL and the values of headers, since those may hold secrets.
func HTTP(address string, o HTTPOptions) (Transport, error) {
	headers, err := header.Parse(o.Headers)
	if err != nil {
		return nil, err
	}
	config, err := loadTLS(o)
	if err != nil {
		return nil, err
	}
	p := &poster{address: address, contentType: o.ContentType, headers: headers, sender: o.Sender, agent: o.Agent}
	p.secrets = secretsIn(address, slices.Collect(maps.Values(o.Headers))...)
	p.client = &http.Client{
		Transport: &http.Transport{
			Proxy: http.ProxyFromEnvironment, OnProxyConnectResponse: checkTunnel, TLSClientConfig: config, ForceAttemptHTTP2: true,
		},
		CheckRedirect: p.redirect,
	}
	p.protocol = o.Agent.Protocol
	if o.RemoteWrite {
		p.protocol = protocol.RemoteWrite()
		p.protocol.Cures = 0 // they name the agent's settings
	}
	p.cures = cure.For(p.protocol.Cures)
	if p.protocol.Read == nil {
		p.protocol.Read = posting.ReadPlain
	}
	if o.Gzip && p.protocol.Headers.Get("Content-Encoding") == "" {
		p.zipper = gzip.NewWriter(nil)
	}
	return p, nil
}

const userAgent = "weir"

type poster struct {
	client               *http.Client
	address, contentType string
	headers              http.Header // the user's
	protocol             posting.Protocol
	cures                cure.Table
	agent                posting.Options
	authorization        string       // of the login, as last read
	zipper               *gzip.Writer // nil for plain bodies
	secrets              secrets
	sender               string
	block                spool.ID // of the current chunk
	partPath             string   // its path, if it is a part of that block
}

// checkTunnel names the proxy in its refusal, which net/http does not.
func checkTunnel(_ context.Context, _ *url.URL, _ *http.Request, response *http.Response) error {
	if response.StatusCode == http.StatusOK {
		return nil
	}
	return fmt.Errorf("the proxy answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))
}

// redirect refuses the redirects that turn a POST into a GET, whose success
// would pass for delivery.
func (p *poster) redirect(next *http.Request, via []*http.Request) error {
	if next.Method != http.MethodPost || len(via) >= 5 {
		return http.ErrUseLastResponse
	}
	if p.headers.Get("Referer") == "" {
		next.Header.Del("Referer") // which would hand the URL to another server
	}
	// net/http holds back only the few headers that it knows to be secret.
	if !isSameServer(via[0].URL, next.URL) {
		for key := range p.headers {
			next.Header.Del(key)
		}
		next.Header.Del("Authorization")
		next.Header.Set("User-Agent", userAgent)
		maps.Copy(next.Header, p.protocol.Headers)
	}
	return nil
}

func isSameServer(a, b *url.URL) bool { return a.Scheme == b.Scheme && a.Host == b.Host }

// body returns a new buffer, because the client may still read a body after it has an answer.
func (p *poster) body(chunk []byte) *bytes.Buffer {
	body := new(bytes.Buffer)
	if p.zipper == nil {
		body.Write(chunk)
		return body
	}
	p.zipper.Reset(body)
	_, _ = p.zipper.Write(chunk) // a buffer takes all
	p.zipper.Close()
	return body
}

func (p *poster) request(ctx context.Context, chunk []byte) (*http.Request, error) {
	headers := http.Header{"Content-Type": {p.contentType}, "User-Agent": {userAgent}}
	if p.sender != "" {
		headers.Set(header.Sender, url.PathEscape(p.sender))
		headers.Set(header.Boot, p.boot())
		headers.Set(header.Sequence, fmt.Sprint(p.block.Sequence))
	}
	maps.Copy(headers, p.headers)
	maps.Copy(headers, p.protocol.Headers)
	if p.authorization != "" {
		headers.Set("Authorization", p.authorization)
	}
	if p.zipper != nil {
		headers.Set("Content-Encoding", "gzip")
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, p.address, p.body(chunk))
	if err != nil {
		return nil, err
	}
	request.Header = headers
	if headers.Get("Host") != "" {
		request.Host = headers.Get("Host") // net/http ignores the header
	}
	return request, nil
}

func (p *poster) Send(ctx context.Context, chunk []byte) error {
	response, err := p.post(ctx, chunk)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	return p.outcome(response)
}

// post makes one request. Its errors have no secrets.
func (p *poster) post(ctx context.Context, chunk []byte) (*http.Response, error) {
	err := p.logIn()
	if err != nil {
		return nil, cure.Cure{Part: cure.Login}.Add(err)
	}
	request, err := p.request(ctx, chunk)
	if err != nil {
		return nil, p.secrets.redactError(err)
	}
	response, err := p.client.Do(request)
	if err != nil {
		cause := cmp.Or(errors.Unwrap(err), err) // without the URL, which a cure's pattern could match
		return nil, p.cures.OfError(cause).Add(p.secrets.redactError(err))
	}
	return response, nil
}

func (p *poster) traits() traits {
	return traits{
		target: "http " + p.address, isStateless: true, dropsRepeats: p.sender != "",
		setChunkID: func(block spool.ID, part string) { p.block, p.partPath = block, part },
		bodyLength: func(text []byte) int { return p.body(text).Len() },
	}
}

// boot returns the value of the header Weir-Boot. A part has its block's sequence
// number, so it adds its path here, where a centre takes any text.
func (p *poster) boot() string {
	if p.partPath == "" {
		return fmt.Sprintf("%016x", p.block.Boot)
	}
	return fmt.Sprintf("%016x-%s", p.block.Boot, p.partPath)
}

func (p *poster) Close() error {
	p.client.CloseIdleConnections()
	return nil
}
