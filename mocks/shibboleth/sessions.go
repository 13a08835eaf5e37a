package shibboleth

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/hook"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/internal/signin"
)

// Sessions says when sessions end. An IdP that has it also ends a user's sessions, at every SP that
// takes a logout by SOAP, as soon as it finds that the user is no longer in its store.
type Sessions struct {
	// Lifetime, if set, ends a session that long after the login, here and at every SP. It is at most 8 hours.
	Lifetime time.Duration
	// ProbeLogout makes a logout pass over an SP that is down. The IdP must be able to reach every SP's logout address.
	ProbeLogout bool
}

// sessionLimiter is an IdP's store, with what it takes to end the sessions of a user who has gone from it.
type sessionLimiter struct {
	mocks.UserStore
	idp      *IdP
	lifetime time.Duration
	// byUser has the sessions that some SP shares, and listed those same sessions by ID.
	byUser expiring.Lists[web.SessionID]
	listed *expiring.Map[struct{}]
}

func (i *IdP) setUpSessions(config Config) error {
	if config.SAML.Partners != nil {
		i.steps = append(i.steps, i.whileTrusted)
	}
	settings := config.Sessions
	if settings == nil {
		return nil
	}
	if settings.Lifetime < 0 || settings.Lifetime > web.SessionLifetime {
		return fmt.Errorf("the lifetime of sessions is %s: expected at most %s", settings.Lifetime, web.SessionLifetime)
	}
	now := i.shared.Env.Now
	w := &sessionLimiter{UserStore: i.store, idp: i, lifetime: settings.Lifetime, listed: expiring.New[struct{}](now, web.SessionLifetime, web.Capacity)}
	w.byUser = expiring.NewLists(expiring.Place{}, now, web.SessionLifetime, web.Capacity, i.party.HasParticipants)
	i.store, i.authenticator.SessionValid, i.steps = w, w.lasts, append(i.steps, w.limit)
	i.party.ProbesPeers = settings.ProbeLogout
	return nil
}

// whileTrusted covers an SP that was disabled while the user was logging in.
func (i *IdP) whileTrusted(w http.ResponseWriter, r *http.Request, pending pendingAssertion) {
	pending.grant.Edits = append(pending.grant.Edits, func(*saml.Assertion) error {
		if sps, _ := i.party.Peers(); sps.Find(pending.request.Issuer) == nil {
			return errors.New("this site is no longer trusted by " + i.party.Name)
		}
		return nil
	})
	i.proceed(w, r, pending)
}

// LookUp implements mocks.UserStore.
func (l *sessionLimiter) LookUp(ctx context.Context, username string) (mocks.User, error) {
	user, err := l.UserStore.LookUp(ctx, username)
	if errors.Is(err, mocks.ErrNoUser) && l.idp.shared.Faults.Holds(fault.RevocationPassedOn) {
		for _, session := range l.byUser.Get(username) {
			l.idp.party.LogOutBySOAP(ctx, session)
		}
	}
	return user, err
}

func (l *sessionLimiter) lasts(r *http.Request, session signin.Session) bool {
	if l.lifetime > 0 && !l.idp.shared.Env.Now().Before(session.At.Add(l.lifetime)) && l.idp.shared.Faults.Holds(fault.SessionTimesOut) {
		return false
	}
	// Only the IdP's own pages need the store asked here: it is asked anyway for each assertion.
	if r.Method != http.MethodGet || strings.HasPrefix(r.URL.Path, "/idp/") {
		return true
	}
	_, err := l.LookUp(r.Context(), session.User.Username)
	return !errors.Is(err, mocks.ErrNoUser)
}

// limit tells the SP when the session ends (SAML Profiles 4.1.4.3).
func (l *sessionLimiter) limit(out http.ResponseWriter, r *http.Request, pending pendingAssertion) {
	id, username := pending.session.ID, pending.session.User.Username
	if l.lifetime > 0 {
		start := fault.Decorate(l.idp.shared.Faults, hook.SessionStart{At: pending.session.At, Now: l.idp.shared.Env.Now()})
		pending.grant.SessionNotOnOrAfter = start.At.Add(l.lifetime)
	}
	// Not before there is an assertion: the list drops a session that no SP shares.
	pending.grant.Edits = append(pending.grant.Edits, func(*saml.Assertion) error {
		if l.listed.Add(string(id), struct{}{}) {
			l.byUser.Append(username, id)
		}
		return nil
	})
	l.idp.proceed(out, r, pending)
}
