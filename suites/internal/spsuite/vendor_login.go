package spsuite

import (
	"slices"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/internal/vendors"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/protected"
	"github.com/fedrig/fedrig/suites/internal/target"
	"github.com/fedrig/fedrig/suites/internal/vendorcheck"
)

// forVendors returns a lab that knows a session whatever attributes it has. In place of the built-in SP it has
// a second one that asks for no level of assurance, since no vendor has ours.
func (l *Lab) forVendors(t *check.T) *Lab {
	if l.vendorLab != nil {
		return l.vendorLab
	}
	second := *l
	if l.tested.BuiltIn {
		address, err := l.tested.Host("sp", "Built-in SP", l.builtIn(""))
		t.Need(err)
		entity, err := l.tested.Entity(t.Context(), address+sso.SPMetadataPath, target.SP)
		t.Need(err)
		second.page, second.sp = protected.Page{URL: address + "/"}, entity.SP
		t.Need(second.learn(t.Context()))
	}
	second.page = second.page.Disregarding(second.sentValues...)
	l.vendorLab = &second
	return l.vendorLab
}

// vendorLogin is a login at the test IdP, which answers as a vendor's would under its own entity ID and key.
type vendorLogin struct {
	s   *vendorSearch
	lab *Lab
	// With no method, the user takes the first that the request allows. With no groups, the user is in those of --attribute.
	method string
	groups int
	// fresh asks for a user with no other session, by which an SP that finds sessions by NameID alone would be misled.
	fresh bool
}

func (vl vendorLogin) try(traits vendors.SAML) *vendorcheck.Obstacle {
	_, obstacle := vl.run(traits)
	return obstacle
}

func (vl vendorLogin) run(traits vendors.SAML) (*visitor, *vendorcheck.Obstacle) {
	l, v := vl.lab, vl.lab.newVisitor(vl.s.T)
	// An SP that has an account under the usual NameID may refuse another NameID with the same e-mail address.
	ownUser := vendors.IsSet(traits.NameID) && l.admitsNewUsers(vl.s.T, traits.Groups)
	if ownUser {
		v.user.name, v.user.unknown = "fedrig-test-"+vl.s.Result.Name, true
	}
	if ownUser && vl.fresh {
		v.user = l.newUser()
	}
	d := v.newResponse(v.ask())
	request, _ := saml.ReadAuthnRequest(d.asked.Root) // its faults are for other checks to report
	login := vendors.Login{
		Account: vendors.Account{Env: l.idp.Env, Issuer: l.idp.EntityID(), Audience: l.sp.EntityID, Username: v.user.name + "-uid", Pseudonym: v.user.name},
		Request: saml.ValidRequest{AuthnRequest: request, SP: l.sp, ACS: d.acs, Signed: d.asked.Signed()}, Method: vl.methodFor(traits, request),
	}
	if obstacle := refusalOf(traits, login); obstacle != nil {
		return v, obstacle
	}
	vl.shape(d, traits, login)
	if !ownUser {
		d.subject.Value = l.nameID(v.user, d.subject.Format)
	}
	d.protectAs(traits)
	v.send(d)
	if !v.gotSession() {
		return v, &vendorcheck.Obstacle{Cause: "the Response ended at " + v.landed()}
	}
	if slices.Contains(l.shownAttributes, "mail") && !protected.Contains(v.Page(), d.attributes.First("mail")) {
		return v, &vendorcheck.Obstacle{Limit: "users arrive without their e-mail address", Cause: "the protected page no longer shows it"}
	}
	return v, nil
}

// admitsNewUsers is false for an SP that was said to need one user's identifier or attributes.
func (l *Lab) admitsNewUsers(t *check.T, groups vendors.Groups) bool {
	if l.tested.NameID != "" || slices.ContainsFunc(l.given, func(a saml.Attribute) bool { return !groups.IsGroups(a.Name) }) {
		return false
	}
	if !l.admitsNewcomers {
		v := l.newVisitor(t)
		v.user.name, v.user.unknown = "fedrig-test-newcomer", true
		l.admitsNewcomers = v.logIn()
	}
	return l.admitsNewcomers
}

func (vl vendorLogin) methodFor(traits vendors.SAML, request saml.AuthnRequest) string {
	for _, method := range traits.Methods.Value {
		if vl.method == "" && traits.RefusesMethod(method.Title, request.RequestedContext) == nil {
			return method.Title
		}
	}
	return vl.method
}

func refusalOf(traits vendors.SAML, login vendors.Login) *vendorcheck.Obstacle {
	refused := traits.Refuses(login.Request)
	if refused == nil {
		refused = traits.RefusesMethod(login.Method, login.Request.RequestedContext)
	}
	switch {
	case refused != nil:
		return &vendorcheck.Obstacle{Cause: "the IdP refuses, because " + refused.Cause, Change: refused.Change}
	case login.Request.ForceAuthn && traits.IgnoresForceAuthn.Value:
		return &vendorcheck.Obstacle{Limit: "the SP's ForceAuthn forces no login", Cause: "the IdP ignores it", Change: "Compare AuthnInstant with the time of the request."}
	}
	return nil
}

func (vl vendorLogin) shape(b *responseBuilder, traits vendors.SAML, login vendors.Login) {
	assertion := b.model.Assertion
	if vl.groups > 0 {
		isGroups := func(a saml.Attribute) bool { return traits.IsGroups(a.Name) }
		needed := saml.Attribute{Name: "groups"}
		if i := slices.IndexFunc(b.attributes, isGroups); i >= 0 {
			needed = b.attributes[i]
		}
		others := slices.DeleteFunc(slices.Clone(b.attributes), isGroups)
		assertion.Attributes = slices.Concat(others, []saml.Attribute{saml.Texts(needed.Name, vendorcheck.Groups(vl.groups, needed.Strings())...)})
	}
	if vendors.IsSet(traits.NameID) {
		b.subject = traits.Subject(login, b.attributes)
	}
	assertion.ID, assertion.IssueInstant = traits.AssertionID(login.Account, assertion.ID), vl.lab.idp.Env.Now()
	if traits.SessionIndexID.Value {
		b.sessionIndex, assertion.Authn.SessionIndex = assertion.ID, assertion.ID
	}
	b.model.IssueInstant = assertion.IssueInstant
	traits.ApplyToHeader(&b.model.Header, login.Account)
	traits.ApplyToAssertion(assertion, login)
	// What --attribute gives under one of the vendor's own names is what that user has there.
	assertion.Attributes = slices.Clone(assertion.Attributes)
	for i, sent := range assertion.Attributes {
		if vl.lab.wasGiven(sent.Name) && !traits.IsGroups(sent.Name) {
			assertion.Attributes[i].Values = vl.lab.given.Find(sent.Name).Values
		}
	}
}

// protectAs writes the model anew, as the mock IdP does. What no trait decides stays as in the control.
func (b *responseBuilder) protectAs(traits vendors.SAML) {
	b.key, b.model.Assertion.Subject = traits.Styled(b.key), b.subject
	usual := saml.Protection{
		Key: b.key, SignResponse: b.signResponse, SignAssertion: b.signAssertion, Cipher: b.encryption.Cipher,
		OnPlaintext: func(assertion *etree.Element) {
			b.t.Attach("Assertion before encryption", b.lab.idp.Readable(assertion))
		},
	}
	if usual.Cipher != "" {
		usual.Recipient = b.recipients[0].Certificate
	}
	var err error
	b.root, err = b.model.Protect(traits.Protect(usual, b.lab.sp), b.lab.idp.Env.Rand)
	b.t.Need(err)
}
