package suites

import (
	"flag"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/fedrig/fedrig/reports"
)

var overloadAll = flag.Bool("overload-all", false, "disturb every request of every check, and not a seeded sample")

// disturbance answers the request with one number in the target's place, or loses the answer to it.
type disturbance struct {
	next  http.RoundTripper
	mutex sync.Mutex
	// seen counts requests, and at is the one to disturb, from 1.
	seen, at int
	kind     string
}

// "503 after" and "drop after" come once the target has acted on the request.
var disturbances = []string{"429", "503", "503 after", "502", "drop", "drop after"}

func (d *disturbance) arm(at int, kind string) (seenBefore int) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	seenBefore, d.seen, d.at, d.kind = d.seen, 0, at, kind
	return seenBefore
}

func (d *disturbance) RoundTrip(request *http.Request) (*http.Response, error) {
	if strings.HasPrefix(request.URL.Path, "/test-") { // a built-in target calls a test party, and fedrig sees no such call of a real one fail
		return d.next.RoundTrip(request)
	}
	d.mutex.Lock()
	d.seen++
	disturbed, kind := d.seen == d.at, d.kind
	d.mutex.Unlock()
	if !disturbed {
		return d.next.RoundTrip(request)
	}
	kind, acted := strings.CutSuffix(kind, " after")
	if acted {
		if response, err := d.next.RoundTrip(request); err == nil {
			_ = response.Body.Close()
		}
	}
	status, err := strconv.Atoi(kind)
	if err != nil {
		return nil, io.ErrUnexpectedEOF
	}
	recorder := httptest.NewRecorder()
	http.Error(recorder, "Try again later.", status)
	return recorder.Result(), nil
}

// TestOverloadIsNeverEvidence wants the verdict of an undisturbed run.
func TestOverloadIsNeverEvidence(t *testing.T) {
	sample, state, random := 150, t.TempDir(), rand.New(rand.NewPCG(1, 2))
	if testing.Short() {
		sample = 25
	}
	checks, err := List(Options{Suites: []string{"idp", "sp", "proxy", "pdp", "op", "rp", "bridge"}, Profile: EveryProfile})
	if err != nil {
		t.Fatal(err)
	}
	checks = slices.DeleteFunc(checks, func(c Check) bool { return strings.HasPrefix(c.ID, "idp.message.") }) // they send nothing
	random.Shuffle(len(checks), func(i, j int) { checks[i], checks[j] = checks[j], checks[i] })
	if !*overloadAll {
		checks = checks[:sample]
	}
	for _, c := range checks {
		seed := random.Uint64()
		t.Run(c.ID, func(t *testing.T) {
			t.Parallel()
			for _, faults := range [][]string{nil, {c.Fault}} {
				disturbEachRequest(t, Options{Suites: []string{suiteOf(c.ID)}, Only: []string{c.ID}, Faults: faults, State: state}, seed)
			}
		})
	}
}

func disturbEachRequest(t *testing.T, options Options, seed uint64) {
	d := &disturbance{}
	options.wrapNetwork = func(next http.RoundTripper) http.RoundTripper {
		d.next = next
		return d
	}
	// Each run has a session of its own, since a check may learn something for the next.
	run := func(at int, kind string) (result reports.Check, requests int) {
		d.arm(0, "")
		session, err := Open(t.Context(), options)
		if err != nil {
			t.Fatal(err)
		}
		defer session.Close()
		d.arm(at, kind)
		result = session.Run(t.Context(), session.Checks()[0])
		return result, d.arm(0, "")
	}
	undisturbed, requests := run(0, "")
	cases, random := requests*len(disturbances), rand.New(rand.NewPCG(seed, 0))
	order := random.Perm(cases)
	if !*overloadAll {
		order = order[:min(1, cases)]
	}
	for _, i := range order {
		at, kind := 1+i/len(disturbances), disturbances[i%len(disturbances)]
		if got, _ := run(at, kind); got.Status != undisturbed.Status {
			t.Errorf("under %q, with %q at request %d of %d, it is %s and not %s: %s", options.Faults, kind, at, requests, got.Status, undisturbed.Status, got.Message)
		} else if !slices.Equal(got.Findings(), undisturbed.Findings()) {
			t.Errorf("the findings differ between two runs, so a baseline would not hold:\n%q\n%q", undisturbed.Findings(), got.Findings())
		}
	}
}
