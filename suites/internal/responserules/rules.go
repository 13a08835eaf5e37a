package responserules

import (
	"slices"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
)

type (
	// Check is a rule that any Response must meet.
	Check = check.Check[*Capture]
	run   = func(*check.T, *Capture)
)

const webSSO = "SAML Profiles 4.1.4.2"

// WithoutAttachment returns the rules. Each ID is that of the response suite, and each Alias that of the idp suite.
func WithoutAttachment() []check.Check[*Capture] {
	return slices.Concat(schemaChecks(), headerChecks(), statusChecks(), signatureChecks(), encryptionChecks(),
		assertionChecks(), confirmationChecks(), nameIDChecks(), conditionChecks(), statementChecks(), attributeChecks())
}

// Checks is WithoutAttachment, with the Response attached to each finding.
func Checks() []check.Check[*Capture] {
	rules := WithoutAttachment()
	for i, r := range rules {
		rules[i].Run = func(t *check.T, c *Capture) {
			t.Attach("The Response, decrypted as far as it can be", probe.Keys{}.Readable(c.response))
			r.Run(t, c)
		}
	}
	return rules
}

// throughout is for a rule that reaches into assertions: it cannot pass while one stays encrypted.
func throughout(run run) run {
	return func(t *check.T, c *Capture) {
		run(t, c)
		c.needDecrypted(t, "EncryptedAssertion")
	}
}

// inAssertions is for a rule about nothing but assertions.
func inAssertions(run run) run {
	return throughout(func(t *check.T, c *Capture) {
		if len(c.assertions) == 0 {
			c.needDecrypted(t, "EncryptedAssertion")
			t.Skip("the Response holds no assertion; its status is %s", c.status())
		}
		run(t, c)
	})
}

func (c *Capture) needDecrypted(t *check.T, tags ...string) {
	for _, e := range c.encryptedElements {
		if e.err != nil && slices.Contains(tags, e.Tag) {
			t.Unknown("the %s cannot be read: %v", e.Tag, e.err)
		}
	}
}

// absent ends a rule that found nothing to check, unless that may be in an assertion that stays encrypted.
func (c *Capture) absent(t *check.T, reason string) {
	c.needDecrypted(t, "EncryptedAssertion")
	t.Skip("%s", reason)
}

// parts returns the Response and its readable assertions.
func (c *Capture) parts() []*etree.Element {
	return append([]*etree.Element{c.response}, c.assertions...)
}

func (c *Capture) status() saml.Status {
	code := xmldoc.Child(c.response, saml.NSProtocol, "Status", "StatusCode")
	return saml.Status{
		Code:   saml.Code(document.Attr(code, "Value")),
		Detail: saml.Code(document.Attr(xmldoc.Child(code, saml.NSProtocol, "StatusCode"), "Value")),
	}
}

// moment returns the time of receipt for a finding.
func (c *Capture) moment(t *check.T) string {
	if c.At.IsZero() {
		t.Skip("the time of receipt is not known")
	}
	return strings.TrimSpace(document.Stamp(c.At) + " " + c.AtNote)
}

func (c *Capture) passed(instant time.Time) bool { return !c.At.Before(instant.Add(document.Skew)) }

func (c *Capture) inFuture(instant time.Time) bool { return instant.After(c.At.Add(document.Skew)) }

func child(el *etree.Element, path ...string) *etree.Element {
	return xmldoc.Child(el, saml.NSAssertion, path...)
}

// below follows a path in the assertion namespace, taking every match.
func below(parents []*etree.Element, path ...string) []*etree.Element {
	for _, name := range path {
		parents = document.Below(parents, saml.NSAssertion, name)
	}
	return parents
}
