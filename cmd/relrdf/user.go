package main

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/catalog"
)

func (a *app) userCommand() *cobra.Command {
	return group("user", "Manage the users of the HTTP service",
		a.userCreateCommand(),
		&cobra.Command{Use: "list", Short: "List the users", Args: cobra.ExactArgs(0), RunE: a.listUsers},
		&cobra.Command{Use: "show NAME", Short: "Show a user's grants and tokens", Args: cobra.ExactArgs(1), RunE: a.showUser},
		a.userPasswordCommand(),
		&cobra.Command{Use: "admin NAME true|false", Short: "Say whether a user is an administrator", Args: cobra.ExactArgs(2), RunE: a.setAdmin},
		a.userGrantCommand(),
		&cobra.Command{Use: "revoke NAME", Short: "Take away a user's role on the store", Args: cobra.ExactArgs(1), RunE: a.revokeGrant},
		&cobra.Command{Use: "drop NAME", Short: "Delete a user with all grants and tokens", Args: cobra.ExactArgs(1), RunE: a.dropUser},
	)
}

// withAccounts runs work on the database's accounts, and creates no file.
func (a *app) withAccounts(ctx context.Context, work func(*access.Accounts) error) error {
	return a.withDB(ctx, func(*relrdf.DB) error { return a.withNewAccounts(ctx, work) })
}

// withNewAccounts is like withAccounts, but creates the database if need be.
func (a *app) withNewAccounts(ctx context.Context, work func(*access.Accounts) error) error {
	accounts, err := access.Open(ctx, a.databaseURL())
	if err != nil {
		return err
	}
	return errors.Join(work(accounts), accounts.Close())
}

// accessState reads the accounts, and creates nothing.
func (a *app) accessState(ctx context.Context) (state *access.State, err error) {
	err = a.withAccounts(ctx, func(accounts *access.Accounts) error {
		state, err = accounts.State(ctx)
		return err
	})
	return state, err
}

// told passes on a change's error, or tells the user that it was made.
func (a *app) told(err error, format string, args ...any) error {
	if err == nil {
		a.messagef(format, args...)
	}
	return err
}

func (a *app) userCreateCommand() *cobra.Command {
	var admin, fromStdin, noPassword bool
	command := &cobra.Command{
		Use:   "create NAME",
		Short: "Create a user, and ask for the password",
		Args:  cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			password, err := "", catalog.CheckName("user", args[0])
			if err == nil && !noPassword {
				password, err = a.readPassword(c.Context(), fromStdin)
			}
			if err != nil {
				return err
			}
			return a.withNewAccounts(c.Context(), func(accounts *access.Accounts) error {
				return a.told(accounts.CreateUser(c.Context(), args[0], password, admin), "Created user %q.", args[0])
			})
		},
	}
	command.Flags().BoolVar(&admin, "admin", false, "make the user an administrator of the whole server")
	command.Flags().BoolVar(&fromStdin, passwordStdinFlag, false, passwordStdinUsage)
	command.Flags().BoolVar(&noPassword, "no-password", false, "let the user use only tokens")
	command.MarkFlagsMutuallyExclusive(passwordStdinFlag, "no-password")
	return command
}

func (a *app) userPasswordCommand() *cobra.Command {
	var fromStdin bool
	command := &cobra.Command{
		Use:   "password NAME",
		Short: "Give a user a new password, and end the user's sessions",
		Args:  cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			password, err := a.readPassword(c.Context(), fromStdin)
			if err != nil {
				return err
			}
			return a.withAccounts(c.Context(), func(accounts *access.Accounts) error {
				return a.told(accounts.SetPassword(c.Context(), args[0], password), "Changed the password of user %q.", args[0])
			})
		},
	}
	command.Flags().BoolVar(&fromStdin, passwordStdinFlag, false, passwordStdinUsage)
	return command
}

func yesOrNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}

