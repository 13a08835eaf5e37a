package metadatasuite_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"runtime/metrics"
	"strings"
	"testing"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
	"github.com/fedrig/fedrig/suites/internal/document/doctest"
)

// member returns an SP of 10 kB, most of it in small elements, as in real aggregates. One in ten lacks its contact.
func member(parties probe.Parties, number int) *etree.Element {
	entity := parties.SP(number).AsSP()
	if number%10 != 0 {
		entity.Contact = "mailto:test-contact@fedrig.example"
	}
	for i := range 12 {
		entity.SP.Login = append(entity.SP.Login, metadata.Endpoint{Binding: metadata.POST, Location: parties.SP(number).URL(fmt.Sprint("/acs/", i)), Index: fmt.Sprint(100 + i)})
	}
	el := entity.Element()
	el.RemoveAttr("cacheDuration")
	service := xmldoc.Add(xmldoc.Child(el, metadata.NS, "SPSSODescriptor"), "md:AttributeConsumingService", "index", "0")
	xmldoc.AddText(service, "md:ServiceName", "Tëst service", "xml:lang", "en")
	for i := 0; len(xmldoc.Bytes(el)) < 9400; i++ {
		for j := range 4 {
			xmldoc.Add(service, "md:RequestedAttribute", "Name", fmt.Sprint("urn:oid:2.5.", i, ".", j), "NameFormat", saml.NSAssertion, "isRequired", "true")
		}
	}
	return el
}

// aggregate writes a signed aggregate, and returns it as a target with its size.
func aggregate(t testing.TB, entities int) (suites.Target, int) {
	t.Helper()
	parties, root := doctest.Parties(t), metadata.Aggregate()
	root.CreateAttr("ID", "_aggregate")
	for i := range entities {
		root.AddChild(member(parties, i+1))
	}
	root.IndentWithSettings(&etree.IndentSettings{Spaces: 2})
	doctest.Need(t, xmlsec.Sign(root, parties.Untrusted, parties.Env.Rand))
	path, data := filepath.Join(t.TempDir(), "aggregate.xml"), xmldoc.Bytes(root)
	doctest.Need(t, os.WriteFile(path, data, 0o600))
	return suites.Target{Metadata: path, Cert: doctest.CertificateFile(t, parties.Untrusted)}, len(data)
}

func TestManyFindingsAreCountedAndTheFirstNamed(t *testing.T) {
	target, _ := aggregate(t, 120)
	report := run(t, suites.Options{Target: target, Only: []string{"metadata.contact.technical"}})
	lines := strings.Split(report.Checks[0].Message, "\n")
	if len(lines) != 11 || lines[0] != "12 findings in 12 of the 120 entities; the first 10:" {
		t.Fatalf("the message is %q", lines)
	}
	data, err := os.ReadFile(target.Metadata)
	doctest.Need(t, err)
	id := doctest.Parties(t).SP(10).EntityID()
	before, _, _ := strings.Cut(string(data), id)
	if want := fmt.Sprintf("line %d, entity %q: ", 1+strings.Count(before, "\n"), id); !strings.HasPrefix(lines[1], want) {
		t.Errorf("the first finding is %q, want it to begin with %q", lines[1], want)
	}
}

// watchMemory samples what the Go runtime holds from the system until its result is asked for.
func watchMemory() (peak func() uint64) {
	stop, most := make(chan struct{}), make(chan uint64)
	go func() {
		samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
		var seen uint64
		for {
			metrics.Read(samples)
			seen = max(seen, samples[0].Value.Uint64()-samples[1].Value.Uint64())
			select {
			case <-stop:
				most <- seen
				return
			case <-time.After(5 * time.Millisecond):
			}
		}
	}()
	return func() uint64 {
		close(stop)
		return <-most
	}
}

// BenchmarkAggregate reads, verifies and checks an aggregate under every profile.
func BenchmarkAggregate(b *testing.B) {
	for _, entities := range []int{1_000, 10_000} {
		b.Run(fmt.Sprint(entities), func(b *testing.B) {
			target, size := aggregate(b, entities)
			debug.FreeOSMemory()
			peak := watchMemory()
			for b.Loop() {
				report := run(b, suites.Options{Target: target, Profile: suites.EveryProfile})
				if valid := doctest.Result(b, report, "signature.valid"); valid.Status != reports.Pass || report.Metadata.Entities != entities {
					b.Fatalf("%+v, with %+v", valid, report.Metadata)
				}
			}
			b.ReportMetric(float64(peak())/1e6, "peak-MB")
			b.ReportMetric(float64(size)/1e6, "file-MB")
		})
	}
}
