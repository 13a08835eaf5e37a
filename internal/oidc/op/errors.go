package op

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
)

// errorf returns an error response.
func errorf(code, cause string, arguments ...any) error {
	return &oidc.Error{Code: code, Description: fmt.Sprintf(cause, arguments...)}
}

// unless is errorf if a condition does not hold, and else nil.
func unless(holds bool, code, cause string, arguments ...any) error {
	if holds {
		return nil
	}
	return errorf(code, cause, arguments...)
}

func asResponse(cause error) oidc.Error {
	if failure, ok := errors.AsType[*oidc.Error](cause); ok {
		return *failure
	}
	return oidc.Error{Code: oidc.ServerError, Description: cause.Error()}
}

// diagnosed returns an error as it goes on the wire, once its cause is noted.
func (p *Provider) diagnosed(w http.ResponseWriter, cause error) oidc.Error {
	failure := asResponse(cause)
	plain := oidc.Plain(failure.Description)
	web.Diagnose(w, failure.Description, plain)
	p.logRefusal(failure)
	return oidc.Error{Code: failure.Code, Description: plain}
}

func (p *Provider) logRefusal(failure oidc.Error) {
	p.config.Env.Log.Info("Request refused", "provider", p.config.Issuer, "cause", failure.Description)
}

// writeError answers on the back channel (RFC 6749 5.2, RFC 6750 3).
func (p *Provider) writeError(w http.ResponseWriter, cause error) {
	failure, status := p.diagnosed(w, cause), http.StatusBadRequest
	switch failure.Code {
	case oidc.InvalidClient:
		w.Header().Set("WWW-Authenticate", `Basic realm="token"`)
		status = http.StatusUnauthorized
	case oidc.InvalidToken:
		w.Header().Set("WWW-Authenticate", `Bearer error="invalid_token"`)
		status = http.StatusUnauthorized
	case oidc.ServerError:
		p.config.Env.Log.Error("The provider could not answer", "provider", p.config.Issuer, "error", cause)
		status = http.StatusInternalServerError
	}
	oidc.WriteJSON(w, status, failure)
}

// showError is for errors that must not go to the redirect URI (RFC 6749 4.1.2.1).
func (p *Provider) showError(w http.ResponseWriter, r *http.Request, cause error) {
	failure := asResponse(cause)
	p.logRefusal(failure)
	frame := p.config.Host.Frame(r, "Error: "+failure.Code)
	frame.Status = http.StatusBadRequest
	page.Problem(w, frame, errors.New(failure.Description))
}
