package records_test

import (
	"errors"
	"testing"
	"time"

	. "github.com/onsi/gomega"

	"github.com/fedrig/fedrig/federation/internal/records"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/store/storetest"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/shibboleth"
)

const (
	user = `o'neil $2 名`
	// upload is a CSV file in UTF-16.
	upload = "\xff\xfei\x00d\x00"
)

var (
	at      = time.Date(2040, 1, 2, 3, 4, 5, 6000, time.UTC)
	mail    = []mocks.Attribute{{Name: "mail", Values: []string{"a@north.example", `"<b>"`}}}
	consent = shibboleth.Consent{SP: "wiki", Title: "Wiki", At: at, Identifier: true, Attributes: mail}
	granted = mocks.TrailEntry{At: at, User: user, NameID: "n1", Peer: "wiki", Level: "2", Outcome: "granted", Attributes: mail}
)

func open(t *testing.T, database storetest.Database) *records.Records {
	all, err := records.Open(t.Context(), database(t, ambient.Env{}))
	NewWithT(t).Expect(err).NotTo(HaveOccurred())
	return all
}

func write(t *testing.T, all *records.Records) {
	north, ctx := all.Of("north"), t.Context()
	NewWithT(t).Expect(errors.Join(
		north.Give(ctx, user, shibboleth.Consent{SP: "wiki", At: at.Add(-time.Hour)}), north.Give(ctx, user, consent),
		north.Give(ctx, user, shibboleth.Consent{SP: "shop", At: at}), north.Withdraw(ctx, user, "shop"),
		north.Withdraw(ctx, "other", "wiki"), all.Of("south").Withdraw(ctx, user, "wiki"),
		north.Record(ctx, granted), north.Record(ctx, mocks.TrailEntry{At: at, User: "a\x00\xff", Peer: "shop", Reason: "b\xff"}),
		north.Reserve(ctx, user, "first"), north.Reserve(ctx, user, "second"),
		north.KeepUpload(ctx, "staff", "old", []byte("old")), north.KeepUpload(ctx, "staff", "digest", []byte(upload)),
		north.KeepUpload(ctx, "guests", "", []byte{}), north.DropUpload(ctx, "guests"),
	)).To(Succeed())
}

func expectWritten(t *testing.T, all *records.Records) {
	g, north, south, ctx := NewWithT(t), all.Of("north"), all.Of("south"), t.Context()
	g.Expect(north.Consents(ctx, user)).To(Equal([]shibboleth.Consent{consent}))
	g.Expect(north.Consents(ctx, "other")).To(BeEmpty())
	g.Expect(south.Consents(ctx, user)).To(BeEmpty())

	odd := mocks.TrailEntry{At: at, User: "a\uFFFD", Peer: "shop", Reason: "b\uFFFD"}
	for search, want := range map[string][]mocks.TrailEntry{"": {odd, granted}, user: {granted}, "n1": {granted}, "shop": {odd}, "a\x00\xff": {odd}, "%": nil} {
		g.Expect(north.Entries(ctx, search, 0)).To(Equal(want), "the search for %q", search)
	}
	g.Expect(north.Entries(ctx, "", 1)).To(Equal([]mocks.TrailEntry{odd}))
	g.Expect(south.Entries(ctx, "", 0)).To(BeEmpty())

	g.Expect(north.Holders(ctx)).To(Equal(map[string]string{user: "first"}))
	g.Expect(south.Holders(ctx)).To(BeEmpty())
	for registry, want := range map[string][2]string{"staff": {"digest", upload}, "guests": {}} {
		replaces, content, err := north.Upload(ctx, registry)
		g.Expect([2]string{replaces, string(content)}, err).To(Equal(want))
	}
}

func TestContract(t *testing.T) {
	storetest.Each(t, func(t *testing.T, fresh func() storetest.Database) {
		database := fresh()
		reader := open(t, database)
		write(t, open(t, database))
		expectWritten(t, reader)
	})
}

func TestTheFixtureOpensWhole(t *testing.T) {
	expectWritten(t, open(t, storetest.Fixture(t, "version1.db")))
}
