package store_test

import (
	"testing"

	"github.com/fedrig/fedrig/internal/store/storetest"
)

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
