package store_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/store"
	"github.com/fedrig/fedrig/internal/store/storetest"
)

func twoProcesses(t *testing.T, open storetest.Database) [2]*store.Store {
	return [2]*store.Store{accountsIn(t, open, ambient.Env{}), accountsIn(t, open, ambient.Env{})}
}

func testConcurrentFirstLogins(t *testing.T, open storetest.Database) {
	stores, names := twoProcesses(t, open), []string{"home1", "a", "b"}
	accounts, errs := make([]store.Account, 60), make([]error, 60)
	together(60, func(i int) { accounts[i], errs[i] = stores[i%2].Enrol(t.Context(), loginOf("", names[i%3])) })
	must(t, errors.Join(errs...))
	for i, account := range accounts {
		if kept, err := stores[0].Enrol(t.Context(), loginOf("", names[i%3])); kept != account {
			t.Errorf("a login got %+v, and stored is %+v (%v)", account, kept, err)
		}
	}
}

// outcomes returns what the steps can lead to, in any order.
func outcomes(from model, steps []step) (all []string) {
	if len(steps) == 0 {
		return []string{from.String()}
	}
	for i, p := range steps {
		next, _ := from.after(p)
		all = append(all, outcomes(next, slices.Concat(steps[:i], steps[i+1:]))...)
	}
	return all
}

// testConcurrentLinking wants each round of merges and moves to end as if they had come one by one.
func testConcurrentLinking(t *testing.T, open storetest.Database) {
	stores, changes := twoProcesses(t, open), 0
	for round, steps := range slices.Collect(slices.Chunk(seededSteps(1, 4*50), 4)) {
		group := fmt.Sprint("group-", round/5)
		before, _ := stored(t, stores[0], group)
		for i := range steps {
			steps[i].Remove, steps[i].Way = false, max(steps[i].Way, store.Merge)
		}
		together(len(steps), func(i int) {
			if err := steps[i].take(t.Context(), stores[i%2], group); err != nil && !errors.Is(err, store.ErrTwoHomes) {
				t.Error(err)
			}
		})
		_, got := stored(t, stores[1], group)
		if !slices.Contains(outcomes(before, steps), got) {
			t.Fatalf("no order of %+v leads from\n%sto\n%s", steps, before, got)
		}
		if got != before.String() {
			changes++
		}
	}
	if changes < 25 {
		t.Errorf("only %d rounds changed anything", changes)
	}
}

func testOddText(t *testing.T, open storetest.Database) {
	s, ctx := accountsIn(t, open, ambient.Env{}), t.Context()
	for _, subject := range []string{"a\x00b", "a\xff", strings.Repeat("a", 1501)} {
		if _, err := s.Enrol(ctx, loginOf("", subject)); err == nil || errors.Is(err, store.ErrFailed) {
			t.Errorf("%.10q: got %v, want it refused with the database well", subject, err)
		}
	}
	login := loginOf("", `'); DROP TABLE accounts; -- $1 名`)
	login.Nickname = "a\x00b\xff"
	account, err := s.Enrol(ctx, login)
	if err != nil || account.Subject != login.Subject || account.Nickname != "ab\uFFFD" {
		t.Errorf("got %+v and %v", account, err)
	}
	if err := s.Remove(ctx, account.ID, "\x00\xff"); !errors.Is(err, store.ErrNoAccount) {
		t.Errorf("got %v, want ErrNoAccount", err)
	}
}
