package upstream

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"

	"github.com/fedrig/fedrig/internal/ambient"
)

const maxReply = 1 << 20

// unavailableError is a provider that gave no answer, or a server error. Its text has no query in it.
type unavailableError struct {
	host  string
	cause error
}

func newUnavailableError(host string, cause error) *unavailableError {
	if failed, ok := errors.AsType[*net.OpError](cause); ok {
		cause = failed.Err // without the socket addresses, which differ every time
	}
	if errors.Is(cause, context.DeadlineExceeded) {
		cause = fmt.Errorf("no answer within %s", ambient.BackChannelTimeout)
	}
	return &unavailableError{host: host, cause: cause}
}

func (e *unavailableError) Error() string {
	return fmt.Sprintf("%v: %s: %v", ErrUnavailable, e.host, e.cause)
}
func (e *unavailableError) Unwrap() []error { return []error{ErrUnavailable, e.cause} }

type errorStatus int

func (s errorStatus) Error() string { return fmt.Sprint("HTTP ", int(s)) }

// Probe returns an ErrUnavailable unless a server answers at an address to which a browser is about to be sent.
func Probe(ctx context.Context, env ambient.Env, address string) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodOptions, address, nil)
	if err != nil {
		return err
	}
	response, err := newBoundedTransport(env).RoundTrip(request)
	if err == nil {
		return response.Body.Close()
	}
	if status, answered := errors.AsType[errorStatus](err); answered && status < http.StatusBadGateway {
		return nil // a live IdP may answer so to a request that holds no message
	}
	return err
}

// checkReachable is for a protocol that begins with no call: a user sent to a dead server would get no word from us.
func checkReachable(ctx context.Context, env ambient.Env, authorizationEndpoint string) error {
	c := newCall(ctx, env)
	response, err := c.client().Head(authorizationEndpoint)
	if err != nil {
		return c.failed("reaching the authorization endpoint", err)
	}
	return response.Body.Close()
}

// boundedTransport bounds a reply in time and size. Its every error is an *unavailableError.
type boundedTransport struct{ next http.RoundTripper }

func newBoundedTransport(env ambient.Env) boundedTransport {
	return boundedTransport{next: cmp.Or(env.Client.Transport, http.DefaultTransport)}
}

func (t boundedTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	ctx, cancel := context.WithTimeout(request.Context(), ambient.BackChannelTimeout)
	defer cancel()
	response, err := t.next.RoundTrip(request.WithContext(ctx))
	if err != nil {
		return nil, newUnavailableError(request.URL.Host, err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, maxReply+1))
	switch {
	case response.StatusCode >= http.StatusInternalServerError || response.StatusCode == http.StatusTooManyRequests:
		err = errorStatus(response.StatusCode)
	case len(body) > maxReply:
		err = fmt.Errorf("the reply is over the limit of %d MiB", maxReply>>20)
	}
	if err != nil {
		return nil, newUnavailableError(request.URL.Host, err)
	}
	response.Body = io.NopCloser(bytes.NewReader(body))
	return response, nil
}

// noRedirects returns a client that follows no redirect, which would carry secrets elsewhere.
func noRedirects(transport http.RoundTripper) *http.Client {
	return &http.Client{Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
}

// call is the back channel of one Begin or Finish. It lends a context to
// libraries that take none, and remembers what went wrong, because they flatten
// errors into text. It is not safe for concurrent use.
type call struct {
	ctx   context.Context
	guard boundedTransport
	// secrets never appear in an error, even if the provider echoes them.
	secrets []string

	outage  error
	refusal string
}

func newCall(ctx context.Context, env ambient.Env, secrets ...string) *call {
	return &call{ctx: ctx, guard: newBoundedTransport(env), secrets: secrets}
}

func (c *call) client() *http.Client { return noRedirects(c) }

func (c *call) RoundTrip(request *http.Request) (*http.Response, error) {
	if c.outage != nil { // a library that tries another way would wait out the deadline again
		return nil, c.outage
	}
	response, err := c.guard.RoundTrip(request.WithContext(c.ctx))
	c.outage, c.refusal = err, ""
	if err == nil && response.StatusCode >= http.StatusMultipleChoices {
		body, _ := io.ReadAll(response.Body) // from memory
		response.Body = io.NopCloser(bytes.NewReader(body))
		c.refusal = strings.TrimSpace(fmt.Sprintf("HTTP %d %s", response.StatusCode, errorMessage(body)))
	}
	return response, err
}

// failed explains why a step went wrong, in words that may be shown to the user.
func (c *call) failed(step string, err error) error {
	if c.outage != nil {
		return c.outage
	}
	reason := cmp.Or(c.refusal, err.Error())
	for _, secret := range c.secrets {
		if secret != "" {
			reason = strings.ReplaceAll(reason, secret, "[hidden]")
		}
	}
	return fmt.Errorf("%s failed: %s", step, shorten(reason))
}

// errorMessage finds the message in an error of Facebook, Twitter or RFC 6749.
func errorMessage(body []byte) string {
	type detail struct{ Message string }
	var graph struct{ Error detail }
	var twitter struct{ Errors []detail }
	var standard struct {
		Error       string
		Description string `json:"error_description"`
	}
	switch {
	case json.Unmarshal(body, &graph) == nil && graph.Error.Message != "":
		return graph.Error.Message
	case json.Unmarshal(body, &twitter) == nil && len(twitter.Errors) > 0:
		return twitter.Errors[0].Message
	case json.Unmarshal(body, &standard) == nil:
		return strings.TrimSpace(standard.Error + " " + standard.Description)
	}
	return ""
}

func getJSON[T any](ctx context.Context, client *http.Client, address string) (reply T, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return reply, err
	}
	response, err := client.Do(request)
	if err != nil {
		return reply, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return reply, fmt.Errorf("HTTP %d", response.StatusCode)
	}
	err = json.NewDecoder(response.Body).Decode(&reply)
	return reply, err
}
