package target

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/time/rate"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/network"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	// A request is sent again at once only after a short wait. After a longer one, the whole check is.
	maxResends    = 3
	maxResendWait = 5 * time.Second
	firstBackoff  = 100 * time.Millisecond
)

// transport keeps overload and broken connections from looking like the target's answer. It paces
// requests, sends one again after 429 or 503, and tells the check of every such trouble.
type transport struct {
	next    http.RoundTripper
	network *network.Network
	limiter *rate.Limiter
	// answered holds each host that has given a response. A failure to reach any other is no passing trouble.
	answered *sync.Map
	// check is nil if a request's context has it.
	check *check.T
}

func newTransport(next http.RoundTripper, targetNetwork *network.Network, maxRate float64) transport {
	limit := rate.Inf
	if maxRate > 0 {
		limit = rate.Limit(maxRate)
	}
	return transport{next: next, network: targetNetwork, limiter: rate.NewLimiter(limit, 1), answered: &sync.Map{}}
}

// during is for Chromium's requests, whose context is that of a window.
func (tr transport) during(t *check.T) transport {
	tr.check = t
	return tr
}

func (tr transport) RoundTrip(request *http.Request) (*http.Response, error) {
	if tr.check == nil {
		tr.check = check.Of(request.Context())
	}
	if accept := request.Header.Get("Accept"); strings.HasPrefix(accept, "image/") || strings.HasPrefix(accept, "text/css") {
		tr.check = nil // no verdict rests on these
	}
	for resends := 0; ; resends++ {
		response, err := tr.send(request)
		if err != nil {
			tr.noteFailure(request, err)
			return nil, err
		}
		trouble, troubled := troubleIn(request, response)
		if !troubled {
			response.Body = watchedBody{response.Body, func(err error) { tr.noteFailure(request, err) }}
			return response, nil
		}
		_ = response.Body.Close()
		request = rewound(request)
		if trouble.Kind != check.Overloaded || resends == maxResends || trouble.RetryAfter > maxResendWait || request == nil {
			tr.note(trouble)
			return nil, statusError(response.StatusCode)
		}
		if err := ambient.Sleep(request.Context(), max(trouble.RetryAfter, firstBackoff<<resends)); err != nil {
			tr.note(trouble)
			return nil, err
		}
		if response.StatusCode != http.StatusTooManyRequests { // only 429 says that the request was not acted on
			tr.note(check.Trouble{Kind: check.Resent, Cause: trouble.Cause})
		}
	}
}

func (tr transport) send(request *http.Request) (*http.Response, error) {
	if err := ambient.Sleep(request.Context(), tr.limiter.Reserve().Delay()); err != nil {
		return nil, err
	}
	// net/http sends a GET again by itself if a reused connection breaks.
	var sent atomic.Int32
	trace := &httptrace.ClientTrace{WroteHeaders: func() { sent.Add(1) }}
	response, err := tr.next.RoundTrip(tr.network.WithHeaders(request).WithContext(httptrace.WithClientTrace(request.Context(), trace)))
	if err != nil {
		return nil, err
	}
	if sent.Load() > 1 {
		tr.note(check.Trouble{Kind: check.Resent, Cause: fmt.Errorf("the connection to %s broke", agent.WithoutQuery(request.URL))})
	}
	tr.answered.Store(request.URL.Host, true)
	return response, nil
}

// rewound returns the request with a fresh body, or nil if it cannot be sent again.
func rewound(request *http.Request) *http.Request {
	if request.Body == nil || request.Body == http.NoBody {
		return request
	}
	if request.GetBody == nil {
		return nil
	}
	body, err := request.GetBody()
	if err != nil {
		return nil
	}
	request = request.Clone(request.Context())
	request.Body = body
	return request
}

type statusError int

func (s statusError) Error() string {
	return fmt.Sprintf("HTTP %d %s", int(s), http.StatusText(int(s)))
}

func troubleIn(request *http.Request, response *http.Response) (check.Trouble, bool) {
	trouble := check.Trouble{Kind: check.Dropped}
	switch response.StatusCode {
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		trouble.Kind, trouble.RetryAfter = check.Overloaded, web.RetryAfter(response.Header, time.Now())
	case http.StatusRequestTimeout, http.StatusBadGateway, http.StatusGatewayTimeout:
	default:
		return trouble, false
	}
	trouble.Cause = fmt.Errorf("%s answered %w", agent.WithoutQuery(request.URL), statusError(response.StatusCode))
	if trouble.RetryAfter > 0 {
		trouble.Cause = fmt.Errorf("%w, with a Retry-After of %s", trouble.Cause, trouble.RetryAfter)
	}
	return trouble, true
}

func (tr transport) noteFailure(request *http.Request, err error) {
	if tr.check == nil {
		return
	}
	trouble := check.Trouble{Kind: check.Dropped, Cause: fmt.Errorf("no answer from %s: %w", agent.WithoutQuery(request.URL), agent.Cause(err))}
	_, known := tr.answered.Load(request.URL.Host)
	broke := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE)
	switch {
	case errors.Is(tr.check.Context().Err(), context.DeadlineExceeded), errors.Is(request.Context().Err(), context.DeadlineExceeded):
		trouble.Kind = check.TimedOut
	case request.Context().Err() != nil, !known && !broke: // the browser went elsewhere, or the host was never there
		return
	}
	tr.note(trouble)
}

func (tr transport) note(trouble check.Trouble) {
	if tr.check != nil {
		tr.check.NoteTrouble(trouble)
	}
}

// watchedBody reports a body that breaks off.
type watchedBody struct {
	io.ReadCloser
	failed func(error)
}

func (b watchedBody) Read(buffer []byte) (int, error) {
	n, err := b.ReadCloser.Read(buffer)
	if err != nil && err != io.EOF {
		b.failed(err)
	}
	return n, err
}
