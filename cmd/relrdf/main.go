// Command relrdf keeps RDF in a SQL database and answers SPARQL over it. It
// holds only flags and printing; package relrdf does the work.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"runtime"
	"syscall"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/redact"
	"github.com/relrdf/relrdf/internal/version"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema/physical"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for a clean stop; a second one ends the process.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run carries out a command line and returns its exit code.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{ctx: ctx, stdin: stdin, stdout: stdout, stderr: stderr}
	a.columns = tabwriter.NewWriter(&a.report, 0, 0, 2, ' ', 0)
	root := rootCommand(a)
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
	visit(root, func(command *cobra.Command) {
		if work := command.RunE; work != nil {
			command.RunE = func(c *cobra.Command, args []string) error {
				a.cmd, a.args = c, args
				return work(c, args)
			}
		}
	})

	command, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case a.cmd == nil || errors.As(err, new(usageError)):
		printError(stderr, err)
		fmt.Fprintf(stderr, "Usage: %s\nRun '%s --help' for more.\n", command.UseLine(), command.CommandPath())
		return exitUsage
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		printError(stderr, errors.New("interrupted"))
	default:
		printError(stderr, err)
	}
	return exitFailure
}

func rootCommand(a *app) *cobra.Command {
	root := group("relrdf", "Keep RDF in a SQL database, and query it with SPARQL",
		loadCommand(a), exportCommand(a), historyCommand(a), unloadCommand(a),
		backupCommand(a), archiveCommand(a), restoreCommand(a),
		queryCommand(a), updateCommand(a), explainCommand(a), containedCommand(a), minimizeCommand(a),
		changesCommand(a), patchCommand(a),
		schemaCommand(a), storeCommand(a), viewCommand(a), backendCommand(a),
		ontologyCommand(a), virtualGraphCommand(a), serveCommand(a), userCommand(a), tokenCommand(a),
		a.command("check", "Verify that a store's tables, dictionary and catalog agree", exactly(0), onDB(checkStore)),
		a.command("version", "Print the version of relrdf and of the formats that it writes", exactly(0),
			func(a *app) error { return a.print(a.cmd.Root().Version) }),
	)
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)

	root.Version = fmt.Sprintf("relrdf %s\nCatalog format: %d\nStorage format: %d\nBuilt with %s for %s/%s\n",
		version.String(), migrations.FormatVersion, physical.StorageFormat,
		runtime.Version(), runtime.GOOS, runtime.GOARCH)
	root.SetVersionTemplate("{{.Version}}")
	root.Flags().Bool("version", false, "print the version") // cobra's own would take -v too

	flags, maxTemp := root.PersistentFlags(), sizeValue(quota.DefaultTemp)
	// RELRDF_DB is not the flag's default, because help would print its password.
	flags.StringVar(&a.dbFlag, "db", "",
		"the database's `URL`: a SQLite file, postgres://... or mysql://... (default $RELRDF_DB, or relrdf.db)")
	flags.StringVar(&a.storeName, "store", "default", "the store's `NAME`")
	flags.Var(&maxTemp, "max-temp", "the most that all temporary files may hold together")
	root.PersistentPreRunE = func(c *cobra.Command, _ []string) error {
		relrdf.SetMaxTemp(int64(maxTemp))
		for _, name := range neverEmpty {
			if flag := c.Flags().Lookup(name); flag != nil && flag.Changed && flag.Value.String() == "" {
				return fmt.Errorf("--%s is empty", name)
			}
		}
		return nil
	}
	addCompletion(a, root)
	return root
}

// neverEmpty lists the flags for which an unset shell variable must not pass for the default.
var neverEmpty = []string{
	"db", "graph", "schema", "backend", "dialect", "file", "source", "mapping", "from-view", "entailment", "output",
}

// visit calls f for a command and all those below it.
func visit(command *cobra.Command, f func(*cobra.Command)) {
	f(command)
	for _, child := range command.Commands() {
		visit(child, f)
	}
}

// usageError is a fault in the command line itself.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// usage makes an error, which may be nil, a usageError.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

// hint adds advice to an error of some kind, and returns any other as it is.
func hint(err, kind error, advice string) error {
	if errors.Is(err, kind) {
		return fmt.Errorf("%w; %s", err, advice)
	}
	return err
}

var placedMessage = regexp.MustCompile(`^[^:\n]*:\d+:\d+: `)

// printError leaves "name:line:column: " at the start, where editors look for it.
func printError(stderr io.Writer, err error) {
	message := redact.Passwords(err.Error()) // a URL given in the wrong place comes back in the error
	if !placedMessage.MatchString(message) {
		message = "relrdf: " + message
	}
	fmt.Fprintln(stderr, message)
}
