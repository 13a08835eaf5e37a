package matchers_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/onsi/gomega"

	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
	"github.com/fedrig/fedrig/suites/matchers"
)

// printing stands in for gomega.NewWithT(t).
func printing() gomega.Gomega {
	return gomega.NewGomega(func(message string, _ ...int) {
		headline, _, _ := strings.Cut(message, ",")
		fmt.Println(headline)
	})
}

func ExampleBeValidMetadata() {
	g := printing()
	document, _ := suites.TestParties{}.IdP()
	fmt.Println(g.Expect(document).To(matchers.BeValidMetadata(matchers.Rules{})))

	expired := strings.Replace(string(document), "entityID=", `validUntil="2001-01-01T00:00:00Z" entityID=`, 1)
	g.Expect(expired).To(matchers.BeValidMetadata(matchers.Rules{}))
	// Output:
	// true
	// Expected it to be valid metadata
}

func ExampleHaveCheck() {
	g := printing()
	report, _ := suites.Run(context.Background(), suites.Options{Only: []string{"logins4life.loa.step-up"}, Faults: []string{"proxy.no-step-up"}})
	fmt.Println(g.Expect(report).To(matchers.HaveCheck("logins4life.loa.step-up", reports.Fail)))
	g.Expect(report).To(matchers.Pass())
	// Output:
	// true
	// Expected it to pass
}
