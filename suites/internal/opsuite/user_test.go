package opsuite

import (
	"bytes"
	"encoding/base64"
	"testing"
)

func TestAnAlteredTokenDecodesToOtherBytes(t *testing.T) {
	for _, encoding := range []*base64.Encoding{base64.StdEncoding, base64.RawURLEncoding} {
		for length := 15; length <= 17; length++ {
			for value := range 256 {
				token := bytes.Repeat([]byte{byte(value)}, length)
				changed := altered(encoding.EncodeToString(token))
				if decoded, err := encoding.DecodeString(changed); err != nil || bytes.Equal(decoded, token) {
					t.Fatalf("%s stands for the same bytes as %s (%v)", changed, encoding.EncodeToString(token), err)
				}
			}
		}
	}
	for _, short := range []string{"", "0", "==", "ab"} {
		if altered(short) == short {
			t.Errorf("%q is not altered", short)
		}
	}
}
