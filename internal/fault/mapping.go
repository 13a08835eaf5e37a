package fault

// Rules for a mapping server.
const (
	MappingAnyPattern  Rule = "mapping.any-pattern"
	MappingEveryField  Rule = "mapping.every-field"
	MappingFirstWins   Rule = "mapping.first-wins"
	MappingDefault     Rule = "mapping.default"
	MappingRegexp      Rule = "mapping.regexp"
	MappingWholeString Rule = "mapping.whole-string"
	MappingByService   Rule = "mapping.by-service"
	MappingByUser      Rule = "mapping.by-user"
	MappingReloaded    Rule = "mapping.reloaded"
	MappingLastGood    Rule = "mapping.last-good-rules"
)

// Rules for a site that queries or maps attributes.
const (
	IntakeQueried   Rule = "intake.queried"
	IntakeSubject   Rule = "intake.same-subject"
	IntakeNeedsIdP  Rule = "intake.needs-query"
	IntakeNeedsMap  Rule = "intake.needs-mapping"
	IntakeReplaces  Rule = "intake.replaces"
	IntakeDeletes   Rule = "intake.deletes"
	IntakeOwnOrigin Rule = "intake.own-origin"
)

func mappingFaults() Set {
	return Set{
		{Name: "mapping.omits-info", Effect: "The reply has the result alone.", Edit: remove("info")},
		{Name: "mapping.needs-every-pattern", Effect: "All the patterns of a condition must match.", Off: []Rule{MappingAnyPattern}},
		{Name: "mapping.needs-one-field", Effect: "One field is enough for a pattern to match.", Off: []Rule{MappingEveryField}},
		{Name: "mapping.last-condition-wins", Effect: "Conditions are tried from the end.", Off: []Rule{MappingFirstWins}},
		{Name: "mapping.ignores-default", Effect: "A user who meets no condition gets an empty result.", Off: []Rule{MappingDefault}},
		{Name: "mapping.ignores-regexp", Effect: "A regexp is compared as a string.", Off: []Rule{MappingRegexp}},
		{Name: "mapping.matches-substring", Effect: "A string matches any value that holds it.", Off: []Rule{MappingWholeString}},
		{Name: "mapping.ignores-sysid", Effect: "Rules are chosen and applied without the sysid.", Off: []Rule{MappingByService}},
		{Name: "mapping.caches-by-service", Effect: "Every user of a service gets the result of its first.", Off: []Rule{MappingByUser}},
		{Name: "mapping.never-reloads", Effect: "A change to a rule file goes unnoticed.", Off: []Rule{MappingReloaded}},
		{Name: "mapping.drops-rules-on-error", Effect: "A bad rule file leaves no rules in force.", Off: []Rule{MappingLastGood}},

		{Name: "sp.skips-attribute-query", Effect: "No AttributeQuery follows a login.", Off: []Rule{IntakeQueried}},
		{Name: "sp.accepts-other-query-subject", Effect: "The answer to an AttributeQuery may be about anyone.", Off: []Rule{IntakeSubject}},
		{Name: "sp.admits-unqueried", Effect: "A login goes on when its AttributeQuery fails.", Off: []Rule{IntakeNeedsIdP}},
		{Name: "sp.admits-unmapped", Effect: "A login goes on when the mapping server gives no result.", Off: []Rule{IntakeNeedsMap}},
		{Name: "sp.keeps-replaced-values", Effect: "A mapped value is added to the IdP's.", Off: []Rule{IntakeReplaces}},
		{Name: "sp.keeps-deleted-attributes", Effect: "An empty element in a result deletes nothing.", Off: []Rule{IntakeDeletes}},
		{Name: "sp.forwards-claimed-origin", Effect: "An IdP's attributes named dn or sysid go to the mapping server.", Off: []Rule{IntakeOwnOrigin}},
	}
}