func (a *app) listUsers(c *cobra.Command, _ []string) error {
	state, err := a.accessState(c.Context())
	if err != nil {
		return err
	}
	r := newReport()
	r.row("NAME", "ADMIN", "GRANTS", "CREATED")
	for _, user := range state.Users() {
		r.row(user.Name, yesOrNo(user.Admin), len(user.Grants), user.Created)
	}
	return r.writeTo(a.stdout)
}

func (a *app) showUser(c *cobra.Command, args []string) error {
	state, err := a.accessState(c.Context())
	if err != nil {
		return err
	}
	user, ok := state.User(args[0])
	if !ok {
		return catalog.NotFound("user", args[0])
	}
	var tokens []string
	for _, token := range state.Tokens() {
		if token.User == user.Name {
			tokens = append(tokens, token.ID)
		}
	}
	r := newReport()
	r.row("User:", user.Name)
	r.row("Administrator:", yesOrNo(user.Admin))
	r.row("Created:", user.Created)
	r.row("Tokens:", cmp.Or(strings.Join(tokens, ", "), "(none)"))
	if len(user.Grants) > 0 {
		r.row()
		r.row("STORE", "ROLE", "GRAPHS")
	}
	for _, grant := range user.Grants {
		r.row(grant.Store, grant.Role, cmp.Or(strings.Join(grant.Graphs, " "), "(all)"))
	}
	return r.writeTo(a.stdout)
}

func (a *app) setAdmin(c *cobra.Command, args []string) error {
	if args[1] != "true" && args[1] != "false" {
		return usagef("give true or false after the user's name")
	}
	admin, message := args[1] == "true", "User %q is not an administrator."
	if admin {
		message = "User %q is an administrator."
	}
	return a.withAccounts(c.Context(), func(accounts *access.Accounts) error {
		return a.told(accounts.SetAdmin(c.Context(), args[0], admin), message, args[0])
	})
}

func (a *app) userGrantCommand() *cobra.Command {
	var graphs []string
	command := &cobra.Command{
		Use:   "grant NAME read|write|admin",
		Short: "Give a user a role on the store, in place of any earlier one",
		Args:  cobra.ExactArgs(2),
		RunE: func(c *cobra.Command, args []string) error {
			role, err := access.ParseRole(args[1])
			if err != nil {
				return usageError{err}
			}
			grant := access.Grant{User: args[0], Store: a.storeName, Role: role, Graphs: graphs}
			return a.withAccounts(c.Context(), func(accounts *access.Accounts) error {
				return a.told(accounts.Grant(c.Context(), grant), "Gave user %q the role %s on store %q.", grant.User, role, grant.Store)
			})
		},
	}
	command.Flags().StringArrayVar(&graphs, "graph", nil, "limit a read grant to the graph with this `IRI`, or to the default graph with \"default\"; can be repeated")
	return command
}

func (a *app) revokeGrant(c *cobra.Command, args []string) error {
	return a.withAccounts(c.Context(), func(accounts *access.Accounts) error {
		return a.told(accounts.Revoke(c.Context(), args[0], a.storeName), "Revoked the role of user %q on store %q.", args[0], a.storeName)
	})
}

func (a *app) dropUser(c *cobra.Command, args []string) error {
	return a.withAccounts(c.Context(), func(accounts *access.Accounts) error {
		return a.told(accounts.DropUser(c.Context(), args[0]), "Dropped user %q.", args[0])
	})
}

func (a *app) publishStore(c *cobra.Command, _ []string) error {
	return a.withAccounts(c.Context(), func(accounts *access.Accounts) error {
		return a.told(accounts.SetPublic(c.Context(), a.storeName, true), "Store %q is public: anyone can read it over HTTP.", a.storeName)
	})
}

func (a *app) unpublishStore(c *cobra.Command, _ []string) error {
	return a.withAccounts(c.Context(), func(accounts *access.Accounts) error {
		return a.told(accounts.SetPublic(c.Context(), a.storeName, false), "Store %q is not public.", a.storeName)
	})
}
