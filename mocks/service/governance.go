package service

import (
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/metadata"
	"github.com/fedrig/fedrig/internal/page"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/sheet"
	"github.com/fedrig/fedrig/internal/sso"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/internal/auditing"
)

// Governance is the record that a site keeps of who got in, and what else getting in opens. Each part is optional.
type Governance struct {
	Audit *mocks.Audit
	Pass  *Pass
}

// Pass makes a site the login page of something else, such as a network. The site keeps no attribute that it did not ask for.
type Pass struct {
	// Lasts, if set, ends a session that long after its login.
	Lasts time.Duration
	// Granted is called with the context of each request that is granted. valid reports whether its session still lasts.
	Granted func(ctx context.Context, valid func() bool)
}

func (s *Service) setUpGovernance() error {
	settings := s.config.Governance
	if settings == nil {
		return nil
	}
	if settings.Audit != nil {
		if err := auditing.Check(settings.Audit); err != nil {
			return err
		}
		s.hooks.witnesses = append(s.hooks.witnesses, s.recordDecision)
		sheet.Routes(s.party.Routes, auditing.Path, s.showTrail)
	}
	if settings.Pass != nil {
		s.hooks.arrivals, s.hooks.witnesses = append(s.hooks.arrivals, s.startPass), append(s.hooks.witnesses, s.grantPass)
	}
	return nil
}

func (s *Service) recordDecision(ctx context.Context, decided decision) error {
	held := decided.session
	entry := mocks.TrailEntry{
		At: s.party.Env.Now(), User: held.attributes.First("eduPersonPrincipalName"), NameID: held.subject.Value,
		Peer: held.issuer, Level: held.level.String(), Outcome: string(page.Denied),
	}
	if decided.granted {
		entry.Outcome = string(page.Granted)
	}
	if s.party.Faults.Holds(fault.TrailKeepsGrounds) {
		entry.Reason, entry.Attributes = decided.reason, auditing.Plain(held.attributes)
	}
	return s.config.Governance.Audit.Trail.Record(ctx, entry)
}

// showTrail goes by the auditors' rule in place of the site's, since an auditor need be no user of the site.
func (s *Service) showTrail(w http.ResponseWriter, r *http.Request) {
	id, held, found := s.current(r)
	if !found {
		s.logIn(w, r, errand{path: r.URL.Path, level: s.level}, false)
		return
	}
	audit := s.config.Governance.Audit
	refuses := func(guard func(context.Context, web.SessionID, session) *refusal) bool {
		return guard(r.Context(), id, held) != nil
	}
	if held.level < s.level || !held.has(audit.Auditors) || slices.ContainsFunc(s.hooks.guards, refuses) {
		sheet.Refuse(w, s.frame(r, ""))
		return
	}
	auditing.Show(w, r, s.party, audit.Trail, "IdP", "Each decision with what it rested on at that time, newest first. Where there is no user, the IdP's trail has the name behind the NameID.")
}

func (s *Service) startPass(_ context.Context, _ sso.Answer, held *session) error {
	asked := s.requested()
	held.attributes = held.attributes.Keep(func(uri, _ string) bool {
		return slices.ContainsFunc(asked, func(attribute metadata.RequestedAttribute) bool { return attribute.Name == uri })
	})
	if lasts := s.config.Governance.Pass.Lasts; lasts > 0 {
		ends := held.began.Add(lasts - saml.Skew) // which a session is allowed on top
		if held.ends.IsZero() || ends.Before(held.ends) {
			held.ends = ends
		}
		held.notices = append(held.notices, notice{Text: "Access lasts until " + held.ends.Add(saml.Skew).UTC().Format("15:04") + " UTC, or until you log out."})
	}
	return nil
}

func (s *Service) grantPass(ctx context.Context, decided decision) error {
	if id := decided.id; decided.granted && s.config.Governance.Pass.Granted != nil {
		s.config.Governance.Pass.Granted(ctx, func() bool {
			held, found := s.sessions.Get(id)
			return found && (held.ends.IsZero() || s.party.Env.Now().Before(held.ends.Add(saml.Skew)))
		})
	}
	return nil
}
