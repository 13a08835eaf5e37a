package wayf

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/web"
)

const singlePolicy = "urn:oasis:names:tc:SAML:profiles:SSO:idp-discovery-protocol:single"

// parameters are those of the protocol's request (section 2.4.1).
func parameters() []string {
	return []string{"entityID", "return", "returnIDParam", "policy", "isPassive"}
}

// request is a site's question.
type request struct {
	site, returnURL, parameter string
	passive                    bool
	// unknownPolicy is a policy that we do not know.
	unknownPolicy error
}

// responseURL returns the address that tells the site of an IdP, or with no entity ID of none.
func (r request) responseURL(entityID string) string {
	if entityID == "" {
		return r.returnURL
	}
	return web.WithQuery(r.returnURL, url.Values{r.parameter: {entityID}}.Encode())
}

func (wayf *WAYF) read(query url.Values) (q request, err error) {
	for _, name := range parameters() {
		if len(query[name]) > 1 {
			return q, fmt.Errorf("the request has %s more than once: expected it once", name)
		}
	}
	if q.site, q.returnURL, err = wayf.returnAddress(query); err != nil {
		return q, err
	}
	q.parameter = cmp.Or(query.Get("returnIDParam"), "entityID")
	if back, err := url.Parse(q.returnURL); err != nil || back.Query().Has(q.parameter) {
		return q, fmt.Errorf("the return address is %q: expected a URL that has no parameter %s yet", q.returnURL, q.parameter)
	}
	passive := query.Get("isPassive")
	if !slices.Contains([]string{"", "true", "false"}, passive) {
		return q, fmt.Errorf("the value of isPassive is %q: expected true or false", passive)
	}
	q.passive = passive == "true"
	if policy := cmp.Or(query.Get("policy"), singlePolicy); policy != singlePolicy {
		q.unknownPolicy = fmt.Errorf("the policy is %q: expected %s", policy, singlePolicy)
	}
	return q, nil
}

// returnAddress allows only what the SP's metadata lists, or the WAYF would redirect anyone anywhere.
func (wayf *WAYF) returnAddress(query url.Values) (site, back string, err error) {
	if query.Get("entityID") == "" {
		return "", "", errors.New("the request does not say which site is asking: expected an entityID parameter")
	}
	sp := wayf.sps.Find(query.Get("entityID"))
	switch {
	case sp == nil && len(wayf.config.Feeds) > 0:
		return "", "", fmt.Errorf("the site %q is not trusted here: it is in no valid metadata of the federation", query.Get("entityID"))
	case sp == nil:
		return "", "", fmt.Errorf("the site %q is not trusted here: give fedrig its metadata with --trust", query.Get("entityID"))
	case len(sp.Discovery) == 0:
		return "", "", errors.New("the metadata of " + sp.EntityID + " has no DiscoveryResponse")
	}
	back = cmp.Or(query.Get("return"), sp.Discovery[0])
	bare := func(address string) string { return strings.SplitN(address, "?", 2)[0] }
	if !slices.ContainsFunc(sp.Discovery, func(listed string) bool { return bare(listed) == bare(back) }) && wayf.config.Faults.Holds(fault.DiscoveryReturn) {
		return "", "", fmt.Errorf("the return address is %q: expected one of %q", bare(back), sp.Discovery)
	}
	return sp.Name, back, nil
}
