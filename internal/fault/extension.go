package fault

// Rules for what the Logins for Life paper leaves as future work.
const (
	RequestNarrowsRelease Rule = "requested.narrows-release"
	RequestWithinPolicy   Rule = "requested.within-policy"
	RequestNarrowsChooser Rule = "requested.narrows-chooser"
	RequestStepUp         Rule = "requested.step-up"
	RequestKnownAccounts  Rule = "requested.known-accounts"
	LevelPerLogin         Rule = "level.per-login"
	LevelCeiling          Rule = "level.ceiling"
	LevelUnasserted       Rule = "level.unasserted"
	DormantWholeSet       Rule = "dormant.whole-set"
	DormantConfirmed      Rule = "dormant.confirmed"
	DormantFound          Rule = "dormant.found"
)

func extensionFaults() Set {
	return Set{
		{Name: "proxy.releases-unrequested", Effect: "A site that names attributes in its request gets others too.", Off: []Rule{RequestNarrowsRelease}},
		{Name: "proxy.releases-on-request", Effect: "A site gets what it asks for, whatever the release policy says.", Off: []Rule{RequestWithinPolicy}},
		{Name: "proxy.chooser-ignores-attributes", Effect: "The chooser offers providers that lack a required attribute.", Off: []Rule{RequestNarrowsChooser}},
		{Name: "proxy.no-attribute-step-up", Effect: "A session that lacks a required attribute is offered no other login.", Off: []Rule{RequestStepUp}},
		{Name: "proxy.forgets-supplied-attributes", Effect: "What a user's own accounts supply is not used.", Off: []Rule{RequestKnownAccounts}},
		{Name: "proxy.fixed-upstream-level", Effect: "A higher level that a trusted upstream asserts is ignored.", Off: []Rule{LevelPerLogin}},
		{Name: "proxy.believes-any-level", Effect: "An upstream may assert more than it is trusted for.", Off: []Rule{LevelCeiling}},
		{Name: "proxy.assumes-highest-level", Effect: "An upstream that asserts no level gets the most that it is trusted for.", Off: []Rule{LevelUnasserted}},
		{Name: "accounts.finds-none-dormant", Effect: "No account ever counts as dormant.", Off: []Rule{DormantFound}},
		{Name: "accounts.retires-linked", Effect: "An account counts as dormant while one that is linked to it is in use.", Off: []Rule{DormantWholeSet}},
		{Name: "accounts.retires-unconfirmed", Effect: "Dormant accounts are removed without the code of their list.", Off: []Rule{DormantConfirmed}},
	}
}
