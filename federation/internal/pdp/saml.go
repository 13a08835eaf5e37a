package pdp

import (
	"cmp"
	"context"
	"net/http"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xacml/samlxacml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

func (s *Server) serveSOAP(w http.ResponseWriter, r *http.Request) {
	content, unreadable := soap.Receive(r)
	if unreadable != nil {
		s.refuse(w, unreadable)
		return
	}
	query, err := samlxacml.ReadQuery(content)
	if err != nil {
		s.refuse(w, &soap.Fault{Code: soap.Client, Reason: err.Error()})
		return
	}
	var response *etree.Element
	if refusal := cmp.Or(s.authenticate(content, query.Issuer), s.validateDestination(r, content), query.Refusal, s.unsupportedQuery(query)); refusal != nil {
		response = s.refuseQuery(query, *refusal)
	} else if query.ForPolicies != nil {
		response = s.answerWithPolicies(r.Context(), query)
	} else {
		results, request := s.answer(r.Context(), query)
		response = query.Answer(s.config.Env, s.config.EntityID, results, request)
	}
	s.config.Faults.Apply(fault.BeforeSigning, response)
	if s.config.Signer != nil {
		if err := xmlsec.Sign(response, *s.config.Signer, s.config.Env.Rand); err != nil {
			s.refuse(w, &soap.Fault{Code: soap.Server, Reason: "the answer could not be signed: " + err.Error()})
			return
		}
	}
	s.config.Faults.Apply(fault.AfterSigning, response)
	soap.Reply(w, response)
}

func (s *Server) refuseQuery(query samlxacml.Query, refusal saml.Status) *etree.Element {
	s.config.Env.Log.Info("Query refused", "party", s.config.Site.Title, "login", query.ID, "asker", query.Issuer, "cause", refusal.Message)
	return query.Refuse(s.config.Env, s.config.EntityID, refusal)
}

func (s *Server) refuse(w http.ResponseWriter, cause *soap.Fault) {
	s.config.Env.Log.Info("Query refused", "party", s.config.Site.Title, "cause", cause.Reason)
	soap.Refuse(w, cause)
}

// authenticate verifies a signature that is there even if none is required (SAML Core 3.2.1).
func (s *Server) authenticate(query *etree.Element, issuer string) *saml.Status {
	if xmldoc.Child(query, xmlsec.NSSignature, "Signature") == nil {
		if s.config.SignedQueries {
			return samlxacml.Refusal(saml.RequestDenied, "this PDP answers only signed queries")
		}
		return nil
	}
	asker := s.requesters.Find(issuer)
	if asker == nil {
		return samlxacml.Refusal(saml.RequestDenied, "the query is signed, but this PDP has no metadata of its issuer %q", issuer)
	}
	if err := xmlsec.Verify(query, asker.Signing); err != nil {
		return samlxacml.Refusal(saml.RequestDenied, "the query's signature is refused: %v", err)
	}
	instant := xmldoc.Attr(query, "IssueInstant")
	issued, readable := xmldoc.ParseDateTime(instant)
	if age := s.config.Env.Now().Sub(issued); !readable || age < -saml.ClockSkew || age > saml.Lifetime+saml.ClockSkew {
		return samlxacml.Refusal(saml.RequestDenied, "the signed query's IssueInstant is %q: expected about now, in UTC", instant)
	}
	return nil
}

// validateDestination allows the name by which the PDP was reached, such as localhost, as well as the one that it publishes.
func (s *Server) validateDestination(r *http.Request, query *etree.Element) *saml.Status {
	published, origin := s.config.Base.URL(SOAPPath), s.config.Base.Origin()
	scheme, _, _ := strings.Cut(origin, "://")
	switch destination := xmldoc.Attr(query, "Destination"); destination {
	case "", published, scheme + "://" + r.Host + strings.TrimPrefix(published, origin):
		return nil
	default:
		return samlxacml.Refusal(saml.RequestDenied, "the query's Destination is %q, and this is %s", destination, published)
	}
}

func (s *Server) unsupportedQuery(query samlxacml.Query) *saml.Status {
	if !s.config.QueryPolicies && query.ForPolicies != nil {
		return samlxacml.Refusal(samlxacml.RequestUnsupported, "this PDP lets no query read its policies")
	}
	if !s.config.QueryPolicies && len(query.Policies)+len(query.Referenced)+len(query.Named) > 0 {
		return samlxacml.Refusal(samlxacml.RequestUnsupported, "this PDP lets no query bring or choose a policy")
	}
	return nil
}

func (s *Server) answer(ctx context.Context, query samlxacml.Query) (xacml.Results, *xacml.Request) {
	request, err := xacml.ReadRequest(query.Request)
	if err != nil {
		return xacml.Results{xacml.Failure(err)}, nil
	}
	chosen, err := s.engineFor(query)
	if err != nil {
		return xacml.Results{xacml.Failure(err)}, &request
	}
	directory := s.config.Directory
	if query.InputContextOnly {
		directory = nil
	}
	results, request := s.decide(ctx, query.ID, chosen, request, directory)
	return results, &request
}
