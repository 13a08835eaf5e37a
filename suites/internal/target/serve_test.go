package target_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/suites/internal/target"
)

func TestTheBackChannelHasThePortThatWasBound(t *testing.T) {
	tested, err := target.Open(target.Settings{Flags: target.Flags{Listen: "127.0.0.1:0"}, State: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	defer tested.Close()
	if _, err := tested.Listen(t.Context()); err != nil {
		t.Fatal(err)
	}
	address := tested.Parties.BackChannel
	if strings.HasSuffix(address, ":0") {
		t.Fatalf("the back channel is at %s", address)
	}
	response, err := tested.Env.Client.Get(address)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusNotFound {
		t.Errorf("%s answered %s", address, response.Status)
	}
}
