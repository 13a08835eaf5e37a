package sso

import (
	"fmt"

	"github.com/fedrig/fedrig/internal/mismatch"
	"github.com/fedrig/fedrig/internal/saml"
)

// This file words refusals. Nothing here decides one.

// noSession says why a LogoutRequest, which its sender has signed, matched no session.
func (p *Party) noSession(f *face, request saml.LogoutRequest) error {
	for _, l := range p.ties.byPrincipal.Get(p.ties.principal(f.side, request.Issuer, request.Subject)) {
		for _, held := range p.ties.of(l.Session) {
			switch {
			case held.Side != f.side || held.Peer != request.Issuer || held.Subject.Value != request.Subject.Value:
			case !held.Subject.Names(request.Subject):
				return fmt.Errorf("no session was ended: the NameID has %s: expected %s, as in the assertion", qualities(request.Subject), qualities(held.Subject))
			default:
				return fmt.Errorf("no session was ended: the SessionIndex is %.100q: expected %q, as in the assertion", request.SessionIndexes, held.SessionIndex)
			}
		}
	}
	return fmt.Errorf("no session was ended: none has the NameID %s, so it is over already, or that is not the NameID of the assertion", mismatch.Quote(request.Subject.Value))
}

func qualities(id saml.NameID) string {
	return fmt.Sprintf("the Format %.100q, NameQualifier %.100q and SPNameQualifier %.100q", id.Format, id.NameQualifier, id.SPNameQualifier)
}
