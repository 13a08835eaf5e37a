package federation_test

import (
	"testing"

	"github.com/fedrig/fedrig/federation"
)

const federations = "testdata/federations.yaml"

func TestMembersFindEachOtherThroughTheirOperators(t *testing.T) {
	inBothModes(t, func(t *testing.T, options federation.Options) {
		f := start(t, federations, options)
		newUser(t, f).visit("library").click("North University").logIn("north-1").sees("Access granted", "north-1@north.example")
		newUser(t, f).visit("wiki").click("College 2").logIn("college-2-7").sees("Access granted", "user-7@college-2.example")
		newUser(t, f).visit("service-2").click("Överby University").logIn("overby-1").sees("Access granted")
		newUser(t, f).visit("archive").click("College 3").logIn("college-3-1").sees("Access granted")
	})
}
