package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/input"
)

// rejectsFile takes the lines that --skip-errors leaves out. The file is created when the first of them comes, and
// never replaces another file.
type rejectsFile struct {
	skip bool
	path string // from the flag, or chosen on creation
	stem string // of the default name
	file *os.File
	kept bool
}

func (r *rejectsFile) addTo(command *cobra.Command) {
	flags := command.Flags()
	flags.BoolVar(&r.skip, "skip-errors", false, "load the good statements, and write the bad ones to a file")
	flags.StringVar(&r.path, "rejects", "",
		"the new `FILE` for the bad statements (default: the first input's name and .rejected, in this folder)")
}

// attach checks the flags, and sends the rejects of the inputs to r. The inputs were made from paths.
func (r *rejectsFile) attach(inputs []relrdf.Input, paths []string) error {
	if !r.skip {
		if r.path != "" {
			return usagef("--rejects applies only with --skip-errors")
		}
		return nil
	}
	if r.path != "" {
		if err := r.checkPath(paths); err != nil {
			return err
		}
	}
	r.stem = stdinName
	if first, err := filepath.Abs(paths[0]); err == nil && paths[0] != "-" && first != filepath.Dir(first) {
		r.stem = input.Uncompressed(filepath.Base(first))
	}
	for i := range inputs {
		inputs[i].Rejects = r
	}
	return nil
}

func (r *rejectsFile) checkPath(inputs []string) error {
	if _, err := os.Lstat(r.path); err == nil {
		return usagef("--rejects: %s exists, and is never overwritten; name a new file", r.path)
	}
	folder, err := filepath.Abs(filepath.Dir(r.path))
	if err == nil {
		folder, err = filepath.EvalSymlinks(folder)
	}
	if err != nil {
		return fmt.Errorf("--rejects: %w", err)
	}
	for _, in := range inputs {
		if !strings.HasSuffix(r.path, input.RejectsExtension) && isWithin(folder, in) {
			return usagef("--rejects: %s would be loaded with the folder %s; end its name in %s",
				r.path, in, input.RejectsExtension)
		}
	}
	return nil
}

// isWithin reports whether the absolute folder is outer, or below it.
func isWithin(folder, outer string) bool {
	outerInfo, err := os.Stat(outer)
	for below := ""; err == nil && folder != below; below, folder = folder, filepath.Dir(folder) {
		if info, err := os.Stat(folder); err == nil && os.SameFile(info, outerInfo) {
			return true
		}
	}
	return false
}

func (r *rejectsFile) Write(p []byte) (int, error) {
	if r.file == nil {
		if err := r.create(); err != nil {
			return 0, err
		}
	}
	return r.file.Write(p)
}

func (r *rejectsFile) create() (err error) {
	const onlyNew = os.O_WRONLY | os.O_CREATE | os.O_EXCL
	if r.path != "" {
		r.file, err = os.OpenFile(r.path, onlyNew, 0o600)
		return err
	}
	r.path = r.stem + input.RejectsExtension
	for n := 2; ; n++ {
		if r.file, err = os.OpenFile(r.path, onlyNew, 0o600); !errors.Is(err, fs.ErrExist) {
			return err
		}
		r.path = fmt.Sprintf("%s.%d%s", r.stem, n, input.RejectsExtension)
	}
}

// close removes the file unless the load was reported, so that a failed load can be repeated.
func (r *rejectsFile) close() {
	if r.file == nil {
		return
	}
	_ = r.file.Close()
	if !r.kept {
		_ = os.Remove(r.path)
	}
}

// reportLeftOut tells of what the inputs held that was not loaded.
func reportLeftOut(a *app, summary relrdf.LoadSummary, rejects *rejectsFile) {
	for _, name := range summary.Skipped {
		a.messagef("Skipped %s: not recognised as RDF.", name)
	}
	a.warn(summary.Warnings...)
	if rejects.kept = true; summary.Rejected > 0 {
		a.messagef("Rejected %s; see %s.", plural(summary.Rejected, "bad line"), rejects.path)
	} else if rejects.skip {
		a.messagef("No line was rejected.")
	}
}
