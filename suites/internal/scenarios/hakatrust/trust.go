package hakatrust

import (
	"net/http"
	"net/url"
	"slices"

	. "github.com/onsi/gomega"

	"github.com/fedrig/fedrig/internal/agent/journey"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

const rollover = "SAML V2.0 Metadata Interoperability Profile 2.5.1"

// isImported reports whether only a federation that the operator imports from registers a party.
func (l *lab) isImported(p party) bool {
	m := p.Membership()
	return m != nil && !l.registers(p) && slices.ContainsFunc(m.Operators(), func(name scenario.Text) bool { return l.operator.Operator.Imports(name.Value) })
}

// isMutual is isImported where that federation imports from the operator too.
func (l *lab) isMutual(p party) bool {
	return l.isImported(p) && slices.ContainsFunc(p.Membership().Operators(), func(name scenario.Text) bool {
		return l.operator.Operator.Imports(name.Value) && l.Spec.Party(name.Value).Operator.Imports(l.operator.Name)
	})
}

func (l *lab) publishedKeys(p party) (keys []string) {
	entity := l.aggregate().entities[l.id(p)]
	l.t.Given(entity != nil, "the aggregate lacks %s", p.Name)
	role := entity.SP
	if p.IdP != nil {
		role = entity.IdP
	}
	for _, certificate := range role.Signing {
		keys = append(keys, string(certificate.RawSubjectPublicKeyInfo))
	}
	return keys
}

// rollOver logs in just after each of a member's steps, and again when it has spread.
func (l *lab) rollOver(member, site, idp party) {
	l.t.Need(l.logIn(site, idp))
	old := l.publishedKeys(member)
	for _, step := range []string{"published", "in use", "the only one"} {
		status := l.call(l.URL(member)+"/federation", url.Values{"password": {l.operator.Operator.Password}, "do": {"rollover"}}).status
		l.t.Given(status == http.StatusSeeOther, "%s answered %d to a step of its rollover", member.Name, status)
		l.requireLogin(site, idp, "as soon as the new key is "+step)
		l.pass(l.Spec.PropagationDelay(l.operator) + web.FlowLifetime)
		l.requireLogin(site, idp, "a refresh after the new key is "+step)
	}
	now := l.publishedKeys(member)
	l.t.Require(len(now) == 1 && !slices.Contains(old, now[0]), "expected the aggregate to have only a new key for %s", member.Name)
}

func trustChecks() []stage.Check {
	return []stage.Check{
		{
			ID:          "haka.rollover.operator-key",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.FederationOutage,
			Source:      rollover,
			Requirement: "When the operator changes its signing key no login fails, even after every copy under the old key has expired.",
			Hint:        "Have the old key vouch for the new one.",
			Fault:       "operator.rolls-over-unlinked",
			Run: inLab(func(t *check.T, l *lab) {
				idp, old := l.idp(), l.signers()
				t.Need(l.logIn(l.site(), idp))
				l.administer("announce-key", "")
				announced := l.signers()[1:]
				l.administer("switch-key", "")
				root := l.aggregate().root
				t.Require(xmlsec.Verify(root, announced) == nil && xmlsec.Verify(root, old) != nil, "expected the announced key to sign, in place of the old one")
				l.requireLogin(l.site(), idp, "just after the change of key")
				l.pass(l.operator.Operator.ValidFor.Value)
				for _, site := range l.sites() {
					l.requireLogin(site, idp, "when the old key's metadata has expired")
				}
			}),
		},
		{
			ID:          "haka.rollover.idp-key",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.FederationOutage,
			Source:      rollover,
			Requirement: "When an IdP changes its signing key no login fails.",
			Hint:        "Publish both keys for a refresh before signing with the new one.",
			Fault:       "idp.rolls-over-unannounced",
			Run:         inLab(func(_ *check.T, l *lab) { l.rollOver(l.idp(), l.site(), l.idp()) }),
		},
		{
			ID:          "haka.rollover.sp-key",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.FederationOutage,
			Source:      rollover,
			Requirement: "When an SP changes its encryption key no login fails.",
			Hint:        "Decrypt with both keys until every IdP has the new one.",
			Fault:       "sp.rolls-over-unannounced",
			Run: inLab(func(_ *check.T, l *lab) {
				site := l.need("member site with an RSA key", func(p party) bool { return l.isSite(p) && p.Entity.Key.Value == "rsa" })
				l.rollOver(site, site, l.idp())
			}),
		},
		{
			ID:          "haka.trust.scope",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ForeignScope,
			Source:      thesis + "4.2.4",
			Requirement: "A site drops an identifier in a scope that the federation does not list for the IdP.",
			Hint:        "Filter scoped attributes by shibmd:Scope.",
			Fault:       "sp.accepts-any-scope",
			Run: inLab(func(t *check.T, l *lab) {
				const name = "eduPersonPrincipalName"
				site := l.need("member site that requires "+name, func(p party) bool { return l.isSite(p) && slices.Contains(p.SP.Requested.Required, name) })
				idp := l.need("member IdP with a scope and users", func(p party) bool { return hasAccounts(p) && l.registers(p) && p.IdP.Scope != "" })
				believes := func(username, scope string) bool {
					account, value := scenario.User{Username: username, Password: "test-password"}, username+"@"+scope
					t.Need(l.PutUser(idp.Name, mocks.User{Username: username, Password: account.Password, Attributes: []mocks.Attribute{{Name: name, Values: []string{value}}}}))
					u := l.steer(site, idp)
					t.Need(l.finish(u, site, account))
					return u.Page().Shows(value)
				}
				l.t.Given(believes("test-insider", idp.IdP.Scope), "%s does not show %s in the IdP's own scope", site.Name, name)
				t.Require(!believes("test-outsider", newcomerScope), "expected %s to drop a value in %s from %s", site.Name, newcomerScope, idp.Name)
			}),
		},
		{
			ID:          "haka.trust.through-hub",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.UntrustedMetadata,
			Source:      thesis + "5.2",
			Requirement: "A site reaches an IdP behind a hub through the hub, and never directly.",
			Hint:        "Register the hub, and not the IdPs behind it.",
			Fault:       "proxy.wrong-audience",
			Run: inLab(func(t *check.T, l *lab) {
				hub := l.need("proxy in the federation or a neighbouring one", func(p party) bool { return p.Proxy != nil && (l.registers(p) || l.isMutual(p)) })
				spoke := l.need("IdP with users that only "+hub.Name+" knows", func(p party) bool {
					return hasAccounts(p) && !p.IdP.Federated() && len(hub.Proxy.Logins) == 1 && hub.Proxy.Logins[0].Value.Party == p.Name
				})
				site := l.site()
				t.Expect(l.finish(l.steer(site, hub), site, accountAt(spoke))).To(Succeed(), "a login at %s through %s", site.Name, hub.Name)
				t.Require(!l.trusts(site, spoke), "expected %s to refuse %s, which is in no federation", site.Name, spoke.Name)
			}),
		},
		{
			ID:          "haka.interfederation.login",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ChooserWrong,
			Source:      thesis + "5.4",
			Requirement: "A user of a neighbouring federation finds their IdP at the discovery service, and logs in.",
			Hint:        "Publish the neighbour's entities under your own signature.",
			Fault:       "operator.omits-other-federations",
			Run: inLab(func(t *check.T, l *lab) {
				idp := l.need("IdP with users in a federation that interfederates both ways", func(p party) bool { return hasAccounts(p) && l.isMutual(p) })
				site, u := l.site(), l.NewUser()
				t.Need(l.logIn(site, l.idp()))
				u.Do(journey.Step{Visit: site.Name})
				if err := u.Try(journey.Step{Choose: idp.Title}); t.Require(err == nil, "expected the discovery service to offer %s, but %v", idp.Name, err) {
					t.Expect(l.finish(u, site, accountAt(idp))).To(Succeed(), "a login at %s through %s", site.Name, idp.Name)
				}
			}),
		},
		{
			ID:          "haka.interfederation.one-border",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.UntrustedMetadata,
			Source:      thesis + "5.4",
			Requirement: "An imported entity keeps its own registrar, and is not offered on to other federations.",
			Hint:        "Export only what you registered.",
			Fault:       "operator.exports-imports",
			Run: inLab(func(t *check.T, l *lab) {
				foreign := l.need("member of a neighbouring federation", l.isImported)
				imported := l.aggregate().entities[l.id(foreign)]
				l.t.Given(imported != nil, "the aggregate lacks %s", foreign.Name)
				t.Expect(imported.Registrar).NotTo(BeElementOf("", l.id(l.operator)), "the registrar of %s", foreign.Name)
				exported := l.read(l.get(l.URL(l.operator) + "/export/metadata")).entities
				t.Require(exported[l.id(l.idp())] != nil, "expected the export to have the operator's own members")
				t.Require(exported[l.id(foreign)] == nil, "expected the export to lack %s, which was imported", foreign.Name)
			}),
		},
	}
}
