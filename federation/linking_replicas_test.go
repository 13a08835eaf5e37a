package federation_test

import (
	"net/http/httptest"
	"net/http/httputil"
	"sync/atomic"
	"testing"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/testenv"
	"github.com/fedrig/fedrig/internal/testenv/servers"
)

func TestReplicasOfALinkingServiceTakeTurns(t *testing.T) {
	replicas, database := [2]string{testenv.FreeAddress(t), testenv.FreeAddress(t)}, servers.StartPostgres(t).URL()
	var turn atomic.Int32
	front := httptest.NewServer(&httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.Out.URL.Scheme, r.Out.URL.Host = "http", replicas[turn.Add(1)%2]
	}})
	defer front.Close()
	f := start(t, "aggregation", federation.Options{Only: []string{"bookshop", "corner-shop", "campus-shop", "university", "bank"}, Others: front.URL})
	for _, address := range replicas {
		start(t, "aggregation", federation.Options{Only: []string{"linking"}, Others: f.URL(), Listen: address, BaseURL: front.URL, Database: database})
	}

	newUser(t, f).visit("linking").click("Test University").logIn("test-student").
		click("Link an account", "Test Bank").logIn("test-customer").sees("The account was linked").click("Log out").sees("logged out")
	for _, shop := range []string{"bookshop", "corner-shop", "campus-shop"} {
		u := newUser(t, f).visit(shop).click("Test University")
		u.did(agent.Tick(t.Context(), u, "Use my linked accounts", "")).logIn("test-student").sees("Release accounts to")
		u.did(agent.Tick(t.Context(), u, "Test Bank", "")).click("Release the ticked accounts").sees("Student discount of 10% applied")
	}
}
