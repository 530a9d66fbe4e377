package bibliography

import (
	"crypto/sha256"
	"fmt"
	"testing"
)

// Measurements are comparable only while the data stays the same.
func TestDataIsStable(t *testing.T) {
	const want = "d5f0ce84037c8f0fb6ce26205f2ef142017b8d9fe97b3be3dc2b276a3382eb28"
	hash := sha256.New()
	_, err := Write(hash, 300)
	if got := fmt.Sprintf("%x", hash.Sum(nil)); got != want || err != nil {
		t.Errorf("SHA-256 %s, %v", got, err)
	}
}
