package fault

// Rules for the attributes and the level that the proxy settles in each login.
const (
	RequestNarrowsRelease Rule = "requested.narrows-release"
	RequestWithinPolicy   Rule = "requested.within-policy"
	RequestNarrowsChooser Rule = "requested.narrows-chooser"
	RequestStepUp         Rule = "requested.step-up"
	RequestKnownAccounts  Rule = "requested.known-accounts"
	LevelPerLogin         Rule = "level.per-login"
	LevelCeiling          Rule = "level.ceiling"
	LevelUnasserted       Rule = "level.unasserted"
)

func perLoginFaults() Set {
	return Set{
		{Name: "proxy.releases-unrequested", Effect: "A site that names attributes in its request gets others too.", Off: []Rule{RequestNarrowsRelease}},
		{Name: "proxy.releases-on-request", Effect: "A site gets what it asks for, whatever the release policy says.", Off: []Rule{RequestWithinPolicy}},
		{Name: "proxy.chooser-ignores-attributes", Effect: "The chooser offers providers that lack a required attribute.", Off: []Rule{RequestNarrowsChooser}},
		{Name: "proxy.no-attribute-step-up", Effect: "A session that lacks a required attribute is offered no other login.", Off: []Rule{RequestStepUp}},
		{Name: "proxy.forgets-supplied-attributes", Effect: "What a user's own accounts supply is not used.", Off: []Rule{RequestKnownAccounts}},
		{Name: "proxy.fixed-upstream-level", Effect: "A higher level that a trusted upstream asserts is ignored.", Off: []Rule{LevelPerLogin}},
		{Name: "proxy.believes-any-level", Effect: "An upstream may assert more than it is trusted for.", Off: []Rule{LevelCeiling}},
		{Name: "proxy.assumes-highest-level", Effect: "An upstream that asserts no level gets the most that it is trusted for.", Off: []Rule{LevelUnasserted}},
	}
}
