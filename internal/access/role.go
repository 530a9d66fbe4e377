package access

import (
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/internal/fault"
)

// Role is what a user may do with a store. Each role includes the lower ones.
type Role uint8

// The roles, in rising order.
const (
	None Role = iota
	Read
	Write
	Admin
)

var (
	roleNames = []string{None: "none", Read: "read", Write: "write", Admin: "admin"}
	errRole   = fault.Invalidf("the role must be read, write or admin")
)

// ParseRole returns the role called "read", "write" or "admin".
func ParseRole(name string) (Role, error) {
	if i := slices.Index(roleNames, name); i > int(None) {
		return Role(i), nil
	}
	return None, errRole
}

func (r Role) String() string {
	if r > Admin {
		return fmt.Sprintf("Role(%d)", uint8(r))
	}
	return roleNames[r]
}

// MarshalText returns the role's name.
func (r Role) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText is ParseRole for decoders.
func (r *Role) UnmarshalText(text []byte) (err error) {
	*r, err = ParseRole(string(text))
	return err
}
