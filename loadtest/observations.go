package loadtest

import (
	"crypto/tls"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/fedrig/fedrig/internal/text/phrase"
	"github.com/fedrig/fedrig/reports"
)

// waits sums some times. It is safe for concurrent use.
type waits struct{ count, total atomic.Int64 }

func (w *waits) add(took time.Duration) {
	w.count.Add(1)
	w.total.Add(int64(took))
}

// drainInto moves its sums to another.
func (w *waits) drainInto(sum *waits) {
	sum.count.Add(w.count.Swap(0))
	sum.total.Add(w.total.Swap(0))
}

func (w *waits) mean() time.Duration {
	return (time.Duration(w.total.Load()) / time.Duration(max(1, w.count.Load()))).Round(100 * time.Microsecond)
}

// counters are what the users of a run do beside their journeys. They are safe for concurrent use.
type counters struct {
	thinks, pauses, retries waits
	connections, setUps     atomic.Int64
	// protocols has bit 0 for plain HTTP, and a bit for each version of TLS, by its low byte.
	protocols atomic.Uint32
}

func (c *counters) noteProtocol(connection *tls.ConnectionState) {
	bit := uint32(1)
	if connection != nil {
		bit <<= connection.Version & 0xf
	}
	if c.protocols.Load()&bit == 0 {
		c.protocols.Or(bit)
	}
}

func (c *counters) drainInto(sum *counters) {
	c.thinks.drainInto(&sum.thinks)
	c.pauses.drainInto(&sum.pauses)
	c.retries.drainInto(&sum.retries)
	sum.connections.Add(c.connections.Swap(0))
	sum.setUps.Add(c.setUps.Swap(0))
	sum.protocols.Or(c.protocols.Swap(0))
}

func (c *counters) reset() { c.drainInto(&counters{}) }

// observations are what the counted runs of one variant came to, for the method.
type observations struct {
	counters
	warmUps atomic.Int64
	// seconds has the length of each run.
	seconds                                     []float64
	journeys, late, unsent, peakUsers, accounts int
	longestTimeout                              time.Duration
	// mixes counts the logins of each journey in each mix.
	mixes map[string]map[string]int
}

func (o *observations) add(run reports.LoadPoint, kept pacing, u *userPool, all *metrics) {
	u.counters.drainInto(&o.counters)
	o.seconds, o.longestTimeout = append(o.seconds, run.Seconds), max(o.longestTimeout, u.timeout)
	o.journeys, o.late, o.unsent = o.journeys+run.Logins+run.Failed, o.late+kept.late, o.unsent+run.Unsent
	o.peakUsers, o.accounts = max(o.peakUsers, kept.peakUsers), max(o.accounts, len(u.accounts.used))
	if w := u.workload; len(w.mix) > 1 {
		if o.mixes == nil {
			o.mixes = map[string]map[string]int{}
		}
		if o.mixes[w.name] == nil {
			o.mixes[w.name] = map[string]int{}
		}
		for i, part := range w.mix {
			o.mixes[w.name][part.name] += all.steps[i][0].count()
		}
	}
}

// sentences say what happened. Those of a plan with no run are none.
func (o *observations) sentences(p *Plan) (all []string) {
	if len(o.seconds) == 0 {
		return nil
	}
	add := func(applies bool, sentence string) {
		if applies {
			all = append(all, sentence)
		}
	}
	made := fmt.Sprintf("%s in %s of %s s", phrase.Count(o.journeys, "journey"), phrase.Count(len(o.seconds), "run"), span(slices.Min(o.seconds), slices.Max(o.seconds)))
	add(!p.isOpenModel(), fmt.Sprintf("Closed model: up to %s made %s, %s.", phrase.Count(o.peakUsers, "user"), made, o.describeConnections()))
	add(p.isOpenModel(), fmt.Sprintf("Open model: there were %s, %s. At most %d were under way at once, %d began over %s late, and %d were never sent.",
		made, o.describeConnections(), o.peakUsers, o.late, lateAfter, o.unsent))
	add(o.warmUps.Load() > 0, fmt.Sprintf("The warm-ups made %s more, uncounted.", phrase.Count(int(o.warmUps.Load()), "journey")))
	add(o.thinks.count.Load() > 0, fmt.Sprintf("Between journeys, users waited %s on average.", o.thinks.mean()))
	add(o.pauses.count.Load() > 0, fmt.Sprintf("Between steps, users paused %s on average, which is not in the times.", o.pauses.mean()))
	add(p.RetryAfter, fmt.Sprintf("Requests sent again after a Retry-After: %d. Their waits, of %s on average, are in the times.", o.retries.count.Load(), o.retries.mean()))
	add(o.setUps.Load() > 0, fmt.Sprintf("Logins that only got a user the tokens for a journey: %d. They loaded the target, and are neither counted nor timed.", o.setUps.Load()))
	add(len(p.Accounts) > 0 && o.accounts > 0, fmt.Sprintf("A run used up to %d of the %s given.", o.accounts, phrase.Count(len(p.Accounts), "account")))
	for _, name := range slices.Sorted(maps.Keys(o.mixes)) {
		var counts []string
		for _, part := range slices.Sorted(maps.Keys(o.mixes[name])) {
			counts = append(counts, fmt.Sprint(part, " ", o.mixes[name][part]))
		}
		add(true, fmt.Sprintf("The journeys of %s that succeeded were: %s.", name, strings.Join(counts, ", ")))
	}
	add(true, fmt.Sprintf("A journey was allowed up to %s.", o.longestTimeout))
	return all
}

func (o *observations) describeConnections() string {
	var protocols []string
	for bit := range uint16(16) {
		if name := tls.VersionName(0x300 | bit); o.protocols.Load()&(1<<bit) != 0 && bit > 0 {
			protocols = append(protocols, "HTTP/1.1 on "+name)
		} else if o.protocols.Load()&(1<<bit) != 0 {
			protocols = append(protocols, "plain HTTP/1.1")
		}
	}
	text := "for which " + phrase.Count(int(o.connections.Load()), "connection") + " had to be opened"
	if len(protocols) > 0 {
		text += ", speaking " + strings.Join(protocols, " and ")
	}
	return text
}

func span(least, most float64) string {
	format := func(v float64) string {
		if v >= 100 {
			return fmt.Sprintf("%.0f", v)
		}
		return fmt.Sprintf("%.3g", v)
	}
	if format(least) == format(most) {
		return format(least)
	}
	return format(least) + " to " + format(most)
}
