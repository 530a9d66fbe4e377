package access

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"regexp"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/migrations"
)

const (
	tokenPrefix   = "relrdf_"
	maxLabelChars = 200
)

var tokenID = regexp.MustCompile(`^[0-9a-f]{16}$`)

// Token describes a bearer token, which acts as its user. It holds no secret.
type Token struct {
	ID      string    `json:"id"`
	User    string    `json:"user"`
	Label   string    `json:"label"`
	Created time.Time `json:"created"`
	// Expires is zero for a token that lasts until it is dropped.
	Expires time.Time `json:"expires,omitzero"`
}

func tokenOf(row migrations.Token) Token {
	token := Token{ID: row.ID, User: row.UserName, Label: row.Label, Created: row.CreatedAt.UTC()}
	if row.ExpiresAt != nil {
		token.Expires = row.ExpiresAt.UTC()
	}
	return token
}

// hashSecret needs neither salt nor slowness, since a secret is too random to guess.
func hashSecret(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}

func randomBytes(count int) []byte {
	random := make([]byte, count)
	rand.Read(random)
	return random
}

// CreateToken makes a token, and returns it with its secret, which cannot be read again. With a lifetime of 0 it never
// expires.
func (a *Accounts) CreateToken(ctx context.Context, user, label string, lifetime time.Duration) (Token, string, error) {
	if lifetime < 0 {
		return Token{}, "", fault.Invalidf("a token's lifetime cannot be negative")
	}
	plain := utf8.ValidString(label) && !strings.ContainsFunc(label, unicode.IsControl)
	if !plain || utf8.RuneCountInString(label) > maxLabelChars {
		return Token{}, "", fault.Invalidf(
			"a token's label is UTF-8 text of at most %d characters, with no control characters", maxLabelChars)
	}
	secret := tokenPrefix + hex.EncodeToString(randomBytes(32))
	row := migrations.Token{
		ID: hex.EncodeToString(randomBytes(8)), SecretHash: hashSecret(secret), UserName: user, Label: label,
	}
	err := a.changeUser(ctx, user, func(orm *gorm.DB, _ *migrations.User) error {
		row.CreatedAt = now()
		if lifetime > 0 {
			expires := row.CreatedAt.Add(lifetime).Truncate(time.Microsecond)
			row.ExpiresAt = &expires
		}
		return orm.Create(&row).Error
	})
	if err != nil {
		return Token{}, "", err
	}
	return tokenOf(row), secret, nil
}

// DropToken revokes a token, or returns ErrNotFound.
func (a *Accounts) DropToken(ctx context.Context, id string) error {
	if !tokenID.MatchString(id) {
		// It is not quoted, since it may be the secret.
		return fmt.Errorf("the token %w: a token's ID has 16 hexadecimal digits", catalog.ErrNotFound)
	}
	return a.change(ctx, func(orm *gorm.DB) error {
		result := orm.Delete(&migrations.Token{ID: id})
		if result.Error == nil && result.RowsAffected == 0 {
			return catalog.NotFound("token", id)
		}
		return result.Error
	})
}

// ByToken returns the user of a token's secret, or ErrCredentials.
func (s *State) ByToken(secret string) (User, error) {
	token, ok := s.byHash[hashSecret(secret)]
	if ok && (token.Expires.IsZero() || time.Now().Before(token.Expires)) {
		if user, ok := s.User(token.User); ok {
			return user, nil
		}
	}
	return User{}, ErrCredentials
}

// Expiry returns when the token with a secret expires, or zero if it never does.
func (s *State) Expiry(secret string) time.Time { return s.byHash[hashSecret(secret)].Expires }

// HasToken reports whether the token with a secret has not been dropped. It may have expired.
func (s *State) HasToken(secret string) bool {
	_, found := s.byHash[hashSecret(secret)]
	return found
}
