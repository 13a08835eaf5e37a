package xmlsec

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"io"
)

// Cipher is the URI of a block encryption algorithm.
type Cipher string

// The ciphers.
const (
	AES128GCM Cipher = nsEncryption11 + "aes128-gcm"
	AES192GCM Cipher = nsEncryption11 + "aes192-gcm"
	AES256GCM Cipher = nsEncryption11 + "aes256-gcm"
	AES128CBC Cipher = NSEncryption + "aes128-cbc"
	AES192CBC Cipher = NSEncryption + "aes192-cbc"
	AES256CBC Cipher = NSEncryption + "aes256-cbc"
)

// Ciphers returns every supported cipher, the preferred one first.
func Ciphers() []Cipher {
	return []Cipher{AES128GCM, AES192GCM, AES256GCM, AES128CBC, AES192CBC, AES256CBC}
}

type cipherSuite struct {
	keySize int
	gcm     bool
}

var cipherSuites = map[Cipher]cipherSuite{
	AES128GCM: {16, true}, AES192GCM: {24, true}, AES256GCM: {32, true},
	AES128CBC: {16, false}, AES192CBC: {24, false}, AES256CBC: {32, false},
}

const gcmNonceSize = 12

// encrypt returns the IV followed by the cipher text.
func (s cipherSuite) encrypt(key, plain []byte, random io.Reader) ([]byte, error) {
	block, err := aes.NewCipher(key)
	if err != nil {
		return nil, err
	}
	iv := make([]byte, aes.BlockSize)
	if _, err := io.ReadFull(random, iv); err != nil {
		return nil, err
	}
	if s.gcm {
		aead, err := cipher.NewGCM(block)
		if err != nil {
			return nil, err
		}
		nonce := iv[:gcmNonceSize]
		return aead.Seal(bytes.Clone(nonce), nonce, plain, nil), nil
	}
	padding := aes.BlockSize - len(plain)%aes.BlockSize
	padded := append(bytes.Clone(plain), bytes.Repeat([]byte{byte(padding)}, padding)...)
	cipher.NewCBCEncrypter(block, iv).CryptBlocks(padded, padded)
	return append(iv, padded...), nil
}

// decrypt overwrites ciphertext.
func (s cipherSuite) decrypt(key, ciphertext []byte) (plain []byte, ok bool) {
	block, err := aes.NewCipher(key)
	if err != nil || len(key) != s.keySize || len(ciphertext) < gcmNonceSize {
		return nil, false
	}
	if s.gcm {
		aead, err := cipher.NewGCM(block)
		if err == nil {
			plain, err = aead.Open(ciphertext[gcmNonceSize:gcmNonceSize], ciphertext[:gcmNonceSize], ciphertext[gcmNonceSize:], nil)
		}
		return plain, err == nil
	}
	if len(ciphertext) < 2*aes.BlockSize || len(ciphertext)%aes.BlockSize != 0 {
		return nil, false
	}
	plain = ciphertext[aes.BlockSize:]
	cipher.NewCBCDecrypter(block, ciphertext[:aes.BlockSize]).CryptBlocks(plain, plain)
	// Only the last byte of the padding is fixed; the others are arbitrary.
	padding := int(plain[len(plain)-1])
	if padding < 1 || padding > aes.BlockSize {
		return nil, false
	}
	return plain[:len(plain)-padding], true
}
