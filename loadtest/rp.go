package loadtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"syscall"
	"time"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/oidc/op"
)

type rpTarget struct{ Target }

func (t rpTarget) loginRule() string {
	return siteLoginRule(t.Expect, "The test provider's work on the token and UserInfo")
}

func (t rpTarget) trustAdvice() string {
	return fmt.Sprintf("Give the client the issuer %s, and the ID and secret that fedrig was given.", t.issuer())
}

func (t rpTarget) issuer() string {
	host, port, _ := net.SplitHostPort(t.Listen) // listen refuses a bad one
	return cmp.Or(t.BaseURL, "http://"+net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port))
}

func (rpTarget) scripts() []*script {
	begin := func(v journeyParams) *rpUser {
		rp := v.external.(*externalRP)
		u := &rpUser{rp, siteVisitor{newVisitor(v), &rp.site, v.number}}
		u.browser.Intercept(rp.provider.base.URL(op.AuthorizationPath))
		return u
	}
	return []*script{builtInScript("login", false, begin, []builtInStep[*rpUser]{
		{name: "ask for the protected page", run: (*rpUser).askForLogin},
		{name: "bring the code", run: (*rpUser).respond, pause: true},
		{name: "see the protected page", run: (*rpUser).confirmLogin},
	})}
}

type externalRP struct {
	site     site
	provider *testProvider
	// server is nil at a shard that leaves the back channel to another.
	server *http.Server
}

func (t rpTarget) check() error {
	if host, _, _ := net.SplitHostPort(t.Listen); t.Listen == "" || (net.ParseIP(host).IsUnspecified() && t.BaseURL == "") {
		return errors.New("a client needs --listen, a HOST:PORT at which it can call the test provider, such as 127.0.0.1:8702")
	}
	_, err := newSite(t.Target)
	return err
}

func (t rpTarget) open(ctx context.Context, r *runner, parties probe.Parties) (_ openTarget, err error) {
	e := &externalRP{}
	if e.site, err = newSite(t.Target); err != nil {
		return nil, err
	}
	listener, err := listen(ctx, t.Listen)
	taken := errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, syscall.EADDRNOTAVAIL)
	if err != nil && (!taken || r.plan.Shard.count() == 1) {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	if e.provider, err = newTestProvider(t, &e.site, parties, r.State); err != nil {
		if listener != nil {
			_ = listener.Close()
		}
		return nil, err
	}
	if listener != nil {
		e.server = serve(listener, e.provider.handler())
	}
	return e, nil
}

func (e *externalRP) identity() string { return e.provider.issuer + " " + e.provider.key.Public.KeyID }

func (e *externalRP) close(ctx context.Context, notBefore time.Time) {
	if e.server != nil {
		_ = ambient.Sleep(ctx, time.Until(notBefore))
		_ = e.server.Close() // its only error is the listener's
	}
}

type rpUser struct {
	rp *externalRP
	siteVisitor
}

func (u *rpUser) respond(ctx context.Context) error {
	response, err := u.rp.provider.authorize(u.browser.Received().Parameters, u.number)
	if err != nil {
		return err
	}
	return u.browser.NavigateAs(ctx, probe.OP, response.Send)
}
