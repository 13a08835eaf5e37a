// Package ginkgo_test is a Ginkgo suite as the author of an SP might write it. A mock site stands in for the SP.
package ginkgo_test

import (
	"io"
	"net/http"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
	"github.com/fedrig/fedrig/suites/matchers"
	"github.com/fedrig/fedrig/suites/specs"
)

func TestMySP(t *testing.T) {
	t.Setenv("XDG_STATE_HOME", t.TempDir()) // keys for this run alone
	RegisterFailHandler(Fail)
	RunSpecs(t, "My SP")
}

var sp suites.Target

// Start your SP here, and have it trust the test IdP.
var _ = BeforeSuite(func(ctx SpecContext) {
	scenario, err := federation.Load("testdata/sp.yaml")
	Expect(err).NotTo(HaveOccurred())
	running, err := federation.Start(ctx, scenario, federation.Options{})
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(running.Close)

	idp, err := suites.TestParties{}.IdP()
	Expect(err).NotTo(HaveOccurred())
	Expect(running.Trust(idp)).To(Succeed())
	sp = suites.Target{Metadata: running.Party("site").Metadata, URL: running.Party("site").URL + "/"}
})

// One spec for each check. Suites: []string{"sp"} would take the whole suite.
var _ = specs.Include("My SP", suites.Options{Only: []string{"sp.assertion"}}, func() suites.Target { return sp })

var _ = Describe("My SP", func() {
	It("publishes valid metadata", func() {
		response, err := http.Get(sp.Metadata)
		Expect(err).NotTo(HaveOccurred())
		defer response.Body.Close()
		Expect(io.ReadAll(response.Body)).To(matchers.BeValidMetadata(matchers.Rules{}))
	})

	It("refuses an assertion that is meant for another", func(ctx SpecContext) {
		report, err := suites.Run(ctx, suites.Options{Only: []string{"sp.assertion.audience*"}, Target: sp})
		Expect(err).NotTo(HaveOccurred())
		Expect(report).To(matchers.Pass())
		Expect(report).To(matchers.HaveCheck("sp.assertion.audience-mismatch", reports.Pass))
	})
})
