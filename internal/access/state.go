package access

import (
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/catalog"
)

// State holds the users, grants, tokens and public stores at one revision. It never changes, and its methods return
// copies.
type State struct {
	// Revision rises with each change of the accounts, and when a store is dropped.
	Revision int64

	names     []string
	accounts  map[string]*account
	public    map[string]bool
	tokens    []Token
	byHash    map[string]Token
	hasAdmin  bool
	passwords *passwords
}

// account is a user with its secrets.
type account struct {
	user                     User
	passwordHash, sessionKey string
}

func newState(rows catalog.Access, passwords *passwords) *State {
	s := &State{
		Revision: rows.Revision, passwords: passwords,
		accounts: map[string]*account{}, public: map[string]bool{}, byHash: map[string]Token{},
	}
	for _, row := range rows.Users {
		s.names = append(s.names, row.Name)
		user := User{Name: row.Name, Admin: row.Admin, Created: row.CreatedAt.UTC()}
		s.accounts[row.Name] = &account{user, row.PasswordHash, row.SessionKey}
		s.hasAdmin = s.hasAdmin || row.Admin
	}
	for _, row := range rows.Grants {
		role, err := ParseRole(row.Role)
		holder := s.accounts[row.UserName]
		if err != nil || holder == nil {
			continue // a row that was damaged by hand grants nothing
		}
		grant := Grant{User: row.UserName, Store: row.StoreName, Role: role}
		if row.Graphs != "" {
			grant.Graphs = strings.Split(row.Graphs, graphSeparator)
		}
		holder.user.Grants = append(holder.user.Grants, grant)
	}
	for _, row := range rows.Tokens {
		token := tokenOf(row)
		s.tokens = append(s.tokens, token)
		s.byHash[row.SecretHash] = token
	}
	for _, row := range rows.Public {
		s.public[row.StoreName] = true
	}
	return s
}

// Users lists the users by name.
func (s *State) Users() []User {
	users := make([]User, len(s.names))
	for i, name := range s.names {
		users[i] = s.accounts[name].user.clone()
	}
	return users
}

// User returns the user of some name, if there is one.
func (s *State) User(name string) (User, bool) {
	found, ok := s.accounts[name]
	if !ok {
		return User{}, false
	}
	return found.user.clone(), true
}

// PasswordStamp returns a text that changes whenever a user's password does. It is the hash's parameters and salt,
// so it does not help to guess the password.
func (s *State) PasswordStamp(name string) string {
	found, ok := s.accounts[name]
	if !ok {
		return ""
	}
	return found.passwordHash[:strings.LastIndex(found.passwordHash, "$")+1]
}

// HasAdmin reports whether any user is an administrator.
func (s *State) HasAdmin() bool { return s.hasAdmin }

// Public reports whether anyone may read a store.
func (s *State) Public(store string) bool { return s.public[store] }

// Grants lists the grants on a store by user. The list is never nil.
func (s *State) Grants(store string) []Grant {
	grants := []Grant{}
	for _, name := range s.names {
		held := s.accounts[name].user.Grants
		if i := slices.IndexFunc(held, func(g Grant) bool { return g.Store == store }); i >= 0 {
			grants = append(grants, held[i].clone())
		}
	}
	return grants
}

// Tokens lists the tokens, also expired ones, by user and age. The list is never nil.
func (s *State) Tokens() []Token { return append([]Token{}, s.tokens...) }
