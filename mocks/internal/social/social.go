// Package social holds what the social login mocks have in common.
package social

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"math/big"
	"net/http"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/internal/signin"
)

// Front is the side of a provider that users see.
type Front struct {
	Env           ambient.Env
	Base          web.Base
	Authenticator *signin.Authenticator
	Consent       *signin.Consent
}

// NewFront places a provider at site. look gives its kind, its colour and a title to fall back on.
func NewFront(env mocks.Env, site mocks.Site, users mocks.Users, look page.Site) (Front, error) {
	base, err := web.ParseBase(site.URL)
	if err != nil {
		return Front{}, fmt.Errorf("%s: %w", look.Kind, err)
	}
	look.Title, look.Portal = cmp.Or(site.Title, look.Title), site.Portal
	front := Front{Env: ambient.Env(env).WithDefaults(), Base: base}
	front.Authenticator = signin.New(front.Env, base, look, users)
	front.Consent = signin.NewConsent(front.Authenticator)
	return front, nil
}

// Routes returns a mux with the pages on it, for the provider to add its protocol to.
func (f Front) Routes() *http.ServeMux {
	mux := http.NewServeMux()
	f.Authenticator.Routes(mux)
	f.Consent.Routes(mux)
	return mux
}

// Authorize logs the user in, then asks for consent. Cancel on either page ends in question.Cancelled.
func (f Front) Authorize(w http.ResponseWriter, r *http.Request, login signin.Request, question signin.ConsentRequest) {
	login.Purpose = "Log in to continue to " + question.Name + "."
	login.Cancelled = question.Cancelled
	login.Done = func(w http.ResponseWriter, r *http.Request, session signin.Session) {
		f.Consent.Ask(w, r, session, question)
	}
	f.Authenticator.Require(w, r, login)
}

// NumericID derives an ID of that many digits from parts alone, so it survives a restart.
func NumericID(digits int64, parts ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", parts))
	lowest := new(big.Int).Exp(big.NewInt(10), big.NewInt(digits-1), nil)
	id := new(big.Int).SetBytes(sum[:])
	// The first digit is 1 to 8: never a zero, and 19 digits still fit an int64.
	id.Mod(id, new(big.Int).Mul(lowest, big.NewInt(8)))
	return id.Add(id, lowest).String()
}
