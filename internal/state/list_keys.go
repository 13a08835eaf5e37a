package state

import (
	"crypto"
	"crypto/tls"
	"io/fs"
	"iter"
	"os"

	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// Keys yields every key that a party of any scenario has under root, or under Default if root is empty,
// with its path from there. It creates nothing, and passes over what it cannot read.
func Keys(root string) iter.Seq2[string, xmlsec.KeyPair] {
	if root == "" {
		root, _ = Default()
	}
	return func(yield func(string, xmlsec.KeyPair) bool) {
		folder := os.DirFS(root)
		for _, kind := range KeyTypes() {
			names, _ := fs.Glob(folder, "*/*."+string(kind)+".pem") // fails only on a bad pattern
			for _, name := range names {
				content, _ := fs.ReadFile(folder, name)
				if pair, err := tls.X509KeyPair(content, content); err == nil && !yield(name, xmlsec.KeyPair{Key: pair.PrivateKey.(crypto.Signer), Certificate: pair.Leaf}) {
					return
				}
			}
		}
	}
}
