package fault

import "github.com/beevik/etree"

// Rules for a federation's operator.
const (
	RegistryPartners   Rule = "registry.partners"
	RegistryScopes     Rule = "registry.scopes"
	RegistryRemoval    Rule = "registry.removal"
	QueryByHash        Rule = "mdq.sha1"
	QueryUnknown       Rule = "mdq.unknown"
	MonitorProbes      Rule = "monitor.probes"
	ImportsPublished   Rule = "interfederation.published"
	ImportsNotPassedOn Rule = "interfederation.not-passed-on"
	RolloverLinked     Rule = "rollover.linked"
)

// Rules for a member.
const (
	FeedSigned        Rule = "feed.signed"
	FeedExpires       Rule = "feed.expires"
	FeedNewer         Rule = "feed.newer"
	FeedLastGood      Rule = "feed.last-good-copy"
	FeedRefreshed     Rule = "feed.refreshed"
	RolloverAnnounced Rule = "rollover.announced"
)

// Rules for a discovery service.
const (
	DiscoveryReturn    Rule = "discovery.return"
	DiscoveryPassive   Rule = "discovery.passive"
	DiscoveryPolicy    Rule = "discovery.policy"
	DiscoveryParameter Rule = "discovery.return-id-param"
	DiscoverySearch    Rule = "discovery.search"
	DiscoveryRemembers Rule = "discovery.remembers"
	DiscoveryForgets   Rule = "discovery.forgets"
)

func operatorFaults() Set {
	return Set{
		{Name: "operator.alters-signed-metadata", Effect: "Metadata is changed after it is signed.", Stage: AfterSigning,
			Edit: func(root *etree.Element) { root.CreateAttr("cacheDuration", "P1D") }},
		{Name: "operator.omits-valid-until", Effect: "Metadata never expires.", Edit: removeAttr("validUntil")},
		{Name: "operator.omits-registration", Effect: "Entities do not say who registered them.", Edit: remove(".//RegistrationInfo")},
		{Name: "operator.omits-requested-attributes", Effect: "SPs are published without their attributes.", Edit: remove(".//AttributeConsumingService")},
		{Name: "operator.omits-privacy-link", Effect: "SPs are published without their privacy policy.", Edit: remove(".//PrivacyStatementURL")},
		without("operator.admits-partner-idp", "A partner may register an IdP.", RegistryPartners),
		without("operator.admits-taken-scope", "An IdP may register another's scope.", RegistryScopes),
		without("operator.publishes-removed", "An entity that was removed stays in the metadata.", RegistryRemoval),
		without("operator.ignores-sha1-lookup", "MDQ knows no {sha1} identifiers.", QueryByHash),
		without("operator.answers-any-lookup", "MDQ answers with the aggregate for an entity that it lacks.", QueryUnknown),
		without("operator.monitor-assumes-up", "The monitor probes nobody.", MonitorProbes),
		without("operator.omits-other-federations", "The entities of other federations are not published.", ImportsPublished),
		without("operator.exports-imports", "Other federations are offered entities that were only imported.", ImportsNotPassedOn),
		without("operator.rolls-over-unlinked", "A new signing key is not vouched for by the old one.", RolloverLinked),

		without("sp.accepts-forged-feed", "The signature of a federation's metadata is not verified.", FeedSigned),
		without("sp.uses-expired-feed", "A federation's metadata is used after its validUntil.", FeedExpires),
		without("sp.accepts-older-feed", "Older metadata replaces newer.", FeedNewer),
		without("sp.drops-feed-on-failure", "A failed refresh loses the last good copy of the metadata.", FeedLastGood),
		without("idp.never-refreshes-feed", "A federation's metadata is kept until it expires.", FeedRefreshed),
		without("idp.rolls-over-unannounced", "A new key is used without being published first.", RolloverAnnounced),
		without("sp.rolls-over-unannounced", "A new key is used without being published first.", RolloverAnnounced),

		without("wayf.returns-anywhere", "The return address is not checked against metadata.", DiscoveryReturn),
		without("wayf.ignores-is-passive", "isPassive is ignored.", DiscoveryPassive),
		without("wayf.ignores-policy", "Any policy is taken for the single one.", DiscoveryPolicy),
		without("wayf.ignores-return-id-param", "The answer is always in entityID.", DiscoveryParameter),
		without("wayf.ignores-search", "A search finds every IdP.", DiscoverySearch),
		without("wayf.never-remembers", "A choice is not remembered.", DiscoveryRemembers),
		without("wayf.never-forgets", "A remembered choice cannot be forgotten.", DiscoveryForgets),
	}
}
