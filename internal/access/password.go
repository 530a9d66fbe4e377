package access

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/crypto/argon2"
	"golang.org/x/sync/semaphore"

	"github.com/relrdf/relrdf/internal/fault"
)

// MaxPasswordBytes is the length of the longest password.
const MaxPasswordBytes = 1024

const (
	minPasswordBytes = 8
	rememberedChecks = 4096

	argonKiB     = 19 * 1024
	argonPasses  = 2
	argonThreads = 1
	saltBytes    = 16
	keyBytes     = 32
)

var (
	// hashing bounds the memory and processors that passwords take in this process.
	hashing = semaphore.NewWeighted(2)

	hashHead = fmt.Sprintf("$argon2id$v=%d$m=%d,t=%d,p=%d$", argon2.Version, argonKiB, argonPasses, argonThreads)
)

func checkPassword(password string) error {
	if len(password) < minPasswordBytes || len(password) > MaxPasswordBytes {
		return fault.Invalidf("a password has %d to %d bytes", minPasswordBytes, MaxPasswordBytes)
	}
	return nil
}

// passwords hashes and verifies passwords. It remembers the right ones, since
// Basic authentication sends one with each request.
type passwords struct {
	// verified holds signatures under key, from which no password can be read.
	verified *lru.Cache[string, struct{}]
	key      string
}

func newPasswords() *passwords {
	verified, _ := lru.New[string, struct{}](rememberedChecks) // fails only for a size of 0
	return &passwords{verified, rand.Text()}
}

// derive returns the hash as a PHC string.
func derive(password string, salt []byte) string {
	key := argon2.IDKey([]byte(password), salt, argonPasses, argonKiB, argonThreads, keyBytes)
	return hashHead + base64.RawStdEncoding.EncodeToString(salt) + "$" + base64.RawStdEncoding.EncodeToString(key)
}

// saltOf returns a hash's salt. For anything else it returns a stand-in, whose
// hash takes as long and cannot match.
func saltOf(hash string) []byte {
	encoded, _, _ := strings.Cut(strings.TrimPrefix(hash, hashHead), "$")
	if salt, err := base64.RawStdEncoding.DecodeString(encoded); err == nil && len(salt) > 0 {
		return salt
	}
	return make([]byte, saltBytes)
}

func (p *passwords) hash(ctx context.Context, password string) (string, error) {
	if err := checkPassword(password); err != nil {
		return "", err
	}
	if err := hashing.Acquire(ctx, 1); err != nil {
		return "", err
	}
	defer hashing.Release(1)
	return derive(password, randomBytes(saltBytes)), nil
}

// verify returns ErrCredentials unless hash, which may be empty, is that of password.
func (p *passwords) verify(ctx context.Context, hash, password string) error {
	if checkPassword(password) != nil {
		return ErrCredentials
	}
	// The signature covers the hash, so a change of password invalidates it.
	signature := string(sign(p.key, hash+"\x00"+password))
	if _, ok := p.verified.Get(signature); ok {
		return nil
	}
	if err := hashing.Acquire(ctx, 1); err != nil {
		return err
	}
	defer hashing.Release(1)
	// A request that was ahead in the queue may have brought the same password.
	if p.verified.Contains(signature) {
		return nil
	}
	if subtle.ConstantTimeCompare([]byte(derive(password, saltOf(hash))), []byte(hash)) != 1 {
		return ErrCredentials
	}
	p.verified.Add(signature, struct{}{})
	return nil
}

// ByPassword returns the user with a name and password. It fails with
// ErrCredentials, as slowly for an unknown user as for a wrong password, or with
// the error of ctx.
func (s *State) ByPassword(ctx context.Context, name, password string) (User, error) {
	found, ok := s.accounts[name]
	if !ok {
		found = &account{}
	}
	if err := s.passwords.verify(ctx, found.passwordHash, password); err != nil {
		return User{}, err
	}
	return found.user.clone(), nil
}
