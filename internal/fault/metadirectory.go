package fault

// Rules of the metadirectory and its reports.
const (
	RegistryArrivals   Rule = "registry.arrivals"
	RegistryChanges    Rule = "registry.changes"
	RegistryDepartures Rule = "registry.departures"
	RegistryJoined     Rule = "registry.joined"
	RegistryAuthority  Rule = "registry.authority"
	RegistryWhole      Rule = "registry.whole"
	ReportEveryValue   Rule = "report.every-value"
	ReportOrphans      Rule = "report.orphans"
	ReportFormulas     Rule = "report.formulas"
)

func metadirectoryFaults() Set {
	return Set{
		without("metadirectory.misses-arrivals", "Nobody gets an account after the first run.", RegistryArrivals),
		without("metadirectory.misses-changes", "An account is never changed.", RegistryChanges),
		without("metadirectory.misses-departures", "An account is never closed.", RegistryDepartures),
		without("metadirectory.splits-people", "A person in two registries becomes two.", RegistryJoined),
		without("metadirectory.last-source-wins", "The last registry that has a value overwrites the authoritative one.", RegistryAuthority),
		without("metadirectory.trusts-any-file", "Whatever can be read of a registry file counts as all of it.", RegistryWhole),
		without("metadirectory.reports-first-value", "The report of holders looks at one value of each attribute.", ReportEveryValue),
		without("metadirectory.overlooks-orphans", "The report of orphans looks only at accounts that the metadirectory made.", ReportOrphans),
		without("metadirectory.writes-formulas", "Cells of a CSV report are not guarded against formulas.", ReportFormulas),
	}
}
