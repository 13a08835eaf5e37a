package spsuite

import (
	"context"
	"crypto"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/lists"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/protected"
)

// responseFormat is the choices that the control makes where an IdP has them.
type responseFormat struct {
	signResponse, signAssertion bool
	hash                        crypto.Hash
	// cipher is empty for no encryption.
	cipher xmlsec.Cipher
	// format is used when the request names none.
	format string
}

// responseFormats returns what to try, best first.
func (l *Lab) responseFormats(asked request) (all []responseFormat) {
	ciphers := append(l.ciphers(), "")
	formats := []string{asked.format()}
	if formats[0] == "" {
		formats = l.formats()
	}
	signings := []responseFormat{{signResponse: true, signAssertion: true}, {signResponse: true}, {signAssertion: true}, {signResponse: true, signAssertion: true, hash: crypto.SHA1}}
	for _, r := range signings {
		for _, r.format = range formats {
			for _, r.cipher = range ciphers {
				all = append(all, r)
			}
		}
	}
	return all
}

// ciphers returns the first that the SP lists, and then one of each mode. It is empty if the SP has no key.
func (l *Lab) ciphers() []xmlsec.Cipher {
	if len(l.keys()) == 0 {
		return nil
	}
	listed := listedCiphers(l.keys()[0].Methods)
	return lists.Distinct(append(listed[:min(1, len(listed))], xmlsec.AES128GCM, xmlsec.AES128CBC))
}

func listedCiphers(methods []string) (ciphers []xmlsec.Cipher) {
	for _, method := range methods {
		if slices.Contains(xmlsec.Ciphers(), xmlsec.Cipher(method)) {
			ciphers = append(ciphers, xmlsec.Cipher(method))
		}
	}
	return ciphers
}

func (l *Lab) formats() []string {
	usual := []string{saml.Persistent, saml.Transient, saml.EmailAddress}
	if strings.Contains(l.tested.NameID, "@") {
		usual = []string{saml.EmailAddress, saml.Persistent}
	}
	return lists.Distinct(slices.Concat(l.sp.Formats[:min(1, len(l.sp.Formats))], usual))
}

// learn finds a format of Response that gets a session, and how a session shows.
func (l *Lab) learn(ctx context.Context) error {
	var asked request
	if err := l.control(ctx, "starting a login", func(t *check.T) {
		v := l.newVisitor(t)
		v.LearnLoggedOut()
		asked = v.proceed()
		l.noteMismatch(asked)
		// What a failed login leaves behind must not be mistaken for the protected page.
		l.format = responseFormat{signResponse: true, format: saml.Transient}
		for _, failure := range []change{failed, all(failed, signedBy(l.idp.Untrusted))} {
			v := l.newVisitor(t)
			v.answer(v.ask(), failure)
			l.page.LearnLoggedOut(v.Revisit())
		}
	}); err != nil {
		return err
	}
	candidates := l.responseFormats(asked)
	var first *agent.Page
	for _, l.format = range candidates {
		worked := false
		if err := l.control(ctx, "the ordinary login", func(t *check.T) {
			var landing *agent.Page
			worked, landing = l.tryFormat(t, first == nil)
			if first == nil {
				first = landing
			}
		}); err != nil {
			return err
		}
		if worked {
			l.noteUnencryptedControl()
			return nil
		}
	}
	l.suspectRefusal(first)
	return fmt.Errorf("%w: no ordinary login gave a session that can be told from being logged out, in %d ways of signing, encrypting and naming the user. "+
		"The first ended at %s. The SP must trust the output of `fedrig metadata idp`, from the same --state; if it admits only "+
		"known users, give --name-id or --attribute; if the login did work, give --expect", check.ErrCannotTest, len(candidates), first)
}

func (l *Lab) control(ctx context.Context, what string, run func(*check.T)) error {
	return check.Control(ctx, l.tested.Timeout, what, run)
}

// tryFormat logs in twice, so that what changes from visit to visit is not learnt.
func (l *Lab) tryFormat(t *check.T, isFirst bool) (worked bool, landing *agent.Page) {
	var pages []*agent.Page
	var sent *responseBuilder
	for range 2 {
		v := l.newVisitor(t)
		sent, landing = v.answer(v.ask()), v.Page()
		l.tested.KeepEvidence(v.Browser)
		page := v.Revisit()
		if !l.page.MayBeLoggedIn(page) && isFirst {
			page = v.LearnRenderTime(page)
		}
		if !l.page.MayBeLoggedIn(page) {
			return false, landing
		}
		pages = append(pages, page)
	}
	l.learnShownValues(pages[1], sent)
	return l.page.LearnLoggedIn(pages[0], pages[1]), landing
}

func (l *Lab) learnShownValues(page *agent.Page, sent *responseBuilder) {
	l.showsNameID, l.shownAttributes = protected.Contains(page, sent.subject.Value), nil
	l.sentValues = []string{sent.subject.Value, sent.subject.Format, sent.asked.enough()}
	for _, attribute := range sent.attributes {
		l.sentValues = append(append(l.sentValues, attribute.Name), attribute.Strings()...)
		// A short value could be on the page by chance.
		if value := attribute.Values[0].Text; len(value) > 15 && protected.Contains(page, value) {
			l.shownAttributes = append(l.shownAttributes, saml.Describe(attribute.Name).Label())
		}
	}
}

// stillWorks ends a check if the control has stopped working, since a refusal then shows nothing.
func (l *Lab) stillWorks(t *check.T) {
	if v := l.newVisitor(t); !v.logIn() {
		t.Need(errors.New("the ordinary login, which worked at the start, now gives no session: it ended at " + v.landed()))
	}
}
