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
