package aggregation

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/internal/saml/wstrust"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/mocks/service/internal/sp"
)

// takeCard logs a browser in with the token that an identity selector got for it.
func (a *Aggregator) takeCard(w http.ResponseWriter, r *http.Request) {
	answer, err := a.readCard(r.PostFormValue(wstrust.TokenField))
	if err != nil {
		a.party.Problem(w, r, http.StatusBadRequest, "Login refused", err)
		return
	}
	a.sp.CompleteLogin(w, r, sp.Target{Path: "/", Level: a.sp.Level}, answer)
}

func (a *Aggregator) readCard(token string) (sso.LoginResult, error) {
	self, holder := a.idwsfParty(), xmldoc.Add(nil, "token")
	el, err := xmldoc.Parse([]byte(token))
	if err == nil {
		holder.AddChild(el)
		el, err = saml.OpenAssertion(holder, self.Key)
	}
	if err != nil {
		return sso.LoginResult{}, fmt.Errorf("the %s cannot be read: %w", wstrust.TokenField, err)
	}
	login, err := self.ReadLogin(el, &a.linked, self.EntityID)
	if err != nil {
		return sso.LoginResult{}, err
	}
	// The linking service and linked IdPs are shown logins, and must not be able to log in with them.
	if len(login.Bearers) != 1 || login.Bearers[0].Recipient != self.EntityID {
		return sso.LoginResult{}, errors.New("the assertion was not issued to an identity selector")
	}
	if !a.usedTokens.Add(idwsf.LoginID(login.Assertion), struct{}{}) && a.party.Faults.Holds(fault.TokenReplay) {
		return sso.LoginResult{}, errors.New("the token was used before: this is a replay")
	}
	opened, err := saml.ReadAssertion(el, self.Key)
	opened.Attributes = saml.InScope(opened.Attributes, login.IdP)
	return sso.LoginResult{IdP: login.IdP, Status: saml.Status{Code: saml.Success}, Assertion: &opened, AssertionXML: xmldoc.Bytes(xmldoc.Detach(el))}, err
}
