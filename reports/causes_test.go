package reports_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/reports"
)

func lax() *reports.Report {
	return &reports.Report{Checks: []reports.Check{
		{ID: "sp.response.version", Status: reports.Fail, Impact: reports.Formal, Cause: "Takes malformed messages", Message: "took 3.0", Hint: "Read Version."},
		{ID: "sp.xml.utf-16", Status: reports.Fail, Impact: reports.Interop, Cause: "Refuses valid XML", Message: "no session"},
		{ID: "sp.time.no-expiry", Status: reports.Warn, Impact: reports.Security, Cause: "Ignores time", Consequence: "A stolen assertion lasts.", Message: "a session"},
		{ID: "sp.time.expired", Status: reports.Fail, Impact: reports.Security, Cause: "Ignores time", Consequence: "A stolen assertion lasts.", Message: "a session"},
		{ID: "sp.forgery.unsigned", Status: reports.Fail, Impact: reports.Security, Critical: true, Cause: "Takes forgeries", Message: "a session"},
		{ID: "sp.assertion.audience", Status: reports.Fail, Impact: reports.Security, Known: true, Cause: "Takes any audience", Message: "a session"},
		{ID: "sp.logout.unsigned", Status: reports.Unknown, Impact: reports.Security, Cause: "Takes forged logouts"},
		{ID: "sp.assertion.replayed", Status: reports.Pass, Impact: reports.Security, Cause: "Takes replays"},
	}}
}

func TestCausesComeGravestFirst(t *testing.T) {
	const want = "[{Takes forgeries security [sp.forgery.unsigned]} {Ignores time security [sp.time.expired sp.time.no-expiry]} " +
		"{Takes any audience security [sp.assertion.audience]} {Refuses valid XML interop [sp.xml.utf-16]} {Takes malformed messages formal [sp.response.version]}]"
	if got := fmt.Sprint(lax().Causes()); got != want {
		t.Errorf("got %s", got)
	}
}

func TestEveryViewLeadsWithCausesAndFoldsFormalities(t *testing.T) {
	const security = "2 problems, shown by 3 of 5 checks; 1 accepted as known; 1 gave no answer"
	dir := write(t, lax())
	doc := open(t, dir)
	wantTexts(t, doc.Find("#causes > .cause > summary b"), "Takes forgeries", "Ignores time", "Refuses valid XML")
	wantTexts(t, doc.Find(".formalities:not([open]) .cause > summary b"), "Takes malformed messages")
	wantTexts(t, doc.Find(".answer").First().Children(), "Is it safe?", "security", security)
	for name, view := range map[string]string{"the terminal": text(t, lax()), "summary.md": read(t, dir, "summary.md")} {
		rest := view
		for _, next := range []string{security, "Takes forgeries", "Ignores time", "A stolen assertion lasts.", "Refuses valid XML", "Takes malformed messages"} {
			_, after, found := strings.Cut(rest, next)
			if !found {
				t.Fatalf("%s lacks %q in its place:\n%s", name, next, view)
			}
			rest = after
		}
		if strings.Contains(view, "Read Version.") || strings.Contains(view, "Takes any audience") {
			t.Errorf("%s unfolds a formality or a known failure:\n%s", name, view)
		}
	}
}

func TestATargetsWordsStayTextInMarkdown(t *testing.T) {
	r := &reports.Report{Checks: []reports.Check{{ID: "sp.a.b", Status: reports.Fail, Cause: "[a](b) <img> @team", Message: "` <b>\n# @team"}}}
	summary := read(t, write(t, r), "summary.md")
	for _, want := range []string{"\\[a\\](b) \\<img\\> @\u2060team", "`` ` <b> | # @team ``"} {
		if !strings.Contains(summary, want) {
			t.Errorf("summary.md lacks %s:\n%s", want, summary)
		}
	}
}

func TestStableTextKeepsWhatTellsFindingsApart(t *testing.T) {
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{"ended at http://127.0.0.1:4101/acs", "ended at https://sp.example/acs", true},
		{"ID _8f3a9c01d2e4b5a6 at 2030-01-31T12:00:00Z", "ID _77aa01fe93c4d210 at 2031-02-01T08:30:10.25Z", true},
		{`a page, which says "Error 17"`, `a page, which says "Error 18"`, true},
		{"it is in ISO-8859-1", "it is in ISO-8859-15", false},
		{"the signature uses rsa-sha1", "the signature uses rsa-sha256", false},
		{"the digest is FyWNvonT/IoqbuWbd8/BBQ8noOwgRFDPO/NaJTJ3kYo=", "the digest is q1w+abcd/efghijkl/mnopqrst/uvwxyzab/cdefghi=", true},
		{"line 2: no Signature", "line 14: no Signature", true},
		{"got NoAuthnContext", "got RequestDenied", false},
		{"ended at https://sp.example/acs", "ended at https://sp.example/private", false},
	} {
		if a, b := reports.StableText(c.a), reports.StableText(c.b); (a == b) != c.same || reports.StableText(a) != a {
			t.Errorf("%q and %q became %q and %q", c.a, c.b, a, b)
		}
	}
}

func TestACauseCountsOnceAtItsGravestImpact(t *testing.T) {
	r := lax()
	r.Checks[0].Cause = "Ignores time"
	if got, want := text(t, r), "formal     No further problem in 1 check; 1 finding of a graver problem\n"; !strings.Contains(got, want) {
		t.Errorf("no %q in:\n%s", want, got)
	}
}

func TestAnAcceptedCriticalFindingStaysInTheSummary(t *testing.T) {
	report := &reports.Report{Checks: []reports.Check{{ID: "sp.a.b", Status: reports.Fail, Impact: reports.Security, Critical: true, Known: true}}}
	var text strings.Builder
	if err := report.WriteText(&text); err != nil || !strings.Contains(text.String(), "1 accepted as known, 1 of them critical") {
		t.Errorf("got %v and:\n%s", err, text.String())
	}
}

func TestARunThatTestedLessCannotRuleOutARegression(t *testing.T) {
	with := func(status reports.Status, impact reports.Impact) *reports.Report {
		return &reports.Report{FailOn: reports.Security, Checks: []reports.Check{{ID: "sp.a.b", Status: status, Impact: impact}}}
	}
	for says, c := range map[string]struct {
		before, after *reports.Report
		want          reports.Verdict
	}{
		"skip, was pass [security]": {with(reports.Pass, reports.Security), with(reports.Skip, reports.Security), reports.CouldNotTest},
		"skip, was pass [formal]":   {with(reports.Pass, reports.Formal), with(reports.Skip, reports.Formal), reports.Passed},
		"--fail-on does not cover":  {with(reports.Pass, reports.Formal), with(reports.Fail, reports.Formal), reports.Passed},
		"connection refused":        {with(reports.Pass, reports.Security), &reports.Report{Errors: []string{"connection refused"}}, reports.CouldNotTest},
	} {
		comparison, err := reports.Compare([]*reports.Report{c.before, c.after})
		if err != nil {
			t.Fatal(err)
		}
		var text strings.Builder
		if err := comparison.WriteText(&text); err != nil || comparison.Verdict() != c.want || !strings.Contains(text.String(), says) {
			t.Errorf("got %s, want %s and %q in:\n%s", comparison.Verdict(), c.want, says, text.String())
		}
	}
}
