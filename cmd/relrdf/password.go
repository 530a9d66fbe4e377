package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/relrdf/relrdf/internal/access"
)

const (
	passwordStdinFlag  = "password-stdin"
	passwordStdinUsage = "read the password from standard input"
)

// readPassword returns a new password, which is not empty. No argument can give
// one, since other users of the machine see arguments.
func readPassword(a *app, fromStdin bool) (string, error) {
	read := promptedPassword
	if fromStdin {
		read = pipedPassword
	}
	password, err := read(a)
	if err == nil && password == "" {
		err = errors.New("the password is empty")
	}
	return password, err
}

func pipedPassword(a *app) (string, error) {
	// One byte beyond the longest line is enough to have it refused.
	text, err := io.ReadAll(io.LimitReader(a.interruptibleStdin(), int64(access.MaxPasswordBytes+len("\r\n")+1)))
	if err != nil {
		return "", err
	}
	password := strings.TrimSuffix(strings.TrimSuffix(string(text), "\n"), "\r")
	if strings.ContainsAny(password, "\r\n") {
		return "", errors.New("standard input must hold only the password, on one line")
	}
	return password, nil
}

func promptedPassword(a *app) (string, error) {
	file, ok := a.stdin.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return "", usagef("there is no terminal to ask for the password; give it with --%s", passwordStdinFlag)
	}
	password, err := askUnseen(a, int(file.Fd()), "Password: ")
	if err != nil {
		return "", err
	}
	again, err := askUnseen(a, int(file.Fd()), "Password again: ")
	if err == nil && again != password {
		err = errors.New("the two passwords differ")
	}
	return password, err
}

// askUnseen reads a line without echo. It turns the echo on again even after Ctrl-C.
func askUnseen(a *app, terminal int, prompt string) (string, error) {
	before, err := term.GetState(terminal)
	if err != nil {
		return "", err
	}
	fmt.Fprint(a.stderr, prompt)
	defer fmt.Fprintln(a.stderr)
	var line []byte
	done := make(chan error, 1)
	go func() {
		var err error
		line, err = term.ReadPassword(terminal)
		done <- err
	}()
	select {
	case err := <-done:
		return string(line), err
	case <-a.ctx.Done():
		return "", errors.Join(a.ctx.Err(), term.Restore(terminal, before))
	}
}
