package reports

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// Shard is one generator's part of a load test, in the detail that Merge needs to join the parts exactly.
type Shard struct {
	// Index is from 1 to Count.
	Index int `json:"index"`
	Count int `json:"count"`
	// StartAt and Plan, a digest of the settings and the target, are the same in all the shards of a test.
	StartAt time.Time `json:"start_at"`
	Plan    string    `json:"plan"`
	// Host is the same for shards that share a machine's cores.
	Host string `json:"host"`
	// Runs has an entry for every run of the plan, in the order of their slots.
	Runs []ShardRun `json:"runs"`
}

// ShardRun is a shard's part of one run of one point.
type ShardRun struct {
	// Journey, Users and Rate are the load of all the shards together. Users is zero in the open model.
	Journey string  `json:"journey"`
	Users   int     `json:"users,omitempty"`
	Rate    float64 `json:"rate,omitempty"`
	// Settings are those of a sweep.
	Settings Settings `json:"settings,omitempty"`
	// Late is how many seconds after the appointed time the shard was ready.
	Late float64 `json:"late_seconds"`
	// Overran means that the run went on into the next one's slot.
	Overran bool `json:"overran,omitempty"`
	// Own is nil if the shard did not make the run.
	Own      *LoadPoint     `json:"own,omitempty"`
	Times    Histogram      `json:"times,omitzero"`
	Steps    []ShardStep    `json:"steps,omitempty"`
	Stages   []ShardStage   `json:"stages,omitempty"`
	Failures []ShardFailure `json:"failures,omitempty"`
	// Slices are kept for a point's first run.
	Slices []ShardSlice `json:"slices,omitempty"`
}

// ShardStep is the times behind a LoadStep.
type ShardStep struct {
	Journey string    `json:"journey"`
	Number  int       `json:"number"`
	Action  string    `json:"action"`
	Times   Histogram `json:"times,omitzero"`
}

// ShardStage is a LoadStage with the times behind it.
type ShardStage struct {
	LoadStage
	Times Histogram `json:"times,omitzero"`
}

// ShardFailure is a Failure with a key that is the same where causes differ only by user.
type ShardFailure struct {
	Failure
	Kind string `json:"kind"`
}

// ShardSlice is the journeys that were due from a time on, for SliceWidth, with the logins that ended and the resources used meanwhile.
type ShardSlice struct {
	MS        int64     `json:"ms"`
	Failed    int       `json:"failed,omitempty"`
	Times     Histogram `json:"times,omitzero"`
	Ended     int       `json:"ended,omitempty"`
	Processes []Process `json:"processes,omitempty"`
}

// maxShards keeps a damaged count from costing much.
const maxShards = 100_000

// check refuses what no generator writes.
func (s *Shard) check() error {
	if s.Index < 1 || s.Index > s.Count || s.Count > maxShards {
		return fmt.Errorf("it is shard %d of %d: expected an index from 1 to the count", s.Index, s.Count)
	}
	for slot, run := range s.Runs {
		if own := cmp.Or(run.Own, &LoadPoint{}); own.Logins != run.Times.count() {
			return fmt.Errorf("run %d of the shard has %d logins, and its histogram %d: expected as many", slot+1, own.Logins, run.Times.count())
		}
		if slices.ContainsFunc(run.Slices, func(slice ShardSlice) bool { return slice.MS < 0 || slice.MS > 1<<40 }) {
			return fmt.Errorf("run %d of the shard has a slice outside the run", slot+1)
		}
	}
	return nil
}
