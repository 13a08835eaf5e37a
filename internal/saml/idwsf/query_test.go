package idwsf

import (
	"reflect"
	"testing"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

const declarations = `xmlns:di="` + NSDiscovery + `" xmlns:agg="` + NSAggregation + `" xmlns:lu="` + nsUtility + `"`

func parsed(t *testing.T, text string) *etree.Element {
	t.Helper()
	el, err := xmldoc.Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return el
}

func TestAQueryIsReadInBothForms(t *testing.T) {
	want := Query{Aggregate: true, Wanted: []string{"mail", "sn"}, Deadline: 250 * time.Millisecond}
	released := `<di:Query ` + declarations + ` agg:aggregate="true"><di:RequestedService/>
		<agg:Attributes deadlineMilliseconds="250"><agg:Name>mail</agg:Name><agg:Name>sn</agg:Name></agg:Attributes></di:Query>`
	for _, text := range []string{released, string(xmldoc.Bytes(want.element()))} {
		if got, err := readQuery(parsed(t, text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %+v, %v", text, got, err)
		}
	}
}

func TestAnAnswerIsReadInBothForms(t *testing.T) {
	const response = `<Response xmlns="` + saml.NSProtocol + `" ID="_1"/>`
	released := `<di:QueryResponse ` + declarations + `><lu:Status code="Partial"/>
		<agg:Result providerID="urn:a">` + response + `</agg:Result><agg:Result providerID="urn:b" problem="down"/></di:QueryResponse>`
	current := QueryResponse{Code: Partial, Results: []Result{{Provider: "urn:a", Response: parsed(t, response)}, {Provider: "urn:b", Problem: "down"}}}
	for _, text := range []string{released, string(xmldoc.Bytes(current.Element()))} {
		got, err := ReadQueryResponse(parsed(t, text))
		if err != nil || len(got.Endpoints) > 0 || len(got.Results) != 2 ||
			got.Results[0].Provider != "urn:a" || xmldoc.Attr(got.Results[0].Response, "ID") != "_1" || got.Results[1] != current.Results[1] {
			t.Errorf("%s gives %+v, %v", text, got, err)
		}
	}
}
