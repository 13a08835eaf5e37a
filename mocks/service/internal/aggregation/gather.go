package aggregation

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/mocks/service/internal/sp"
)

// resultAttribute tells rules and the PDP whether what was gathered is complete or partial.
const resultAttribute = "urn:fedrig:attribute:aggregation"

// without drops attributes that no IdP may speak for, or that are not about the user.
func without(attributes saml.Attributes, names ...string) saml.Attributes {
	return slices.DeleteFunc(slices.Clone(attributes), func(attribute saml.Attribute) bool {
		return slices.Contains(names, saml.Describe(attribute.Name).URI)
	})
}

// aggregate adds the attributes of linked accounts to a new session, if its own are not enough.
func (a *Aggregator) aggregate(ctx context.Context, answer sso.LoginResult, session *sp.Session) error {
	login, err := a.loginOf(answer, session)
	if err != nil {
		return err
	}
	session.Attributes = without(session.Attributes, idwsf.ReferralAttribute, resultAttribute)
	if a.hasEnough(*session) && a.party.Faults.Holds(fault.AggregateWhenNeeded) {
		return nil
	}
	referral, referred := login.Referral()
	if !referred || referral.Provider != a.LinkingService || !a.party.Faults.Holds(fault.ReferralsFollowed) {
		session.Notify(sp.Notice{
			Text: "No linked accounts were used.", Label: "Log in again to use them", Link: a.party.Base.URL("/login?force"),
		})
		return nil
	}
	query := idwsf.Query{Aggregate: a.ByLinkingService, Wanted: a.wanted(), Deadline: a.Deadline}
	resumed, _ := ctx.Value(resumedKey{}).(*sp.DeferredLogin)
	if resumed != nil && resumed.Gathered != nil {
		// The user is back from the first IdP that had a question, which does not get to ask again.
		results := slices.Clone(resumed.Gathered)
		asked := slices.IndexFunc(results, hasQuestion)
		results[asked] = a.idwsfParty().Gather(ctx, login, []idwsf.Endpoint{*results[asked].Unused}, &a.linked, query)[0]
		a.conclude(session, answer, login, results)
		return nil
	}
	if resumed == nil {
		query.ReturnTo = a.party.Base.URL(resumePath)
	}
	switch found, err := a.discover(ctx, login, referral, query); {
	case err != nil:
		a.report(session, nil, []string{"the linking service (" + err.Error() + ")"})
	case found.Code == idwsf.AskUser:
		session.Deferred = &sp.DeferredLogin{Result: answer, QuestionURL: found.RedirectURL}
		session.Notify(sp.Notice{Text: "Your linking service has a question for you.", Label: "Answer it", Link: found.RedirectURL})
	case found.Code == idwsf.NoResults:
		session.Notify(sp.Notice{Text: "No linked accounts were released. " + page.Sentence(found.Comment)})
	default:
		query.ReturnTo = a.party.Base.URL(resumePath)
		a.conclude(session, answer, login, append(found.Results, a.idwsfParty().Gather(ctx, login, found.Endpoints, &a.linked, query)...))
	}
	return nil
}

func hasQuestion(result idwsf.Result) bool { return result.RedirectURL != "" }

// conclude takes what has come, and defers the login for the first linked IdP that has a question.
func (a *Aggregator) conclude(session *sp.Session, answer sso.LoginResult, login idwsf.Login, results []idwsf.Result) {
	if i := slices.IndexFunc(results, hasQuestion); i >= 0 {
		session.Deferred = &sp.DeferredLogin{Result: answer, QuestionURL: results[i].RedirectURL, Gathered: slices.Clone(results)}
		session.Notify(sp.Notice{Text: "The provider of a linked account has a question for you.", Label: "Answer it", Link: results[i].RedirectURL})
		for i, result := range results {
			if result.Response != nil {
				results[i].Response = xmldoc.Detach(result.Response) // validating decrypts it in place
			}
		}
	}
	a.merge(session, login, results)
}

