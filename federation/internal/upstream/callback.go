package upstream

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/text/phrase"
	"github.com/fedrig/fedrig/internal/web"
)

// clockSkew is how far a provider's clock may be from ours.
const clockSkew = time.Minute

var (
	errOtherLogin = errors.New("the provider's answer belongs to another login")
	errNoSubject  = errors.New("the provider did not say who the user is")
	errNotForced  = errors.New("the provider was told to ask for the password again, and did not")
)

// callbackParameters returns the callback's parameters if they belong to the attempt.
func callbackParameters(callback *http.Request, pending PendingLogin) (url.Values, error) {
	answer := callback.URL.Query()
	switch {
	case !answer.Has("state"):
		return nil, fmt.Errorf("%w: it has no state", errOtherLogin)
	case !same(answer.Get("state"), pending.State):
		return nil, fmt.Errorf("%w: its state is not the one that was sent", errOtherLogin)
	}
	return answer, nil
}

// codeFor reads an OAuth 2.0 authorization response (RFC 6749 4.1.2).
func codeFor(callback *http.Request, pending PendingLogin) (string, error) {
	answer, err := callbackParameters(callback, pending)
	if err != nil {
		return "", err
	}
	switch kind := answer.Get("error"); {
	case kind == "access_denied":
		return "", ErrCancelled
	case kind == "temporarily_unavailable" || kind == "server_error":
		return "", fmt.Errorf("%w: the provider answered %s", ErrUnavailable, kind)
	case kind != "" || answer.Has("error_code"): // Facebook reports an app's mistakes with no error parameter
		return "", refused(cmp.Or(answer.Get("error_description"), answer.Get("error_message"), kind, answer.Get("error_code")))
	case answer.Get("code") == "":
		return "", errors.New("the provider's answer has no code")
	}
	return answer.Get("code"), nil
}

func refused(reason string) error {
	return fmt.Errorf("the provider refused the request: %q", shorten(reason))
}

func shorten(text string) string { return phrase.Shorten(text, 600) }

func same(got, want string) bool {
	return want != "" && web.SameSecret(got, want)
}

func stateQuery(attempt Attempt) string { return url.Values{"state": {attempt.State}}.Encode() }

// newNonce begins with the time, as an OpenID 2.0 nonce does, so that Finish can tell when Begin ran.
func newNonce(env ambient.Env) string { return env.Now().UTC().Format(time.RFC3339) + env.Token() }

func nonceTime(nonce string) (time.Time, error) {
	return time.Parse(time.RFC3339, nonce[:min(len(nonce), len("2006-01-02T15:04:05Z"))])
}

// checkForced catches a browser that dropped the request for a password from
// the URL. pending.Token is the nonce of the attempt.
func checkForced(pending PendingLogin, loggedIn time.Time) error {
	if !pending.Force {
		return nil
	}
	if begun, err := nonceTime(pending.Token); err != nil || loggedIn.Before(begun.Add(-clockSkew)) {
		return errNotForced
	}
	return nil
}
