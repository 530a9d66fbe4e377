package main

import (
	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/duration"
)

func tokenCommand(a *app) *cobra.Command {
	return group("token", "Manage the bearer tokens of the HTTP service",
		tokenCreateCommand(a),
		a.command("list", "List the tokens, without their secrets", exactly(0), onState(listTokens)),
		a.command("drop ID", "Revoke a token", exactly(1), onAccounts(dropToken)),
	)
}

func tokenCreateCommand(a *app) *cobra.Command {
	var label, expires string
	work := func(a *app) error {
		lifetime, err := duration.Parse(expires, "never")
		if err != nil {
			return usagef("--expires %v", err)
		}
		return a.withAccounts(func(accounts *access.Accounts) error {
			token, secret, err := accounts.CreateToken(a.ctx, a.args[0], label, lifetime)
			if err != nil {
				return err
			}
			a.messagef("Created token %s for user %q. Its secret is shown only this once.", token.ID, token.User)
			return a.print(secret + "\n")
		})
	}
	command := a.command("create USER", "Create a token that acts as a user, and print its secret", exactly(1), work)
	command.Flags().StringVar(&label, "label", "", "a `TEXT` that says what the token is for")
	command.Flags().StringVar(&expires, "expires", "never",
		"let the token expire after this `DURATION`, such as 90d or 12h")
	return command
}

func listTokens(a *app, state *access.State) error {
	a.row("ID", "USER", "CREATED", "EXPIRES", "LABEL")
	for _, token := range state.Tokens() {
		a.row(token.ID, token.User, token.Created, timeOr(token.Expires, "never"), token.Label)
	}
	return nil
}

func dropToken(a *app, accounts *access.Accounts) error {
	return a.told(accounts.DropToken(a.ctx, a.args[0]), "Dropped token %s.", a.args[0])
}
