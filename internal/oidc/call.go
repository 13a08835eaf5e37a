package oidc

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strings"

	"github.com/fedrig/fedrig/internal/ambient"
)

// MaxReply is the most that is read of an answer on the back channel.
const MaxReply = 1 << 20

// Call is a request on the back channel: a POST if it has a Form or JSON, and else a GET.
type Call struct {
	Method, URL string
	Form        url.Values
	JSON        Object
	// Authorization and Origin are those headers.
	Authorization, Origin string
	// Direct forbids following a redirect, as a body or an Authorization does.
	Direct bool
}

// Reply is the answer to a Call.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte
	// Members is nil unless the body is a JSON object.
	Members Object
}

// Sender makes calls. An error means that there was no whole answer.
type Sender func(context.Context, Call) (Reply, error)

// NewSender returns a Sender that follows a redirect only if the call holds no credential.
func NewSender(client *http.Client) Sender {
	direct := *client
	direct.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return func(ctx context.Context, call Call) (Reply, error) {
		request, err := call.request(ctx)
		if err != nil {
			return Reply{}, err
		}
		if request.Method == http.MethodGet && call.Authorization == "" && !call.Direct {
			return readReply(client, request)
		}
		return readReply(&direct, request)
	}
}

func (c Call) request(ctx context.Context) (*http.Request, error) {
	method, contentType, body := http.MethodGet, "", []byte(nil)
	switch {
	case c.Form != nil:
		method, contentType, body = http.MethodPost, "application/x-www-form-urlencoded", []byte(c.Form.Encode())
	case c.JSON != nil:
		method, contentType, body = http.MethodPost, "application/json", c.JSON.Bytes()
	}
	request, err := http.NewRequestWithContext(ctx, cmp.Or(c.Method, method), c.URL, bytes.NewReader(body))
	if err != nil {
		return nil, fmt.Errorf("%.200q is no URL to call: %w", c.URL, ambient.Unwrapped(err))
	}
	for name, value := range map[string]string{"Accept": "application/json", "Content-Type": contentType, "Authorization": c.Authorization, "Origin": c.Origin} {
		if value != "" {
			request.Header.Set(name, value)
		}
	}
	return request, nil
}

func readReply(client *http.Client, request *http.Request) (Reply, error) {
	endpoint := url.URL{Scheme: request.URL.Scheme, Host: request.URL.Host, Path: request.URL.Path}
	response, err := client.Do(request)
	if err != nil {
		return Reply{}, fmt.Errorf("no answer from %s: %w", &endpoint, ambient.Unwrapped(err))
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, MaxReply+1))
	if err != nil {
		return Reply{}, fmt.Errorf("the answer of %s broke off: %w", &endpoint, err)
	}
	if len(body) > MaxReply {
		return Reply{}, fmt.Errorf("the answer of %s is larger than the limit of %d MiB", &endpoint, MaxReply>>20)
	}
	members, _ := ParseObject(body)
	return Reply{response.StatusCode, response.Header, body, members}, nil
}

// MediaType returns the Content-Type without its parameters.
func (r Reply) MediaType() string {
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	return mediaType
}

// ErrorCode returns the member error, or "".
func (r Reply) ErrorCode() string { return r.Members.Text("error") }

// UserClaims returns those of an answer from UserInfo, which may be signed, or nil if it is a refusal.
func (r Reply) UserClaims() Object {
	if r.Status != http.StatusOK || r.ErrorCode() != "" {
		return nil
	}
	if r.Members != nil {
		return r.Members
	}
	signed, _ := ParseJWT(strings.TrimSpace(string(r.Body))) // anything else has no claims
	return signed.Claims
}

// String says how a call ended. It may repeat what the other side wrote of an error, and shows no token.
func (r Reply) String() string {
	switch {
	case r.ErrorCode() != "":
		return fmt.Sprintf("HTTP %d with %.400s", r.Status, &Error{r.ErrorCode(), r.Members.Text("error_description")})
	case r.Members.Has("access_token"):
		return fmt.Sprintf("HTTP %d with tokens", r.Status)
	case r.Members == nil && len(r.Body) > 0:
		return fmt.Sprintf("HTTP %d with a body of %s that is no JSON object", r.Status, cmp.Or(r.MediaType(), "no type"))
	}
	return fmt.Sprintf("HTTP %d", r.Status)
}

// WriteJSON sends a reply that no cache may keep (RFC 6749 5.1).
func WriteJSON[T any](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Pragma", "no-cache")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // a client that has left needs no reply
}
