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
	"syscall"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf/internal/redact"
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
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr}
	root := a.rootCommand()
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
	started := false
	onStart(root, func() { started = true })

	command, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case !started || errors.As(err, new(usageError)):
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

// onStart calls started before any command's work. An earlier error is one of
// cobra's, about the flags or arguments.
func onStart(command *cobra.Command, started func()) {
	if work := command.RunE; work != nil {
		command.RunE = func(c *cobra.Command, args []string) error {
			started()
			return work(c, args)
		}
	}
	for _, child := range command.Commands() {
		onStart(child, started)
	}
}

// usageError is a fault in the command line itself.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

var placedMessage = regexp.MustCompile(`^[^:\n]*:\d+:\d+: `)

// printError leaves "name:line:column: " at the start, where editors look for it.
func printError(stderr io.Writer, err error) {
	message := redact.Passwords(err.Error()) // a URL given in the wrong place comes back in the error
	if !placedMessage.MatchString(message) {
		message = "relrdf: " + message
	}
	fmt.Fprintln(stderr, message)
}
