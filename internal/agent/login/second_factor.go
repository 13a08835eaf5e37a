package login

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"golang.org/x/net/html"

	"github.com/fedrig/fedrig/internal/agent"
)

const codeRefused = "the one-time code was refused"

func (a *attempt) codeForm(v pageView) (agent.CodeForm, bool) {
	return v.page.CodeForm(v.forms, a.passwordPage != nil)
}

// typeCode is the one way in which a one-time code reaches a page.
func (a *attempt) typeCode(ctx context.Context, v pageView, form agent.CodeForm) error {
	a.result.Prompted = true
	if a.plan.refused.Load() {
		return ErrWithheld
	}
	code, err := a.plan.TOTP.Next(ctx)
	if err != nil {
		return err
	}
	a.browser.Conceal(code)
	a.totpPage, a.codePage, a.firstCode = v.page, v.page, !a.plan.codeTried.Swap(true)
	return form.Enter(ctx, a.browser, code)
}

func (a *attempt) sendCode(ctx context.Context, v pageView, form agent.CodeForm) error {
	if err := a.typeCode(ctx, v, form); err != nil {
		return err
	}
	submit := v.submit(form.Form)
	if !v.scripts && submit == nil {
		return agent.ErrNeedsScript
	}
	if v.scripts { // some pages send the code at its last digit
		const moment = 100 * time.Millisecond
		_, err := a.browser.AwaitChange(ctx, moment)
		again := a.plan.viewOf(ctx, a.browser)
		form, stillAsked := a.codeForm(again)
		if stillAsked && submit != nil {
			submit = again.submit(form.Form)
		}
		if err != nil || !stillAsked || submit == nil {
			a.result.Pages++
			a.pressedPage = v.page
			return err
		}
		a.pageReread(v.page)
		v = again
	}
	return a.press(ctx, v, submit)
}

// codeRefusal returns nil unless the page asks again for what came before it. The run's first code may have been
// used just before the run, so that one alone gets a second try.
func (a *attempt) codeRefusal(ctx context.Context, v pageView, askedForPassword bool) *StuckError {
	_, askedForCode := a.codeForm(v)
	switch {
	case a.totpPage == nil || a.totpPage == v.page && a.pressedPage != v.page || !askedForCode && !askedForPassword:
		return nil
	case isOverloaded(v.page), a.plan.troubled != nil && a.plan.troubled(ctx):
		return &StuckError{Page: v.page, reason: "the target failed, and asked for the code again"}
	}
	return &StuckError{Page: v.page, Refused: true, reason: codeRefused, mayRetryCode: a.firstCode && !askedForPassword}
}

func isOverloaded(page *agent.Page) bool {
	return page.Status == http.StatusTooManyRequests || page.Status >= http.StatusInternalServerError
}

func (v pageView) controls() []*html.Node {
	all := v.page.Links()
	for _, form := range v.forms {
		all = append(all, v.buttons(form)...)
	}
	return all
}

// codeChoice is on a page that asks which second factor to use.
func (a *attempt) codeChoice(v pageView) *html.Node {
	if a.plan.TOTP == nil || a.totpPage != nil || a.passwordPage == nil {
		return nil
	}
	return first(v.controls(), func(n *html.Node) bool { return v.is(n, toUseCode) && !v.is(n, toCancel, toSignUp) })
}

// passkeyControl uses the site's passkey. It enrols one only if there is none, or if the site has just refused it.
func (a *attempt) passkeyControl(v pageView) *html.Node {
	if a.plan.passkeys == nil || !v.scripts {
		return nil
	}
	host := v.page.URL.Hostname()
	enrolled := slices.ContainsFunc(a.plan.passkeys.RelyingParties(), func(id string) bool { return strings.HasSuffix("."+host, "."+id) })
	a.enrolling = a.enrolling || !enrolled || a.passkeyUsed && v.page.Status >= http.StatusBadRequest
	has := func(n *html.Node, p purpose) bool { return v.is(n, p) || p.name.MatchString(attr(n, "id")) }
	return first(v.controls(), func(n *html.Node) bool {
		fits := has(n, toUsePasskey) && !has(n, toAddPasskey)
		if a.enrolling {
			fits = has(n, toAddPasskey)
		}
		return fits && !v.is(n, toCancel) && !a.pressed[pressKey(v, n)]
	})
}

func (a *attempt) pressPasskey(ctx context.Context, v pageView, control *html.Node) error {
	a.result.Prompted, a.passkeyUsed, a.pressed[pressKey(v, control)] = true, true, true
	if field := v.visibleUsername(); field != nil && a.plan.user != "" {
		if err := a.browser.Type(ctx, field, a.plan.user); err != nil {
			return err
		}
	}
	if err := a.press(ctx, v, control); err != nil || agent.WithoutQuery(a.browser.Page().URL) != agent.WithoutQuery(v.page.URL) {
		return err
	}
	// The authenticator answers in its own time, and until then the page may still offer a password.
	_, err := a.browser.AwaitChange(ctx, time.Second)
	return err
}
