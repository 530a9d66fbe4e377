package main

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf/internal/access"
)

func (a *app) tokenCommand() *cobra.Command {
	return group("token", "Manage the bearer tokens of the HTTP service",
		a.tokenCreateCommand(),
		&cobra.Command{Use: "list", Short: "List the tokens, without their secrets", Args: cobra.ExactArgs(0), RunE: a.listTokens},
		&cobra.Command{Use: "drop ID", Short: "Revoke a token", Args: cobra.ExactArgs(1), RunE: a.dropToken},
	)
}

func (a *app) tokenCreateCommand() *cobra.Command {
	var label, expires string
	command := &cobra.Command{
		Use:   "create USER",
		Short: "Create a token that acts as a user, and print its secret",
		Args:  cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			lifetime, err := parseLifetime(expires)
			if err != nil {
				return err
			}
			return a.withAccounts(c.Context(), func(accounts *access.Accounts) error {
				token, secret, err := accounts.CreateToken(c.Context(), args[0], label, lifetime)
				if err != nil {
					return err
				}
				a.messagef("Created token %s for user %q. Its secret is shown only this once.", token.ID, token.User)
				_, err = fmt.Fprintln(a.stdout, secret)
				return err
			})
		},
	}
	command.Flags().StringVar(&label, "label", "", "a `TEXT` that says what the token is for")
	command.Flags().StringVar(&expires, "expires", "never", "let the token expire after this `DURATION`, such as 90d or 12h")
	return command
}

// parseLifetime reads "never" as 0, a number of days, or one of Go's durations.
func parseLifetime(text string) (time.Duration, error) {
	if text == "never" {
		return 0, nil
	}
	duration := text
	if digits, ok := strings.CutSuffix(text, "d"); ok {
		if days, err := strconv.ParseUint(digits, 10, 32); err == nil {
			duration = fmt.Sprintf("%dh", 24*days)
		}
	}
	lifetime, err := time.ParseDuration(duration)
	if err != nil || lifetime <= 0 {
		return 0, usagef("--expires %q: give a positive duration, such as 90d or 12h, or never", text)
	}
	return lifetime, nil
}

func (a *app) listTokens(c *cobra.Command, _ []string) error {
	state, err := a.accessState(c.Context())
	if err != nil {
		return err
	}
	r := newReport()
	r.row("ID", "USER", "CREATED", "EXPIRES", "LABEL")
	for _, token := range state.Tokens() {
		expires := "never"
		if !token.Expires.IsZero() {
			expires = timestamp(token.Expires)
		}
		r.row(token.ID, token.User, token.Created, expires, token.Label)
	}
	return r.writeTo(a.stdout)
}

func (a *app) dropToken(c *cobra.Command, args []string) error {
	return a.withAccounts(c.Context(), func(accounts *access.Accounts) error {
		return a.told(accounts.DropToken(c.Context(), args[0]), "Dropped token %s.", args[0])
	})
}
