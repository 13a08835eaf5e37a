package store_test

import (
	"flag"
	"testing"

	"pgregory.net/rapid"

	"github.com/fedrig/fedrig/internal/store/storetest"
)

// check runs a property from a fixed seed, unless -rapid.seed or -rapid.checks asks for more.
func check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	given := map[string]bool{}
	flag.Visit(func(f *flag.Flag) { given[f.Name] = true })
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "40", "rapid.nofailfile": "true"} {
		if !given[name] {
			must(t, flag.Set(name, value))
		}
	}
	rapid.Check(t, property)
}

func TestContract(t *testing.T) {
	storetest.Each(t, func(t *testing.T, fresh func() storetest.Database) {
		for _, clause := range []struct {
			name string
			test func(*testing.T, storetest.Database)
		}{
			{"another package's tables", testTables},
			{"short-lived tables act as memory does", testShortLivedTablesActAsMemoryDoes},
			{"short-lived tables are atomic", testShortLivedTablesAreAtomic},
			{"linking and levels follow a model", testLinkingFollowsTheModel},
			{"concurrent first logins make one account", testConcurrentFirstLogins},
			{"concurrent merges and moves take turns", testConcurrentLinking},
			{"odd text", testOddText},
			{"dormant accounts", testDormantAccounts},
			{"a login writes once a day", testALoginWritesOnceADay},
		} {
			t.Run(clause.name, func(t *testing.T) { clause.test(t, fresh()) })
		}
	})
}
