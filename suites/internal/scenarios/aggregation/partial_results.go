package aggregation

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

func (l *lab) expectPartial(site *scenario.Party, conditions string) {
	l.linkAll()
	whole := l.visitSite(site, l.home)
	l.needPromptAnswers(site, l.second)
	l.t.Require(!whole.Page().Shows(partialResult), "with every IdP up, the result is called partial on %s", whole.Page())
	l.t.Need(l.SetConditions(l.second.idp.Name + ":" + conditions))
	user := l.visitSite(site, l.home)
	l.needPromptAnswers(site, l.third)
	l.expectGot(user, site, l.home, l.third)
	notice := partialResult + ": nothing came from " + l.second.idp.Title
	l.t.Require(user.Page().Shows(notice), "expected %q on %s", notice, user.Page())
}

func partialChecks() []stage.Check {
	return []stage.Check{
		{
			ID:          "aggregation.site-gathers.concurrently",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.AggregationFails,
			Source:      paper + "3.2",
			Requirement: "When a site aggregates, the linked IdPs are asked at the same time.",
			Hint:        "Start all the discovery queries before you wait for any.",
			Fault:       "sp.gathers-in-turn",
			Run:         inLab(func(l *lab) { l.expectOverlap(l.site(bySite())) }),
		},
		{
			ID:          "aggregation.site-gathers.idp-down",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.AggregationFails,
			Source:      paper + "3.2",
			Requirement: "When a site aggregates, an IdP that is down leaves the others' attributes, and the site says that the result is partial.",
			Hint:        "Keep a result for each IdP, and name those that gave nothing.",
			Fault:       "sp.hides-partial-result",
			Run:         inLab(func(l *lab) { l.expectPartial(l.site(bySite()), "error-rate=100%") }),
		},
		{
			ID:          "aggregation.site-gathers.idp-slow",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.AggregationFails,
			Source:      paper + "3.2",
			Requirement: "When a site aggregates, an IdP that misses the deadline is not waited for, and the site says that the result is partial.",
			Hint:        "Put one deadline on both calls to an IdP together.",
			Fault:       "sp.gathers-without-deadline",
			Run:         inLab(func(l *lab) { l.expectDeadline(l.site(bySite())) }),
		},
		{
			ID:          "aggregation.linking-gathers.concurrently",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.AggregationFails,
			Source:      paper + "3.2",
			Requirement: "When the linking service aggregates, the linked IdPs are asked at the same time.",
			Hint:        "Start all the discovery queries before you wait for any.",
			Fault:       "linking.gathers-in-turn",
			Run:         inLab(func(l *lab) { l.expectOverlap(l.site(byLinking())) }),
		},
		{
			ID:          "aggregation.linking-gathers.idp-down",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.AggregationFails,
			Source:      paper + "3.2",
			Requirement: "When the linking service aggregates, an IdP that is down leaves the others' attributes, and the site says that the result is partial.",
			Hint:        "Return a result for each IdP, with the status Partial if one gave nothing.",
			Fault:       "linking.hides-partial-result",
			Run:         inLab(func(l *lab) { l.expectPartial(l.site(byLinking()), "error-rate=100%") }),
		},
		{
			ID:          "aggregation.linking-gathers.idp-slow",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.AggregationFails,
			Source:      paper + "3.2",
			Requirement: "When the linking service aggregates, an IdP that misses the deadline is not waited for, and the site says that the result is partial.",
			Hint:        "Put one deadline on both calls to an IdP together.",
			Fault:       "linking.gathers-without-deadline",
			Run:         inLab(func(l *lab) { l.expectDeadline(l.site(byLinking())) }),
		},
	}
}

func deadlineOf(site *scenario.Party) time.Duration {
	return cmp.Or(site.SP.Aggregation.Deadline.Value, idwsf.DefaultDeadline)
}

// expectDeadline makes each of an IdP's two answers come in time by itself, so the deadline must cover both.
func (l *lab) expectDeadline(site *scenario.Party) {
	l.expectPartial(site, fmt.Sprint("latency=", deadlineOf(site)*3/5))
}

// needPromptAnswers ends the check as not tested if the machine was so busy that an IdP with no latency missed the deadline.
func (l *lab) needPromptAnswers(site *scenario.Party, prompt account) {
	calls := slices.Concat(l.calls(l.gatherer(site), prompt.idp, "Query"), l.calls(l.gatherer(site), prompt.idp, "AttributeQuery"))
	for _, call := range calls {
		l.t.Given(call.Took < deadlineOf(site)/3, "%s took %s to answer, with no latency set: the machine is too busy", prompt.idp.Title, call.Took.Round(time.Millisecond))
	}
}

func (l *lab) gatherer(site *scenario.Party) *scenario.Party {
	if site.SP.Aggregation.ByLinking() {
		return l.linking
	}
	return site
}

// expectOverlap takes one overlap for proof. That none was seen shows something only of calls that lasted the
// whole deadline: a busy machine may start the second of two short ones after the first is over.
func (l *lab) expectOverlap(site *scenario.Party) {
	l.linkAll()
	var gap time.Duration
	for _, latency := range []time.Duration{150 * time.Millisecond, deadlineOf(site)} {
		for _, a := range []account{l.second, l.third} {
			l.t.Need(l.SetConditions(fmt.Sprint(a.idp.Name, ":latency=", latency)))
		}
		l.visitSite(site, l.home)
		one, other := l.lastQuery(site, l.second), l.lastQuery(site, l.third)
		gap = max(one.At.Sub(other.At.Add(other.Took)), other.At.Sub(one.At.Add(one.Took)))
		if gap < 0 {
			break
		}
	}
	l.t.Require(gap < 0, "one query began %s after the other had ended: expected both to be under way at once", gap.Round(time.Millisecond))
}

func (l *lab) lastQuery(site *scenario.Party, to account) federation.Exchange {
	calls := l.calls(l.gatherer(site), to.idp, "Query")
	if len(calls) == 0 {
		l.t.Abandon("%s did not ask %s", l.gatherer(site).Title, to.idp.Title)
	}
	return calls[len(calls)-1]
}
