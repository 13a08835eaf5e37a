package vendorcheck

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/vendors"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// Obstacle is why something did not work.
type Obstacle struct {
	// Cause is a clause. Change is empty if only the trait that led to it can tell.
	Cause, Change string
	// Limit is set if the user did get in, and says what went wrong.
	Limit string
}

// Try does something with a provider that has some traits, and returns nil if it works.
type Try[T vendors.Traits] func(T) *Obstacle

// Login is the ordinary login.
type Login[T vendors.Traits] struct {
	Try Try[T]
	// StillWorks ends the check if the valid control has stopped working.
	StillWorks func()
	// Advise returns the change for a target that cannot take one trait.
	Advise func(key string, traits T) string
}

// Search looks for the settings under which a vendor's provider works with the target.
type Search[T vendors.Traits] struct {
	T      *check.T
	Result *reports.VendorResult

	side  *vendors.Side[T]
	login Login[T]
	// withheld are the traits that are not sent: those not yet tried, and those that the target cannot take.
	withheld []string
	// chosen are indexes of settings.
	chosen []int
}

// Traits returns those that were last seen to work.
func (s *Search[T]) Traits() T { return s.with(s.chosen) }

func (s *Search[T]) with(settings []int) T {
	traits := vendors.Without(s.side.Traits, s.withheld...)
	for _, i := range settings {
		traits = s.side.Settings[i].Changes.Apply(traits)
	}
	return traits
}

// findWorkingSettings tries the vendor's defaults. If they fail, it begins from the valid control and adds them by halves,
// so that each trait which the target cannot take is found in a few logins. It reports whether users can log in.
func (s *Search[T]) findWorkingSettings(login Login[T], report bool) bool {
	s.login = login
	s.T.Held()
	if login.Try(s.Traits()) == nil {
		return true
	}
	keys := vendors.Keys(s.side.Traits)
	s.withheld = slices.Clone(keys)
	if obstacle := login.Try(s.Traits()); obstacle != nil {
		login.StillWorks()
		s.T.Unknown("even with none of the profile's traits, %s", obstacle.Cause)
	}
	for half := range slices.Chunk(keys, max((len(keys)+1)/2, 1)) {
		s.bisect(half, report)
	}
	// A setting may have been needed only beside something of the control's, which a later trait replaced.
	for _, i := range slices.Clone(s.chosen) {
		if others := slices.DeleteFunc(slices.Clone(s.chosen), func(other int) bool { return other == i }); login.Try(s.with(others)) == nil {
			s.chosen = others
		}
	}
	s.noteSettings()
	return !check.LocksOut(s.Result)
}

// bisect adds some traits, and narrows a failure down to each one that causes it.
func (s *Search[T]) bisect(keys []string, report bool) {
	before := s.withheld
	s.withheld = slices.DeleteFunc(slices.Clone(before), func(key string) bool { return slices.Contains(keys, key) })
	obstacle := s.login.Try(s.Traits())
	switch {
	case obstacle == nil:
	case len(keys) > 1:
		s.withheld = before
		s.bisect(keys[:len(keys)/2], report)
		s.bisect(keys[len(keys)/2:], report)
	case !s.findSetting(s.login.Try, keys) && !s.findSetting(s.login.Try, nil):
		if obstacle.Change == "" {
			obstacle.Change = s.login.Advise(keys[0], s.Traits())
		}
		obstacle.Cause = fmt.Sprintf("with the trait %s, %s", keys[0], obstacle.Cause)
		s.withheld = before
		s.fail("every user", *obstacle, report)
	}
}

// findSetting chooses the first that makes something work, among those that change one of some traits. With none, any will do.
func (s *Search[T]) findSetting(try Try[T], keys []string) bool {
	for i, setting := range s.side.Settings {
		related := keys == nil || slices.ContainsFunc(setting.Changes.Keys(), func(key string) bool { return slices.Contains(keys, key) })
		if more := append(slices.Clip(s.chosen), i); related && !slices.Contains(s.chosen, i) && try(s.with(more)) == nil {
			s.chosen = more
			return true
		}
	}
	return false
}

func (s *Search[T]) noteSettings() {
	s.Result.Settings = nil
	for _, i := range slices.Sorted(slices.Values(s.chosen)) {
		s.Result.Settings = append(s.Result.Settings, strings.TrimSuffix(s.side.Settings[i].Text, ".")+".")
	}
}

// Obstacle tries one more thing with the settings so far, and then with each further one, or only with those that
// change one of some traits. It returns nil if that can be made to work.
func (s *Search[T]) Obstacle(try Try[T], keys ...string) *Obstacle {
	obstacle := try(s.Traits())
	if obstacle != nil && s.findSetting(try, keys) {
		s.noteSettings()
		return nil
	}
	return obstacle
}

// Fail reports an obstacle that some users meet. The change is for one that has none of its own.
func (s *Search[T]) Fail(users string, obstacle Obstacle, change string) {
	obstacle.Change = cmp.Or(obstacle.Change, change)
	s.fail(users, obstacle, true)
}

func (s *Search[T]) fail(users string, obstacle Obstacle, report bool) {
	s.login.StillWorks()
	problem, effect := reports.VendorProblem{Limit: obstacle.Limit, Change: obstacle.Change}, obstacle.Limit
	if obstacle.Limit == "" {
		problem.LocksOut, effect = users, "this locks out "+users
	}
	s.Result.Problems = append(s.Result.Problems, problem)
	s.T.Require(!report, "%s: %s. No setting in the profile helps. %s", effect, obstacle.Cause, obstacle.Change)
}
