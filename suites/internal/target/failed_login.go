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
func (r *Target) watch(t *check.T, b *probe.Browser) {
	if !r.opening {
		return
	}
	r.latest = b
	t.Cleanup(func() {
		if r.latest == b && !r.evidenceKept {
			r.evidence = evidenceOf(b)
		}
	})
}

// KeepEvidence has a failure explained by this browser as it is now, and not by a later try.
func (r *Target) KeepEvidence(b *probe.Browser) {
	if !r.evidenceKept {
		r.evidence, r.evidenceKept = evidenceOf(b), true
	}
}

// NoteMistake has a failure to open the suite explained by what a test party saw. The first one counts.
func (r *Target) NoteMistake(found diagnosis.Finding) {
	if r.opening {
		r.seen = cmp.Or(r.seen, found)
	}
}

// Suspect has it explained by this, unless the browser shows a likelier cause.
func (r *Target) Suspect(found diagnosis.Finding) { r.suspected = found }

// BlameNoBrowser is for a failure on the back channel, after the browser has done its part.
func (r *Target) BlameNoBrowser() { r.evidence, r.evidenceKept = diagnosis.Evidence{}, true }

// DropEvidence undoes KeepEvidence, after a later try has got further.
func (r *Target) DropEvidence() { r.evidenceKept = false }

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
func (r *Target) Opened(err error, advice diagnosis.Advice) error {
	r.opening = false
	if !errors.Is(err, check.ErrCannotTest) || r.BuiltIn {
		return err
	}
	r.evidence.Err, r.evidence.Secrets = err, slices.Concat(r.evidence.Secrets, r.Secrets())
	r.evidence.Seen, r.evidence.Suspected = r.seen, r.suspected
	advice.RateLimit = "Give --max-rate with the requests a second that it allows, or exempt this machine from the limit."
	advice.Script = "Install Chromium, which then takes over by itself, or name it with --chromium."
	if r.Driver == HTTPDriver {
		advice.Script = "Leave out --driver http, or give --driver browser."
	}
	explained := diagnosis.Explain(r.evidence, advice)
	if len(r.evidence.Hops) == 0 && explained.Failure.Kind == reports.Unexplained { // no browser had a part in it, and the error says all
		return err
	}
	return explained
}
