package main

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
)

func userCommand(a *app) *cobra.Command {
	return group("user", "Manage the users of the HTTP service",
		userCreateCommand(a), userPasswordCommand(a), userGrantCommand(a),
		a.command("list", "List the users", exactly(0), onState(listUsers)),
		a.command("show NAME", "Show a user's grants and tokens", exactly(1), onState(showUser)),
		a.command("admin NAME true|false", "Say whether a user is an administrator", exactly(2), setAdmin),
		a.command("revoke NAME", "Take away a user's role on the store", exactly(1), onAccounts(revokeGrant)),
		a.command("drop NAME", "Delete a user with all grants and tokens", exactly(1), onAccounts(dropUser)),
	)
}

func accountsOf(db *relrdf.DB) *access.Accounts { return access.New((*engine.Engine)(db).Catalog()) }

// withAccounts runs work on the database's accounts, and creates no file.
func (a *app) withAccounts(work func(*access.Accounts) error) error {
	return a.withDB(func(db *relrdf.DB) error { return work(accountsOf(db)) })
}

func onAccounts(work func(*app, *access.Accounts) error) action {
	return onDB(func(a *app, db *relrdf.DB) error { return work(a, accountsOf(db)) })
}

func onState(work func(*app, *access.State) error) action {
	return onAccounts(func(a *app, accounts *access.Accounts) error {
		state, err := accounts.State(a.ctx)
		if err != nil {
			return err
		}
		return work(a, state)
	})
}

func userCreateCommand(a *app) *cobra.Command {
	var admin, fromStdin, noPassword bool
	command := a.command("create NAME", "Create a user, and ask for the password", exactly(1), func(a *app) error {
		password, err := "", catalog.CheckName("user", a.args[0])
		if err == nil && !noPassword {
			password, err = readPassword(a, fromStdin)
		}
		if err != nil {
			return err
		}
		return a.withNewDB(func(db *relrdf.DB) error {
			return a.told(accountsOf(db).CreateUser(a.ctx, a.args[0], password, admin), "Created user %q.", a.args[0])
		})
	})
	command.Flags().BoolVar(&admin, "admin", false, "make the user an administrator of the whole server")
	command.Flags().BoolVar(&fromStdin, passwordStdinFlag, false, passwordStdinUsage)
	command.Flags().BoolVar(&noPassword, "no-password", false, "let the user use only tokens")
	command.MarkFlagsMutuallyExclusive(passwordStdinFlag, "no-password")
	return command
}

func userPasswordCommand(a *app) *cobra.Command {
	var fromStdin bool
	work := func(a *app) error {
		password, err := readPassword(a, fromStdin)
		if err != nil {
			return err
		}
		return a.withAccounts(func(accounts *access.Accounts) error {
			err := accounts.ChangeUser(a.ctx, a.args[0], &password, nil)
			return a.told(err, "Changed the password of user %q.", a.args[0])
		})
	}
	command := a.command("password NAME", "Give a user a new password, and end the user's sessions", exactly(1), work)
	command.Flags().BoolVar(&fromStdin, passwordStdinFlag, false, passwordStdinUsage)
	return command
}

func listUsers(a *app, state *access.State) error {
	a.row("NAME", "ADMIN", "GRANTS", "CREATED")
	for _, user := range state.Users() {
		a.row(user.Name, user.Admin, len(user.Grants), user.Created)
	}
	return nil
}

func showUser(a *app, state *access.State) error {
	user, ok := state.User(a.args[0])
	if !ok {
		return catalog.NotFound("user", a.args[0])
	}
	var tokens []string
	for _, token := range state.Tokens() {
		if token.User == user.Name {
			tokens = append(tokens, token.ID)
		}
	}
	a.row("User:", user.Name)
	a.row("Administrator:", user.Admin)
	a.row("Created:", user.Created)
	a.row("Tokens:", cmp.Or(strings.Join(tokens, ", "), "(none)"))
	if len(user.Grants) > 0 {
		a.row()
		a.row("STORE", "ROLE", "GRAPHS")
	}
	for _, grant := range user.Grants {
		a.row(grant.Store, grant.Role, cmp.Or(strings.Join(grant.Graphs, " "), "(all)"))
	}
	return nil
}

func setAdmin(a *app) error {
	name, admin := a.args[0], a.args[1] == "true"
	message := "User %q is not an administrator."
	if admin {
		message = "User %q is an administrator."
	} else if a.args[1] != "false" {
		return usagef("give true or false after the user's name")
	}
	return a.withAccounts(func(accounts *access.Accounts) error {
		return a.told(accounts.ChangeUser(a.ctx, name, nil, &admin), message, name)
	})
}

func userGrantCommand(a *app) *cobra.Command {
	var graphs []string
	work := func(a *app) error {
		role, err := access.ParseRole(a.args[1])
		if err != nil {
			return usage(err)
		}
		return a.withAccounts(func(accounts *access.Accounts) error {
			err := accounts.Grant(a.ctx, access.Grant{User: a.args[0], Store: a.storeName, Role: role, Graphs: graphs})
			return a.told(err, "Gave user %q the role %s on store %q.", a.args[0], role, a.storeName)
		})
	}
	command := a.command("grant NAME read|write|admin", "Give a user a role on the store, in place of any earlier one",
		exactly(2), work)
	command.Flags().StringArrayVar(&graphs, "graph", nil,
		"limit a read grant to the graph with this `IRI`, or to the default graph with \"default\"; can be repeated")
	return command
}

func revokeGrant(a *app, accounts *access.Accounts) error {
	err := accounts.Revoke(a.ctx, a.args[0], a.storeName)
	return a.told(err, "Revoked the role of user %q on store %q.", a.args[0], a.storeName)
}

func dropUser(a *app, accounts *access.Accounts) error {
	return a.told(accounts.DropUser(a.ctx, a.args[0]), "Dropped user %q.", a.args[0])
}
