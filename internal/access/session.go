package access

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"strconv"
	"strings"
	"time"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf/migrations"
)

// sessionCookie returns name|expiry|signature.
func sessionCookie(key, name string, expiry int64) string {
	claim := name + "|" + strconv.FormatInt(expiry, 10)
	return claim + "|" + base64.RawURLEncoding.EncodeToString(sign(key, claim))
}

func sign(key, message string) []byte {
	mac := hmac.New(sha256.New, []byte(key))
	mac.Write([]byte(message))
	return mac.Sum(nil)
}

// NewSession returns the cookie of a session for a user whose credentials the
// caller has checked. Nothing is written, and every server on the catalog accepts it.
func (s *State) NewSession(name string, lifetime time.Duration) (cookie string, err error) {
	found, ok := s.accounts[name]
	if !ok {
		return "", ErrCredentials
	}
	return sessionCookie(found.sessionKey, name, time.Now().Add(lifetime).Unix()), nil
}

// BySession returns the user of a session's cookie, or ErrCredentials.
func (s *State) BySession(cookie string) (User, error) {
	name, rest, _ := strings.Cut(cookie, "|")
	digits, _, _ := strings.Cut(rest, "|")
	expiry, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || time.Now().Unix() >= expiry {
		return User{}, ErrCredentials
	}
	// An unknown user's cookie is signed too, so that it takes as long.
	key := ""
	found, ok := s.accounts[name]
	if ok {
		key = found.sessionKey
	}
	if !hmac.Equal([]byte(cookie), []byte(sessionCookie(key, name, expiry))) || key == "" {
		return User{}, ErrCredentials
	}
	return found.user.clone(), nil
}

// EndSessions ends all of a user's sessions.
func (a *Accounts) EndSessions(ctx context.Context, name string) error {
	return a.changeUser(ctx, name, func(orm *gorm.DB, row *migrations.User) error {
		return orm.Model(row).Update("session_key", rand.Text()).Error
	})
}
