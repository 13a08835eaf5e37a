package loadtest

import (
	"fmt"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"

	"github.com/fedrig/fedrig/internal/scenario"
)

// DefaultTimeout bounds one journey, unless the plan is so heavy that it needs more.
const DefaultTimeout = time.Minute

const (
	// spareFiles are for listeners, the database and the directory.
	spareFiles = 256
	// timeWait is how long a closed connection keeps its port.
	timeWait = time.Minute
)

// limits is what the system allows. A files of zero means no limit.
type limits struct {
	files, ports int
	portSetting  string
}

func systemLimits() limits {
	ports, setting := ephemeralPorts()
	return limits{openFiles(), ports, setting}
}

// chooseIsolation returns the plan's isolation. Unless one was asked for, the proxy gives up
// its own process when the second connection of each user would pass the limits.
func (l limits) chooseIsolation(variants []*Plan, options Options) (Isolation, error) {
	isolation, err := variants[0].isolation(options)
	if err != nil {
		return "", err
	}
	for _, p := range variants {
		if options.Isolation == "" && isolation == IsolateProxy && l.check(p, IsolateProxy) != nil {
			isolation = IsolateFederation
		}
		if err := l.check(p, isolation); err != nil {
			return "", err
		}
	}
	return isolation, nil
}

// check refuses a plan whose failures would be this machine's, and not the target's.
func (l limits) check(p *Plan, isolation Isolation) error {
	users := p.Shard.share(p.peakUsers())
	if p.Connections > 0 {
		users = min(users, p.Shard.share(p.Connections))
	}
	// A user keeps a connection to each of two servers, or both ends of one are in this process.
	perUser, advice := 2, ""
	switch {
	case (p.external != nil && p.external.target().Listen == "") || p.Federation != "" || isolation == IsolateFederation:
		perUser = 1
	case p.spec != nil:
		advice = ", or halve the need with --isolate federation"
	}
	backChannel := 0
	if p.startsFederation() {
		backChannel = 2 * min(users, ambient.MaxConnections) // both ends may be in one process
	}
	if need := users*perUser + backChannel + spareFiles; l.files > 0 && need > l.files {
		return fmt.Errorf("%d users at once need about %d open files in one process, and the limit is %d: raise it with `ulimit -n %[2]d` (or docker's --ulimit nofile=%[2]d)%[4]s; or share --connections, or use more shards",
			users, need, l.files, advice)
	}
	need, have := users, l.ports
	if p.NewConnections && p.isOpenModel() {
		need += int(p.Shard.shareOfRate(p.highestLevel().rate) * min(timeWait, p.WarmUp+p.duration()).Seconds())
	}
	if !p.AllowRemote {
		have *= sourceAddresses()
	}
	if need > have {
		return fmt.Errorf("the plan needs about %d local ports at once, and there are %d: widen %s, lower the load, or keep connections", need, have, l.portSetting)
	}
	return nil
}

// timeout allows for users who queue behind each other, and behind a slow mock.
func (p *Plan) timeout(w workload, l level) time.Duration {
	const perUser, requestsToAParty = 20 * time.Millisecond, 10
	timeout := max(DefaultTimeout, time.Duration(l.users)*perUser)
	for _, c := range p.conditionsOf(w) {
		turns := 1
		if c.Concurrency > 0 {
			turns += l.users / int(c.Concurrency)
		}
		timeout += time.Duration(requestsToAParty*turns) * time.Duration(c.Latency+c.Jitter)
	}
	return timeout
}

// conditionsOf returns the conditions in force, by party.
func (p *Plan) conditionsOf(w workload) map[string]scenario.Conditions {
	all := map[string]scenario.Conditions{}
	if p.spec == nil {
		return all
	}
	for _, party := range p.spec.Parties {
		if party.Conditions != (scenario.Conditions{}) {
			all[party.Name] = party.Conditions
		}
	}
	for _, text := range slices.Concat(w.conditions, p.Conditions) {
		party, c, _ := p.spec.ParseConditions(text) // Check has
		all[party] = c
	}
	return all
}
