// Package catalogue lists every fault, and holds the wrong behaviour of each.
package catalogue

import (
	"fmt"
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
)

// All returns every fault.
func All() fault.Set {
	return slices.Concat(
		idpFaults(), unsolicitedFaults(), responseFaults(), spFaults(), bindingFaults(), proxySAMLFaults(), feedFaults(), metadataFaults(),
		proxyCoreFaults(), proxyingFaults(), accountFaults(), userStoreFaults(),
		siteFaults(), referralFaults(), sessionLifetimeFaults(), clearanceFaults(), partnerFaults(), releaseFaults(), refedsFaults(), refedsMetadataFaults(),
		pdpFaults(), aggregationFaults(), mappingFaults(), operatorFaults(), metadirectoryFaults(), gateFaults(),
		opDiscoveryFaults(), opAuthorizationFaults(), opTokenFaults(), opClaimFaults(), opLogoutFaults(),
		rpRequestFaults(), rpCallbackFaults(), rpTokenFaults(), rpLogoutFaults(), bridgeFaults(), vendorAssumptionFaults(),
	)
}

// Find returns the faults with those names.
func Find(names ...string) (fault.Set, error) {
	if len(names) == 0 {
		return nil, nil
	}
	all := All()
	var set fault.Set
	for _, name := range names {
		i := slices.IndexFunc(all, func(f fault.Fault) bool { return f.Name == name })
		if i < 0 {
			return nil, fmt.Errorf("there is no fault %q: `fedrig faults` lists them", name)
		}
		set = append(set, all[i])
	}
	return set, nil
}
