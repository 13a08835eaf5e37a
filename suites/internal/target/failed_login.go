package target

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/agent/browser"
	"github.com/fedrig/fedrig/internal/agent/diagnosis"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const screenshotTimeout = 5 * time.Second

// watch keeps what a browser saw while the suite opens, in case the ordinary login fails. The check's latest browser counts.
func (target *Target) watch(t *check.T, b *probe.Browser) {
	if !target.opening {
		return
	}
	target.latest = b
	t.Cleanup(func() {
		if target.latest == b && !target.evidenceKept {
			target.evidence = evidenceOf(b)
		}
	})
}

// KeepEvidence has a failure explained by this browser as it is now, and not by a later try.
func (target *Target) KeepEvidence(b *probe.Browser) {
	if !target.evidenceKept {
		target.evidence, target.evidenceKept = evidenceOf(b), true
	}
}

// NoteMistake has a failure to open the suite explained by what a test party saw. The first one counts.
func (target *Target) NoteMistake(found diagnosis.Finding) {
	if target.opening {
		target.seen = cmp.Or(target.seen, found)
	}
}

// Suspect has it explained by this, unless the browser shows a likelier cause.
func (target *Target) Suspect(found diagnosis.Finding) { target.suspected = found }

// BlameNoBrowser is for a failure on the back channel, after the browser has done its part.
func (target *Target) BlameNoBrowser() {
	target.evidence, target.evidenceKept = diagnosis.Evidence{}, true
}

// DropEvidence undoes KeepEvidence, after a later try has got further.
func (target *Target) DropEvidence() { target.evidenceKept = false }

func evidenceOf(b *probe.Browser) diagnosis.Evidence {
	e := diagnosis.Evidence{Hops: b.Trail.Hops(), Page: b.Page(), Secrets: b.Secrets()}
	if window, inChromium := b.Driver.(*browser.User); inChromium {
		ctx, cancel := context.WithTimeout(context.Background(), screenshotTimeout)
		defer cancel()
		e.Screenshot, _ = window.Screenshot(ctx) // the rest explains without it
		e.InBrowser = true
	}
	return e
}

// Opened takes the result of opening a suite, and explains a login that failed.
func (target *Target) Opened(err error, advice diagnosis.Advice) error {
	target.opening = false
	if !errors.Is(err, check.ErrCannotTest) || target.BuiltIn {
		return err
	}
	target.evidence.Err, target.evidence.Secrets = err, slices.Concat(target.evidence.Secrets, target.Secrets())
	target.evidence.Seen, target.evidence.Suspected = target.seen, target.suspected
	advice.RateLimit = "Give --max-rate with the requests a second that it allows, or exempt this machine from the limit."
	advice.Script = "Install Chromium, which then takes over by itself, or name it with --chromium."
	if target.Driver == HTTPDriver {
		advice.Script = "Leave out --driver http, or give --driver browser."
	}
	explained := diagnosis.Explain(target.evidence, advice)
	if len(target.evidence.Hops) == 0 && explained.Failure.Kind == reports.Unexplained { // no browser had a part in it, and the error says all
		return err
	}
	return explained
}