// loginOf returns the assertion to pass on. Behind the linking service that is the IdP's own, and the
// session then rests on it alone, so that the service can neither add an attribute nor raise the level.
func (a *Aggregator) loginOf(answer sso.LoginResult, session *sp.Session) (login idwsf.Login, err error) {
	if len(answer.AssertionXML) == 0 {
		return login, nil
	}
	el, err := xmldoc.Parse(answer.AssertionXML)
	if err != nil || answer.IdP.EntityID != a.LinkingService {
		saml.RemoveDecrypted(el)
		return idwsf.Login{Assertion: *answer.Assertion, IdP: answer.IdP, Element: el}, err
	}
	self := a.idwsfParty()
	if login, err = self.ReadLogin(idwsf.Enclosed(el), &a.linked, self.EntityID); err != nil {
		return login, err
	}
	if login.Subject.Value != answer.Assertion.Subject.Value {
		return login, errors.New("the linking service passed on another user's login")
	}
	opened, err := saml.ReadAssertion(login.Element, self.Key)
	session.IdP, session.Issuer, session.Level = login.IdP.Name, login.Issuer, max(login.Level(a.sp.Scale), loa.One)
	session.Attributes = saml.InScope(opened.Attributes, login.IdP)
	return login, err
}

func (a *Aggregator) discover(ctx context.Context, login idwsf.Login, referral idwsf.Endpoint, query idwsf.Query) (idwsf.QueryResponse, error) {
	service := a.linking.Find(a.LinkingService)
	if service == nil {
		return idwsf.QueryResponse{}, errors.New("it is not trusted here")
	}
	ctx, cancel := a.idwsfParty().WithTimeout(ctx, a.Deadline+idwsf.Allowance)
	defer cancel()
	found, err := a.idwsfParty().Discover(ctx, service, referral, login.Element, query)
	switch {
	case err != nil:
		return found, err
	case found.Code == idwsf.AskUser && (query.ReturnTo == "" || !idwsf.SameOrigin(found.RedirectURL, idwsf.AddressOf(service))):
		return found, errors.New("it wants to ask the user, which it may not do now or at that address")
	}
	return found, found.Refusal()
}

func (a *Aggregator) merge(session *sp.Session, login idwsf.Login, results []idwsf.Result) {
	var used, missed []string
	for _, result := range results {
		idp := a.linked.Find(result.Provider)
		if idp == nil {
			missed = append(missed, result.Provider+" (it is not trusted here)")
			continue
		}
		var attributes saml.Attributes
		err := errors.New(result.Problem)
		if result.Response != nil {
			attributes, err = a.idwsfParty().ValidateGathered(result.Response, idp, login)
		}
		if err != nil {
			missed = append(missed, fmt.Sprintf("%s (%v)", idp.Name, err))
			continue
		}
		used = append(used, idp.Name)
		for _, attribute := range saml.InScope(without(attributes, loa.Attribute, resultAttribute), idp) {
			session.Attributes = session.Attributes.With(attribute)
		}
	}
	a.report(session, used, missed)
}

func (a *Aggregator) report(session *sp.Session, used, missed []string) {
	if len(used) > 0 {
		session.Notify(sp.Notice{Text: fmt.Sprintf("Linked accounts used (%d): %s.", len(used), strings.Join(used, ", "))})
	}
	result := "complete"
	if len(missed) > 0 && a.party.Faults.Holds(fault.GatherPartial) {
		result = "partial"
		text := "Partial result: nothing came from " + strings.Join(missed, "; nor from ") + "."
		session.Notify(sp.Notice{Text: text, Class: "bad"})
		a.party.Env.Log.Warn("Aggregation is partial", "party", a.party.Name, "cause", strings.Join(missed, "; "))
	}
	session.Attributes = session.Attributes.With(saml.Texts(resultAttribute, result))
}
